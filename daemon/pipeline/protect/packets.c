/* Lays packets out. */
#include "pipeline/protect/packets.h"

#include "base/util.h"

#define MAX_PACKETS (1u << 23)

/* The packets of a lane that have no position yet. */
struct lane {
	uint32_t next;
	uint32_t end;
};

struct cutter {
	struct packets *packets;
	const struct protection *protection;
	uint32_t picture;
	uint32_t lane;
	uint8_t *data;
};

static int cut(struct cutter *cutter, uint32_t code, uint64_t size, struct error *error)
{
	struct packets *packets = cutter->packets;
	const uint32_t full = cutter->protection->codes[code].packet_size;
	const uint64_t count = packets->count + DIV_UP(size, full);

	if (count > MAX_PACKETS)
		return fail(error, ERROR_LIMIT, "a group has over %u packets; make them longer",
			    MAX_PACKETS);
	packets->items = buffer_reserve(&packets->item_memory, count, sizeof(struct packet));
	if (!packets->items)
		return fail_memory(error);
	while (size) {
		const uint32_t part = MIN(size, full);

		packets->items[packets->count++].abi = (struct wm_packet){
			.struct_size = sizeof(struct wm_packet),
			.code = code,
			.size = part,
			.coded_bits = protection_packet_bits(cutter->protection, code, part),
			.lane = cutter->lane,
			.picture = cutter->picture,
			.data = cutter->data,
		};
		cutter->data += part;
		size -= part;
	}
	return 0;
}

static uint64_t take_turns(struct packets *packets, struct lane *lanes, uint32_t count,
			   uint64_t position)
{
	while (count) {
		uint32_t kept = 0;

		for (uint32_t i = 0; i < count; i++) {
			if (lanes[i].next == lanes[i].end)
				continue;
			packets->items[lanes[i].next].position = position;
			position += packets->items[lanes[i].next++].abi.coded_bits;
			lanes[kept++] = lanes[i];
		}
		count = kept;
	}
	return position;
}

static int cut_substreams(struct cutter *cutter, const struct schedule *schedule,
			  struct error *error)
{
	const struct wm_run *run = schedule->runs, *end = run + schedule->run_count;
	struct packets *packets = cutter->packets;
	struct lane *lanes = buffer_reserve(&packets->lane_memory, schedule->count, sizeof(*lanes));
	int r = lanes ? 0 : fail_memory(error);

	for (uint32_t i = 0; r >= 0 && i < schedule->count; i++) {
		uint64_t left = schedule->sizes[i];

		cutter->lane = i;
		lanes[i].next = packets->count;
		for (; r >= 0 && run < end && run->substream == i; run++) {
			const uint64_t full = cutter->protection->codes[run->code].packet_size;
			const uint64_t size = MIN(left, run->packets * full);

			r = cut(cutter, run->code, size, error);
			left -= size;
		}
		if (r >= 0)
			r = cut(cutter, schedule->code, left, error);
		lanes[i].end = packets->count;
	}
	if (r >= 0)
		take_turns(packets, lanes + schedule->leading, schedule->count - schedule->leading,
			   take_turns(packets, lanes, schedule->leading, 0));
	return r;
}

static int cut_table(struct cutter *cutter, const struct schedule *schedule,
		     const struct framing *framing, struct error *error)
{
	const uint32_t lanes = framing_frames(framing), rows = schedule_rows(schedule);
	const uint64_t last_rows = protection_fit(cutter->protection, schedule->code,
						  8 * framing_coded_size(framing, lanes - 1));
	struct packets *packets = cutter->packets;

	for (uint32_t i = 0; i < lanes; i++) {
		struct lane lane = { .next = packets->count };
		int r;

		cutter->lane = i;
		r = cut(cutter, schedule->code, i + 1 < lanes ? rows : MIN(rows, last_rows), error);
		if (r < 0)
			return r;
		lane.end = packets->count;
		if (take_turns(packets, &lane, 1, 8 * framing_coded_offset(framing, i)) >
		    8 * (framing_coded_offset(framing, i) + framing_coded_size(framing, i)))
			return instance_fail(cutter->protection->fec, error,
					     "a shorter packet cost more than a longer one");
	}
	return 0;
}

static int attach_bits(struct packets *packets, const struct protection *protection,
		       const struct framing *framing, struct error *error)
{
	const uint64_t room = 8 * framing_coded_total(framing);
	/* table_decode() borrows this for as many bytes as there are cells. */
	uint8_t *bits = buffer_reserve(&packets->bit_memory,
				       MAX(room / 8 + packets->count, packets->cell_count), 1);

	packets->list = buffer_reserve(&packets->list_memory, packets->count, sizeof(void *));
	if (!bits || !packets->list)
		return fail_memory(error);
	for (uint32_t i = 0; i < packets->count; i++) {
		struct packet *packet = &packets->items[i];

		if (packet->position + packet->abi.coded_bits > room)
			return instance_fail(protection->fec, error,
					     "the cost of a packet changed");
		packet->abi.bits = bits;
		packets->list[i] = &packet->abi;
		bits += DIV_UP(packet->abi.coded_bits, 8);
	}
	return 0;
}

int packets_layout(struct packets *packets, const struct schedule *schedule,
		   const struct protection *protection, const struct framing *framing,
		   uint32_t picture, struct error *error)
{
	const bool table = protection->info.max_layers;
	struct cutter cutter = { .packets = packets, .protection = protection, .picture = picture };
	int r;

	packets->count = 0;
	packets->cell_count = table ? (size_t)framing_frames(framing) * schedule_rows(schedule)
				    : schedule_source_bytes(schedule);
	cutter.data = packets->cells = buffer_zeroed(&packets->cell_memory, packets->cell_count, 1);
	if (!packets->cells)
		return fail_memory(error);
	r = table ? cut_table(&cutter, schedule, framing, error)
		  : cut_substreams(&cutter, schedule, error);
	return r < 0 ? r : attach_bits(packets, protection, framing, error);
}

void packets_release(struct packets *packets)
{
	buffer_release(&packets->item_memory);
	buffer_release(&packets->list_memory);
	buffer_release(&packets->cell_memory);
	buffer_release(&packets->bit_memory);
	buffer_release(&packets->lane_memory);
}
