/* The uep allocator's sharing of room between groups. */
#include "fake.h"

TestSuite(share, .timeout = 300);

#define CLAIMS 3
#define ROOM   400000 /* bits of each claim's own link */

static struct fake_link room;
static struct fake_source sources[CLAIMS];
static struct wm_claim claims[CLAIMS];
static struct fake_plan plan;

static void set_link(const struct fake_code *family, uint64_t bits, uint32_t max_layers)
{
	fake_link_init(&room, family, bits, max_layers);
	if (max_layers)
		fake_link_lose(&room, 0.1, 0);
}

/* Variances of 1, 4 and 16. */
static void set_sources(void)
{
	for (uint32_t i = 0; i < CLAIMS; i++) {
		fake_source_init(&sources[i]);
		for (uint32_t s = 0; s < 2; s++)
			fake_source_add(&sources[i], 80000, 1e7 * (1 << 2 * i), 100);
	}
}

static void share(void)
{
	struct instance *allocator = test_plugin(WM_KIND_ALLOCATOR, "uep");
	struct wm_claim *list[CLAIMS];
	struct error error;
	uint64_t sum = 0;

	for (uint32_t i = 0; i < CLAIMS; i++) {
		claims[i] = (struct wm_claim){ sizeof(claims[i]), &sources[i].abi, &room.abi, 0 };
		list[i] = &claims[i];
	}
	assert_ok(CALL(&error, allocator, allocator, share, list, CLAIMS));
	for (uint32_t i = 0; i < CLAIMS; i++)
		sum += claims[i].bits;
	cr_assert_eq(sum, CLAIMS * room.abi.bits);
	test_plugin_free(allocator);
}

static double planned(const struct fake_code *family, uint32_t max_layers, uint32_t claim,
		      uint64_t bits)
{
	set_link(family, bits, max_layers);
	fake_plan(&plan, "uep", &room, &sources[claim]);
	return plan.abi.distortion;
}

Test(share, no_other_split_of_the_room_does_noticeably_better)
{
	enum {
		STEPS = 30
	};

	set_sources();
	for (uint32_t max_layers = 0; max_layers <= 8; max_layers += 8) {
		const struct fake_code *family = max_layers ? plain_code : same_cost_codes;
		double curves[CLAIMS][STEPS], shared = 0, best = INFINITY;

		set_link(family, ROOM, max_layers);
		share();
		for (uint32_t i = 0; i < CLAIMS; i++) {
			shared += planned(family, max_layers, i, claims[i].bits);
			for (uint32_t step = 1; step < STEPS; step++)
				curves[i][step] = planned(family, max_layers, i,
							  (uint64_t)CLAIMS * ROOM * step / STEPS);
		}
		for (uint32_t a = 1; a < STEPS; a++)
			for (uint32_t b = 1; a + b < STEPS; b++)
				best = MIN(best,
					   curves[0][a] + curves[1][b] + curves[2][STEPS - a - b]);
		cr_assert_leq(decibels(shared / best), 0.03, "%g dB", decibels(shared / best));
	}
}

Test(share, a_source_that_runs_out_is_sent_whole_and_hands_on_the_rest)
{
	set_sources();
	fake_source_init(&sources[2]);
	fake_source_add(&sources[2], 300, 0, 0);
	fake_source_add(&sources[2], 5000, 1e10, 100);
	set_link(plain_code, ROOM, 0);
	share();
	cr_assert_lt(claims[2].bits, 8 * 5400);
	planned(plain_code, 0, 2, claims[2].bits);
	cr_assert_eq(plan.bytes, 5300);
}

Test(share, room_that_no_source_can_fill_is_still_handed_out)
{
	set_sources();
	set_link(same_cost_codes, 1ull << 36, 0);
	share();
	for (uint32_t i = 0; i < CLAIMS; i++)
		cr_assert_gt(claims[i].bits, 1ull << 35);
}

Test(share, a_source_that_is_not_embedded_keeps_its_own_room)
{
	set_sources();
	sources[0].abi.embedded = 0;
	set_link(plain_code, ROOM, 0);
	share();
	cr_assert_eq(claims[0].bits, ROOM);

	/* With distortion as variance / bytes, rooms go as the root of the variance. */
	cr_assert_float_eq((double)claims[2].bits / (double)claims[1].bits, 2, 0.1);
}
