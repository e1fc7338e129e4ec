/* Erasure codes: repair across link frames.
 *
 * A group is a table with a lane for each link frame and a row for each source byte that fits in
 * one. A layer is a run of rows that share a strength. The host merges the substreams into one
 * message, most important layer first, and the code spreads it over the table.
 */
#ifndef WAVEMEND_ERASURE_H
#define WAVEMEND_ERASURE_H

#include <wavemend/module.h>

/* Holds rows * data_lanes bytes of the message. The other lanes are parity. */
struct wm_layer {
	uint32_t rows;
	uint32_t data_lanes;
};

/* All the memory is the host's. */
struct wm_table {
	uint32_t struct_size;
	uint32_t lanes;
	uint32_t rows; /* of all layers together */
	uint32_t layer_count;
	const struct wm_layer *layers;
	uint8_t *cells; /* lane after lane, `rows` bytes each */
	uint8_t *message;

	/* For decoding: 1 for each byte of `cells` or `message` that is right, and 0 otherwise. */
	const uint8_t *cells_sound;
	uint8_t *message_sound;
};

/* What an instance can do, and what its parameters ask of the allocator. */
struct wm_erasure_info {
	uint32_t struct_size;
	uint32_t max_layers; /* 0: no code at all, and the substreams' own packets fill the link */
	double parity; /* share of lanes wanted as parity; negative leaves it to the allocator */
};

/* With max_layers 0, only describe() is ever called. */
struct wm_erasure_ops {
	uint32_t struct_size;

	int32_t (*describe)(void *self, struct wm_erasure_info *info);

	/* The probability that a row cannot be rebuilt when each lane is lost at rate `loss`. */
	double (*failure)(void *self, uint32_t lanes, uint32_t data_lanes, double loss);

	/* Fills `cells` from `message`. The last link frame may be short, and then the last lane's
	 * later rows are never sent, so that lane holds data only when all lanes do. */
	int32_t (*encode)(void *self, const struct wm_table *table);

	/* Fills `message` and `message_sound` with all that can be had, from rows beyond repair
	 * too. May overwrite `cells`. It must succeed on any input. */
	int32_t (*decode)(void *self, const struct wm_table *table);
};

#endif
