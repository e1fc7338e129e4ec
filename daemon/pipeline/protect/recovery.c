/* Repairs what the FEC and the erasure code can repair of a group. */
#include "pipeline/protect/recovery.h"

#include <string.h>

#include "link/bits.h"
#include "pipeline/protect/table.h"

int recovery_begin(struct recovery *recovery, const struct protection *protection,
		   struct arrival *arrival, uint32_t substreams, struct error *error)
{
	const struct schedule *schedule = &arrival->header.schedule;
	uint64_t used;
	const char *fault = schedule_check(schedule, protection, &arrival->framing, &used);

	if (!fault && schedule->count - schedule->leading != substreams)
		fault = "has the wrong number of substreams";
	if (fault)
		return fail(error, ERROR_INPUT, "a group's header %s", fault);
	if (!arrival_gather(arrival))
		return fail_memory(error);
	recovery->protection = protection;
	recovery->arrival = arrival;
	return packets_layout(&recovery->packets, schedule, protection, &arrival->framing,
			      arrival->prefix.picture, error);
}

static bool is_uncoded(const struct wm_packet *packet)
{
	return packet->coded_bits == 8 * packet->size;
}

/* What is missing of a packet counts as erased bits. */
static int run_fec(struct recovery *recovery, bool always_soft, struct error *error)
{
	struct arrival *arrival = recovery->arrival;
	struct packets *packets = &recovery->packets;
	uint32_t count = 0;

	for (uint32_t i = 0; i < packets->count; i++) {
		struct wm_packet *packet = &packets->items[i].abi;
		const uint64_t position = packets->items[i].position;
		const uint64_t came = arrival_coverage(arrival, position, packet->coded_bits);

		if (!came || (came < 8 * packet->size && !is_uncoded(packet)))
			continue;
		bits_extract(packet->bits, arrival->coded, position, packet->coded_bits);
		if (always_soft || arrival->soft ||
		    (came < packet->coded_bits && !is_uncoded(packet))) {
			if (!arrival_soften(arrival))
				return fail_memory(error);
			packet->soft = arrival->coded_soft + position;
		}
		packets->list[count++] = packet;
	}
	return count ? CALL(error, fec, recovery->protection->fec, decode, packets->list, count)
		     : 0;
}

/* Nothing checks an uncoded packet, so there each byte is as sound as its link frame. */
static void mark_packet(const struct arrival *arrival, struct packet *packet, uint8_t *sound)
{
	struct wm_packet *abi = &packet->abi;

	memset(sound, abi->intact != 0, abi->size);
	if (!abi->intact || !is_uncoded(abi) ||
	    arrival_coverage(arrival, packet->position, abi->coded_bits) == abi->coded_bits)
		return;
	for (uint32_t i = 0; i < abi->size; i++)
		sound[i] = arrival_coverage(arrival, packet->position + 8 * i, 8) == 8;
	abi->intact = 0;
}

int recovery_decode_packets(struct recovery *recovery, bool always_soft, struct error *error)
{
	struct packets *packets = &recovery->packets;
	uint8_t *sound = buffer_zeroed(&recovery->cell_sound_memory, packets->cell_count, 1);
	const int r = sound ? run_fec(recovery, always_soft, error) : fail_memory(error);

	for (struct packet *packet = packets->items;
	     r >= 0 && packet < packets->items + packets->count; packet++)
		mark_packet(recovery->arrival, packet, sound + (packet->abi.data - packets->cells));
	recovery->bytes = packets->cells;
	recovery->sound = sound;
	return r;
}

static int run_erasure_code(struct recovery *recovery, struct error *error)
{
	const struct arrival *arrival = recovery->arrival;

	return table_decode(recovery->protection->erasure, &arrival->header.schedule,
			    framing_frames(&arrival->framing), &recovery->packets, recovery->sound,
			    &recovery->message_memory, error);
}

static int list_substreams(struct recovery *recovery, struct decode_task *task, struct error *error)
{
	const struct schedule *schedule = &recovery->arrival->header.schedule;
	struct wm_received *items =
		buffer_reserve(&recovery->item_memory, schedule->count, sizeof(*items));
	struct wm_received **list =
		buffer_reserve(&recovery->list_memory, schedule->count, sizeof(void *));
	uint8_t *bytes = recovery->bytes, *sound = recovery->sound;

	if (!items || !list)
		return fail_memory(error);
	recovery->received =
		(struct received_substreams){ list, schedule->count, schedule->leading };
	for (uint32_t i = 0; i < schedule->count; i++) {
		const uint32_t size = schedule->sizes[i];
		const uint8_t *gap;

		if (i >= schedule->leading && decode_task_drops(task, i - schedule->leading)) {
			memset(bytes, 0, size);
			memset(sound, 0, size);
		}
		gap = memchr(sound, 0, size);
		items[i] = (struct wm_received){
			sizeof(*items),	 size,	gap ? (uint32_t)(gap - sound) : size,
			WM_STEP_UNKNOWN, bytes, sound
		};
		list[i] = &items[i];
		task->result.substreams_cut += gap != NULL;
		task->result.bytes_usable += items[i].prefix;
		bytes += size;
		sound += size;
	}
	return 0;
}

int recovery_finish(struct recovery *recovery, struct decode_task *task, struct error *error)
{
	const struct packets *packets = &recovery->packets;
	int r = 0;

	for (uint32_t i = 0; i < packets->count; i++)
		task->result.packets_failed += !packets->items[i].abi.intact;
	recovery->size = schedule_source_bytes(&recovery->arrival->header.schedule);
	if (recovery->protection->info.max_layers)
		r = run_erasure_code(recovery, error);
	return r < 0 ? r : list_substreams(recovery, task, error);
}

int recovery_soften(struct recovery *recovery, const struct decode_task *task, struct error *error)
{
	struct arrival *arrival = recovery->arrival;
	struct packets *packets = &recovery->packets;

	if (!arrival_soften(arrival))
		return fail_memory(error);
	for (struct packet *packet = packets->items; packet < packets->items + packets->count;
	     packet++) {
		struct wm_packet *abi = &packet->abi;
		int8_t *soft = arrival->coded_soft + packet->position;

		if (abi->lane < WM_MAX_SUBSTREAMS && decode_task_drops(task, abi->lane))
			memset(soft, 0, abi->coded_bits);
		bits_extract(abi->bits, arrival->coded, packet->position, abi->coded_bits);
		abi->soft = soft;
		packets->list[packet - packets->items] = abi;
	}
	return 0;
}

void recovery_release(struct recovery *recovery)
{
	packets_release(&recovery->packets);
	buffer_release(&recovery->cell_sound_memory);
	buffer_release(&recovery->message_memory);
	buffer_release(&recovery->item_memory);
	buffer_release(&recovery->list_memory);
}
