/* A made-up link and source for allocators, and plans that are held to the ABI's rules. */
#ifndef TESTS_ALLOCATOR_FAKE_H
#define TESTS_ALLOCATOR_FAKE_H

#include <math.h>

#include "tests/support/support.h"

#define FAKE_SUBSTREAMS 40
#define FAKE_POINTS	100
#define FAKE_RUNS	400
#define FAKE_FRAME_BITS (8 * 1300)

struct fake_code {
	uint32_t size;
	double rate;	/* 0 ends a list */
	double failure; /* of a full packet */
};

/* Families with packets of one source size, of one cost, and with a single harmless code. */
extern const struct fake_code same_size_codes[], same_cost_codes[], plain_code[];

struct fake_link {
	struct wm_link abi; /* first, so that a callback finds the rest */
	const struct fake_code *family;
	struct wm_code codes[WM_MAX_CODES];
	const struct wm_code *list[WM_MAX_CODES];
	struct wm_erasure_info erasure;
	struct wm_conditions design;
};

struct fake_source {
	struct wm_source abi;
	struct wm_substream substreams[FAKE_SUBSTREAMS];
	const struct wm_substream *list[FAKE_SUBSTREAMS];
	struct wm_rd_point points[FAKE_SUBSTREAMS][FAKE_POINTS];
};

struct fake_plan {
	struct wm_plan abi;
	uint32_t sizes[FAKE_SUBSTREAMS];
	struct wm_run runs[FAKE_RUNS];
	struct wm_layer layers[WM_MAX_LAYERS];
	uint64_t bytes; /* of all substreams */
	uint64_t bits;	/* of the room that it takes */
	struct error error;
};

void fake_link_init(struct fake_link *link, const struct fake_code *family, uint64_t bits,
		    uint32_t max_layers);

/* Loss rates spread evenly from `least` to `most`. */
void fake_link_lose(struct fake_link *link, double least, double most);

/* Embedded and empty. */
void fake_source_init(struct fake_source *source);

/* Adds a substream whose distortion is `variance` / (1 + bytes / `knee`), or a leading one if
 * `variance` is 0. */
void fake_source_add(struct fake_source *source, uint32_t size, double variance, double knee);

/* `count` substreams that are much alike, as interleaved ones are. */
void fake_source_alike(struct fake_source *source, uint32_t count, uint32_t size);

double fake_distortion(const struct wm_substream *substream, double bytes);

/* Returns the allocator's result, and asserts that a plan keeps the rules. */
int fake_plan_try(struct fake_plan *plan, struct instance *allocator, const struct fake_link *link,
		  const struct fake_source *source);

/* With an allocator made for the occasion, which must succeed. */
void fake_plan(struct fake_plan *plan, const char *spec, const struct fake_link *link,
	       const struct fake_source *source);

static inline double decibels(double ratio)
{
	return 10 * log10(ratio);
}

#endif
