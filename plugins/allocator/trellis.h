/* The Viterbi search that picks each packet's code in one substream: equation 17 of Wu, Bilgin and
 * Marcellin, "Joint source/channel coding for multiple sources transmission". */
#ifndef ALLOCATOR_TRELLIS_H
#define ALLOCATOR_TRELLIS_H

#include "common/scratch.h"
#include "packets.h"

/* A code on offer. */
struct option {
	uint32_t code;
	uint32_t size;	 /* source bytes in a full packet */
	uint64_t bits;	 /* its cost */
	double survival; /* its chance of getting through */
};

struct trellis_problem {
	const struct wm_link *link;
	const struct wm_substream *substream;
	uint64_t bits;

	/* From the strongest to the weakest. The last is the plan's own code: it needs no run,
	 * and it alone may have a short packet. */
	const struct option *options;
	uint32_t option_count;

	double slope;	  /* distortion that a byte saves, about where the substream will end */
	uint32_t bytes;	  /* about where that is */
	double run_price; /* as distortion */
	uint32_t effort;  /* roughly how many branches may be tried */
};

struct trellis_path {
	uint32_t size;
	uint64_t bits;
	double distortion;		/* expected, with the price of its runs */
	uint32_t packets[WM_MAX_CODES]; /* for each option but the last */
};

/* False if memory ran out. */
bool trellis_search(struct scratch *memory, const struct trellis_problem *problem,
		    struct trellis_path *path);

#endif
