/* The estimator against fields sampled from the model with known betas. */
#include <math.h>

#include "mrf/betas.h"
#include "tests/support/support.h"

#define SIDE  108
#define SHIFT 5

TestSuite(betas, .timeout = 600);

static const struct extent extent = { SIDE, SIDE };

static int spin(const uint16_t *picture, size_t x, size_t y)
{
	return picture[y % SIDE * SIDE + x % SIDE] >> SHIFT & 1 ? -1 : 1;
}

/* Geman and Geman's Gibbs sampler on a torus, from equations 15 to 20. */
static void sample_field(uint16_t *picture, const uint16_t *moved, struct betas betas,
			 uint64_t *state)
{
	for (size_t i = 0; i < (size_t)40 * SIDE * SIDE; i++) {
		const size_t x = SIDE + i % SIDE, y = SIDE + i / SIDE % SIDE;
		const int around = spin(picture, x - 1, y) + spin(picture, x + 1, y) +
				   spin(picture, x, y - 1) + spin(picture, x, y + 1);
		const double odds =
			exp(betas.spatial * around + betas.temporal * spin(moved, x, y));
		uint16_t *site = &picture[i % ((size_t)SIDE * SIDE)];

		*site &= ~(1u << SHIFT);
		*site |= (test_random(state) / 0x1p32 < 1 / (1 + odds)) << SHIFT;
	}
}

Test(betas, recovers_known_betas_from_a_sampled_field)
{
	static const struct betas cases[] = { { 0, 0 },	    { 0.7, 0 },	  { 0, 2 },
					      { 0.3, 1.5 }, { 0.6, 0.8 }, { 0.8, 2.5 } };
	uint16_t picture[SIDE * SIDE], moved[SIDE * SIDE];
	uint64_t state = 1;

	for (const struct betas *known = cases; known < cases + ARRAY_SIZE(cases); known++) {
		struct betas found;

		test_random_bytes(&state, picture, sizeof(picture));
		test_random_bytes(&state, moved, sizeof(moved));
		sample_field(picture, moved, *known, &state);
		found = betas_estimate(picture, moved, extent, SHIFT, TERM_SPATIAL | TERM_TEMPORAL);
		cr_expect_float_eq(found.spatial, known->spatial, 0.06, "%g", found.spatial);
		cr_expect_float_eq(found.temporal, known->temporal, 0.12, "%g", found.temporal);
	}
}

Test(betas, a_flat_plane_gives_strong_finite_betas_and_unused_terms_none)
{
	static const uint16_t flat[SIDE * SIDE];
	const struct betas spatial = betas_estimate(flat, NULL, extent, 0, TERM_SPATIAL);
	const struct betas temporal = betas_estimate(flat, flat, extent, 0, TERM_TEMPORAL);
	const struct betas both =
		betas_estimate(flat, flat, extent, 0, TERM_SPATIAL | TERM_TEMPORAL);

	cr_assert(spatial.spatial > 1 && spatial.spatial < 5 && spatial.temporal == 0);
	cr_assert(temporal.temporal > 4 && temporal.temporal < 20 && temporal.spatial == 0);
	cr_assert_float_eq(4 * both.spatial + both.temporal, temporal.temporal, 0.01);
}
