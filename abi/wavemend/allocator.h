/* Rate allocators: spend the budget on source bytes, bit-error codes and parity. */
#ifndef WAVEMEND_ALLOCATOR_H
#define WAVEMEND_ALLOCATOR_H

#include <wavemend/entropy.h>
#include <wavemend/erasure.h>
#include <wavemend/fec.h>
#include <wavemend/payload.h>

/* The room that one group has on the link, prefixes and header already paid for, and what
 * protection costs and buys there. Call back from the allocator's own thread only. */
struct wm_link {
	uint32_t struct_size;
	uint32_t frames;
	uint32_t frame_bits; /* room in each link frame but the last */
	uint32_t last_bits;  /* room in the last, no more than frame_bits; may be 0 */
	uint64_t bits;	     /* room in all */
	uint32_t code_count;
	const struct wm_code *const *codes;
	const struct wm_erasure_info *erasure;
	const struct wm_conditions *design; /* the channel to protect for */

	/* The cost of `size` source bytes, cut into full packets and a short last one. */
	uint64_t (*cost)(const struct wm_link *link, uint32_t code, uint64_t size);

	/* The most source bytes that cost no more than `bits`. */
	uint64_t (*fit)(const struct wm_link *link, uint32_t code, uint64_t bits);

	/* The probability that bit errors defeat a full packet on the design channel. */
	double (*packet_failure)(const struct wm_link *link, uint32_t code);

	/* See wm_erasure_ops.failure. */
	double (*row_failure)(const struct wm_link *link, uint32_t lanes, uint32_t data_lanes,
			      double loss);
};

/* A coded group. The first `leading` substreams are side information: they are sent whole if at
 * all possible and ahead of the others, and have no rate-distortion points. */
struct wm_source {
	uint32_t struct_size;
	uint32_t count;
	uint32_t leading;
	uint32_t embedded; /* 0: a substream is of no use unless all of it is sent */
	const struct wm_substream *const *substreams;
	uint64_t samples; /* in the group, all planes */

	/* Since ABI 1.1: the sizes of a payload's ranks, which lie end to end at the start of the
	 * first substream; zeros if there is none. A payload alone is one substream, with a point
	 * at the end of each rank that has bytes. It is embedded only if the link is too small for
	 * it, or the allocator needs WM_TRAIT_EMBEDDED. Beside pictures it is their sound, in a
	 * leading substream. */
	uint32_t ranks[WM_RANKS];
};

/* So many consecutive full packets of a substream use this code. */
struct wm_run {
	uint32_t substream;
	uint32_t code;
	uint32_t packets;
};

/* The arrays are the host's, and start zeroed.
 *
 * Without an erasure code, each substream is cut into packets by its runs and then by `code`,
 * its last packet may be short, and all of them together cost at most wm_link.bits.
 *
 * With one, there are no runs. The layers' rows add up to at most fit(code, frame_bits), and a
 * layer that reaches past row fit(code, last_bits) has fewer data lanes than there are frames.
 * The sizes add up to at most what the layers hold. The leading substreams fill the first bytes
 * of the message; the others share the rest of every layer in proportion to their sizes. */
struct wm_plan {
	uint32_t struct_size;
	uint32_t code;
	uint32_t *sizes;     /* bytes to send of each substream */
	struct wm_run *runs; /* ordered by substream */
	uint32_t run_count;
	uint32_t run_capacity;
	struct wm_layer *layers; /* room for WM_MAX_LAYERS */
	uint32_t layer_count;
	double distortion; /* expected on the design channel, as in wm_rd_point; or negative */
};

/* One of several groups, of different sources or times, that share a budget. */
struct wm_claim {
	uint32_t struct_size;
	const struct wm_source *source;
	const struct wm_link *link; /* as it would be if the budget were split evenly by pixels */
	uint64_t bits;		    /* set by share(): the room that this group should get */
};

struct wm_allocator_ops {
	uint32_t struct_size;

	/* Before a group is coded: how much of it will be worth having. A coder that is not
	 * embedded takes the total as its target, so for one it is what plan() will really send. */
	int32_t (*demand)(void *self, const struct wm_link *link, uint32_t substreams,
			  uint32_t embedded, struct wm_demand *demand);

	/* Fills the room, unless the source runs out. -ENOSPC if a source that is not embedded
	 * does not fit. */
	int32_t (*plan)(void *self, const struct wm_link *link, const struct wm_source *source,
			struct wm_plan *plan);

	/* Divides the room of all the claims' links between them, before each is planned. NULL if
	 * the allocator does not code jointly. */
	int32_t (*share)(void *self, struct wm_claim *const *claims, uint32_t count);
};

#endif
