/* What every random channel promises: the seed alone decides the damage. */
#include "fixture.h"

#define FRAMES 200
#define SIZE   37

TestSuite(contract, .timeout = 120);

static const char *const specs[] = { "bsc", "gilbert:ber=0.05,burst=500", "awgn", "erasure",
				     "erasure:loss=0.2,upto=0.5,burst=6" };

static bool same_damage(const struct run *a, const struct run *b)
{
	return !memcmp(a->bits, b->bits, (size_t)FRAMES * SIZE) &&
	       !memcmp(a->soft, b->soft, (size_t)FRAMES * SIZE * 8) &&
	       !memcmp(a->lost, b->lost, FRAMES);
}

Test(contract, damage_follows_the_seed_and_not_the_batches_threads_or_earlier_runs)
{
	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		struct instance *channel = test_plugin_on(WM_KIND_CHANNEL, specs[i], 0, 1);
		AUTO_RUN whole = run_new(FRAMES, SIZE, 1);
		AUTO_RUN other = run_new(FRAMES, SIZE, 2);

		run_through_spec(&whole, specs[i]);
		run_through(&other, channel, FRAMES);
		cr_assert_not(same_damage(&whole, &other), "%s", specs[i]);
		for (uint32_t batch = 1; batch < 10; batch += 6) {
			AUTO_RUN pieces = run_new(FRAMES, SIZE, 1);

			run_through(&pieces, channel, batch);
			cr_assert(same_damage(&whole, &pieces), "%s", specs[i]);
		}
		test_plugin_free(channel);
	}
}

Test(contract, memory_that_holds_nonsense_counts_as_a_fresh_start)
{
	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		AUTO_RUN fresh = run_new(FRAMES, SIZE, 3);
		AUTO_RUN soiled = run_new(FRAMES, SIZE, 3);

		memset(soiled.state.memory, 0xff, sizeof(soiled.state.memory));
		run_through_spec(&fresh, specs[i]);
		run_through_spec(&soiled, specs[i]);
		cr_assert(same_damage(&fresh, &soiled), "%s", specs[i]);
	}
}

Test(contract, a_channel_set_to_no_damage_does_none_and_says_so)
{
	const char *const harmless[] = { "clean", "bsc:ber=0", "gilbert:ber=0",
					 "erasure:loss=0,burst=9" };
	AUTO_RUN untouched = run_new(FRAMES, SIZE, 4);

	for (size_t i = 0; i < ARRAY_SIZE(harmless); i++) {
		const struct wm_conditions conditions = describe_spec(harmless[i], FRAMES);
		AUTO_RUN run = run_new(FRAMES, SIZE, 4);

		run_through_spec(&run, harmless[i]);
		cr_assert(same_damage(&run, &untouched), "%s", harmless[i]);
		cr_assert(conditions.ber == 0 && conditions.burst_ber == 0 &&
			  !conditions.loss_count);
	}
}
