/* Merges substreams into an erasure code's message, and parts them again. */
#include "pipeline/protect/table.h"

#include <string.h>

#include "base/util.h"

enum direction {
	MERGE,
	PART
};

struct shuffle {
	enum direction direction;
	uint8_t *to;
	const uint8_t *from;
	uint64_t in_message;
};

static void move(struct shuffle *shuffle, uint64_t in_substreams, uint64_t size)
{
	if (shuffle->direction == MERGE)
		memcpy(shuffle->to + shuffle->in_message, shuffle->from + in_substreams, size);
	else
		memcpy(shuffle->to + in_substreams, shuffle->from + shuffle->in_message, size);
	shuffle->in_message += size;
}

/* The order that wm_plan promises: side information, then in each layer a share of every
 * substream. Rounding running totals makes the shares add up exactly. */
static void shuffle_layers(const struct schedule *schedule, struct shuffle shuffle)
{
	const uint64_t total = schedule_source_bytes(schedule);
	const uint64_t side = schedule->leading ? schedule->sizes[0] : 0;
	uint32_t done[WM_MAX_SUBSTREAMS + 1] = { 0 };
	uint64_t layer_end = 0;

	move(&shuffle, 0, side);
	for (uint32_t layer = 0; layer < schedule->layer_count; layer++) {
		const uint64_t left = total - shuffle.in_message;
		uint64_t room, start = side, running = 0, given = 0;

		layer_end +=
			(uint64_t)schedule->layers[layer].rows * schedule->layers[layer].data_lanes;
		if (layer_end <= shuffle.in_message || !left)
			continue;
		room = MIN(layer_end - shuffle.in_message, left);
		for (uint32_t i = schedule->leading; i < schedule->count; i++) {
			uint64_t share;

			running += schedule->sizes[i] - done[i];
			share = running * room / left - given;
			move(&shuffle, start + done[i], share);
			given += share;
			done[i] += share;
			start += schedule->sizes[i];
		}
	}
}

static struct wm_table table_of(const struct schedule *schedule, uint32_t lanes,
				const struct packets *packets)
{
	return (struct wm_table){ .struct_size = sizeof(struct wm_table),
				  .lanes = lanes,
				  .rows = schedule_rows(schedule),
				  .layer_count = schedule->layer_count,
				  .layers = schedule->layers,
				  .cells = packets->cells };
}

int table_encode(struct instance *erasure, const struct schedule *schedule, uint32_t lanes,
		 struct packets *packets, struct buffer *scratch, struct error *error)
{
	struct wm_table table = table_of(schedule, lanes, packets);

	table.message = buffer_zeroed(scratch, packets->cell_count, 1);
	if (!table.message)
		return fail_memory(error);
	shuffle_layers(schedule, (struct shuffle){ MERGE, table.message, packets->cells, 0 });
	return table.layer_count ? CALL(error, erasure, erasure, encode, &table) : 0;
}

int table_decode(struct instance *erasure, const struct schedule *schedule, uint32_t lanes,
		 struct packets *packets, uint8_t *sound, struct buffer *scratch,
		 struct error *error)
{
	struct wm_table table = table_of(schedule, lanes, packets);
	int r;

	table.message_sound = buffer_zeroed(scratch, packets->cell_count, 1);
	if (!table.message_sound)
		return fail_memory(error);
	/* The FEC is done with those, and each copy of a group shows in a receiver's memory. */
	table.message = memset(packets->bit_memory.data, 0, packets->cell_count);
	table.cells_sound = sound;
	r = table.layer_count ? CALL(error, erasure, erasure, decode, &table) : 0;
	if (r < 0)
		return r;
	shuffle_layers(schedule, (struct shuffle){ PART, packets->cells, table.message, 0 });
	shuffle_layers(schedule, (struct shuffle){ PART, sound, table.message_sound, 0 });
	return 0;
}
