/* The same input gives the same results: on any memory, threads and vector level, at any time. */
#include <malloc.h>

#include "selftest/rules.h"

#define THREADS 3
#define SHAPES	2

/* malloc() fills what it hands out with a pattern made of `litter`. */
static int run_littered(const struct round *round, int litter, uint64_t *digest,
			struct error *error)
{
	int r;

	mallopt(M_PERTURB, litter);
	r = audit_round(round, digest, error);
	mallopt(M_PERTURB, 0);
	return r;
}

static int expect_same(const struct round *round, uint64_t expected, const char *cause,
		       struct error *error)
{
	uint64_t digest;

	if (run_littered(round, 0xc3, &digest, error) < 0)
		return fail(error, ERROR_PLUGIN, "its results must not depend on %s: %s", cause,
			    error->message);
	if (digest != expected)
		return fail(error, ERROR_PLUGIN, "its results must not depend on %s", cause);
	return 0;
}

static uint32_t next_lower(uint32_t cpu)
{
	return cpu & ~(1u << (31 - __builtin_clz(cpu)));
}

static int check_shape(struct round round, struct error *error)
{
	uint64_t expected;

	if (run_littered(&round, 0x5a, &expected, error) < 0 ||
	    expect_same(&round, expected,
			"memory that it did not set, the clock or other instances", error) < 0)
		return error->code;
	round.warm_up = &audit_shapes[SHAPE_COUNT - 1];
	if (expect_same(&round, expected, "earlier calls", error) < 0)
		return error->code;
	round.warm_up = NULL;
	round.threads = THREADS;
	if (expect_same(&round, expected, "wm_host.threads", error) < 0)
		return error->code;
	round.threads = 1;
	/* Each level has kernels of its own, and they too must keep inside the buffers. */
	round.fence = FENCE_BEHIND;
	while (round.cpu) {
		round.cpu = next_lower(round.cpu);
		if (expect_same(&round, expected, "wm_host.cpu", error) < 0)
			return error->code;
	}
	return 0;
}

int audit_determinism(const struct round *usual, struct error *error)
{
	struct round round = *usual;

	for (round.shape = audit_shapes; round.shape < audit_shapes + SHAPES; round.shape++)
		if (check_shape(round, error) < 0)
			return error->code;
	return 1;
}
