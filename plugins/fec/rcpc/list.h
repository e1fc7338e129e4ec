/* Serial list Viterbi decoding: the paths through a trellis, one by one from the most likely. */
#ifndef RCPC_LIST_H
#define RCPC_LIST_H

#include "common/scratch.h"
#include "trellis.h"

/* A path that is still to be traced. Going backwards, it follows its parent as far as `step`, takes
 * the losing branch there, and keeps to the survivors from then on. */
struct detour {
	uint32_t cost; /* how far its metric is below the best path's */
	uint16_t step;
	uint16_t parent; /* by rank */
};

/* Starts zeroed. */
struct list {
	const int16_t *margins;
	uint32_t size;	 /* of a message, in bytes */
	uint32_t length; /* how many paths may be asked for */
	uint32_t found;
	uint32_t queue_end;
	uint32_t root_count;
	struct scratch messages; /* of the paths found, by rank */
	struct scratch queue;	 /* detours by rank; those from `found` on are provisional */
	struct scratch roots;	 /* the cheapest detours from the best path, in order */
};

/* Makes room for `length` messages of up to `size` bytes, or returns false. */
bool list_reserve(struct list *list, uint32_t length, uint32_t size);
void list_release(struct list *list);

/* Both return a message that stays valid until the next list_first(). list_next() returns NULL
 * after the `length` most likely. `margins` is as margins_fn leaves it. */
const uint8_t *list_first(struct list *list, const int16_t *margins, uint32_t size);
const uint8_t *list_next(struct list *list);

#endif
