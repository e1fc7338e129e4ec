/* The uep allocator without an erasure code, against exhaustive search and simulation. */
#include "fake.h"

TestSuite(runs, .timeout = 300);

static struct fake_link room;
static struct fake_source source;
static struct fake_plan plan, plain;

/* Failures that are common enough for a handful of packets to need several codes. */
static const struct fake_code frail_same_size[] = {
	{ 25, 0.9, 0.08 }, { 25, 0.7, 0.015 }, { 25, 0.5, 0.001 }, { 0 }
};
static const struct fake_code frail_same_cost[] = {
	{ 42, 0.9, 0.08 }, { 32, 0.7, 0.015 }, { 22, 0.5, 0.001 }, { 0 }
};

static double survival(uint32_t code, uint32_t size)
{
	return pow(1 - room.family[code].failure, (double)size / room.family[code].size);
}

/* The least distortion to expect from `bytes` on, over every sequence of codes that fits. */
static double exhaust(const struct wm_substream *substream, uint32_t bytes, uint64_t bits)
{
	const double here = fake_distortion(substream, bytes);
	double best = here;

	for (uint32_t code = 0; code < room.abi.code_count; code++) {
		const uint32_t full = room.family[code].size;
		const uint32_t size = MIN(room.abi.fit(&room.abi, code, bits), full);
		double next = fake_distortion(substream, bytes + size);

		if (size == full)
			next = exhaust(substream, bytes + size,
				       bits - room.abi.cost(&room.abi, code, size));
		best = MIN(best, here + survival(code, size) * (next - here));
	}
	return best;
}

Test(runs, one_substream_does_as_well_as_exhaustive_search)
{
	uint32_t with_runs = 0;
	uint64_t seed = 1;

	for (uint32_t i = 0; i < test_effort(60, 2000); i++) {
		double best;

		fake_link_init(&room, i % 2 ? frail_same_size : frail_same_cost,
			       400 + test_random(&seed) % 2200, 0);
		fake_source_init(&source);
		fake_source_add(&source, 400, 1e6, 1 + test_random(&seed) % 60);
		fake_plan(&plan, "uep:header=0", &room, &source);
		best = exhaust(&source.substreams[0], 0, room.abi.bits);
		cr_expect_float_eq(plan.abi.distortion / best, 1, 1e-5, "case %u: %g", i,
				   plan.abi.distortion / best);
		with_runs += plan.abi.run_count > 0;
	}
	cr_assert_geq(with_runs, 30);
}

Test(runs, the_rate_criterion_delivers_as_many_bytes_as_exhaustive_search)
{
	const struct wm_rd_point line[] = { { 0, 400 }, { 400, 0 } };
	const struct wm_substream linear = { .size = 400, .point_count = 2, .points = line };

	for (uint32_t bits = 500; bits < 2800; bits += 97) {
		fake_link_init(&room, bits % 2 ? frail_same_size : frail_same_cost, bits, 0);
		fake_source_init(&source);
		fake_source_add(&source, 400, 1e6, 2);
		fake_plan(&plain, "uep:criterion=rate,header=0", &room, &source);

		/* The same plan, whatever the source; for this one the distortion is missing bytes.
		 */
		source.list[0] = &linear;
		fake_plan(&plan, "uep:criterion=rate,header=0", &room, &source);
		cr_assert_arr_eq(plan.runs, plain.runs, sizeof(plan.runs));
		cr_assert_eq(plan.bytes, plain.bytes);
		cr_expect_float_eq(plan.abi.distortion, exhaust(&linear, 0, bits), 1e-3, "%u bits",
				   bits);
	}
}

Test(runs, two_substreams_come_close_to_the_best_split_of_the_room)
{
	for (uint32_t i = 0; i < 6; i++) {
		double best = INFINITY;

		fake_link_init(&room, i % 2 ? frail_same_size : frail_same_cost, 2400, 0);
		fake_source_init(&source);
		fake_source_add(&source, 400, 1e6, 10);
		fake_source_add(&source, 400, 1e6 / (1 + i), 10);
		for (uint32_t bits = 600; bits <= 1900; bits += 10)
			best = MIN(best, exhaust(&source.substreams[0], 0, bits) +
						 exhaust(&source.substreams[1], 0, 2400 - bits));
		fake_plan(&plan, "uep:header=0", &room, &source);
		cr_expect_leq(decibels(plan.abi.distortion / best), 0.1, "case %u: %g", i,
			      decibels(plan.abi.distortion / best));
	}
}

Test(runs, the_prediction_is_never_worse_than_that_of_any_single_code)
{
	uint64_t seed = 2;

	for (uint32_t i = 0; i < test_effort(40, 1000); i++) {
		const struct fake_code *family = i % 2 ? same_size_codes : same_cost_codes;
		const uint32_t bits = 2000 + test_random(&seed) % 400000;

		fake_source_alike(&source, 1 + test_random(&seed) % 20, 60000);
		fake_link_init(&room, family, bits, 0);
		fake_plan(&plan, "uep", &room, &source);
		for (uint32_t code = 0; code < 4; code++) {
			const struct fake_code alone[] = { family[code], { 0 } };

			fake_link_init(&room, alone, bits, 0);
			fake_plan(&plain, "equal", &room, &source);
			cr_assert_leq(plan.abi.distortion, plain.abi.distortion * (1 + 1e-6),
				      "case %u", i);
		}
	}
}

/* Sends one substream of the plan, and returns the bytes before its first failure. */
static uint32_t transmit(uint32_t substream, uint64_t *seed)
{
	uint32_t bytes = 0;

	for (uint32_t r = 0; r <= plan.abi.run_count; r++) {
		const struct wm_run run =
			r < plan.abi.run_count
				? plan.runs[r]
				: (struct wm_run){ substream, plan.abi.code, UINT32_MAX };
		const uint32_t full = room.family[run.code].size;

		for (uint32_t n = 0;
		     run.substream == substream && n < run.packets && bytes < plan.sizes[substream];
		     n++) {
			const uint32_t size = MIN(full, plan.sizes[substream] - bytes);

			if (test_random(seed) * 0x1p-32 >= survival(run.code, size))
				return bytes;
			bytes += size;
		}
	}
	return bytes;
}

Test(runs, the_prediction_matches_a_simulation_of_the_plan)
{
	enum {
		TRIALS = 40000
	};
	uint64_t seed = 3;

	for (uint32_t i = 0; i < 2; i++) {
		double sum = 0, error_free = 0;

		fake_link_init(&room, i ? frail_same_size : frail_same_cost, 15000, 0);
		fake_source_init(&source);
		fake_source_add(&source, 60, 0, 0);
		for (uint32_t s = 1; s <= 3; s++)
			fake_source_add(&source, 2000, 1e6 * s, 40);
		fake_plan(&plan, "uep:header=0", &room, &source);
		cr_assert_geq(plan.abi.run_count, 3);
		for (uint32_t trial = 0; trial < TRIALS; trial++) {
			const bool led = transmit(0, &seed) == 60;

			for (uint32_t s = 1; s <= 3; s++)
				sum += fake_distortion(&source.substreams[s],
						       led ? transmit(s, &seed) : 0);
		}
		for (uint32_t s = 1; s <= 3; s++)
			error_free += fake_distortion(&source.substreams[s], plan.sizes[s]);
		cr_assert_lt(fabs(decibels(sum / TRIALS / plan.abi.distortion)), 0.04);
		cr_assert_gt(decibels(plan.abi.distortion / error_free), 0.2);
	}
}

Test(runs, thousands_of_packets_need_few_runs_and_gain_by_them)
{
	fake_link_init(&room, same_cost_codes, 13000000, 0);
	fake_source_alike(&source, 16, 200000);
	fake_plan(&plan, "uep", &room, &source);
	fake_plan(&plain, "equal", &room, &source);
	cr_assert(plan.abi.run_count >= 16 && plan.abi.run_count <= 32);
	cr_assert_lt(plan.abi.distortion, 0.99 * plain.abi.distortion);
}

Test(runs, bytes_go_by_slope_but_like_substreams_get_like_sizes)
{
	uint32_t steps = 0;

	fake_link_init(&room, plain_code, 8 * 60000, 0);
	fake_source_init(&source);
	for (uint32_t i = 0; i < 8; i++)
		fake_source_add(&source, 20000, (i < 4 ? 1e8 : 4e8) * (1 + 0.01 * i), 1);
	fake_plan(&plan, "uep", &room, &source);

	/* With distortion as variance / bytes, sizes go as the root of the variance. */
	cr_assert_float_eq((double)plan.sizes[7] / plan.sizes[3], 2.04, 0.1);

	for (uint32_t i = 1; i < 8; i++)
		steps += plan.sizes[i] != plan.sizes[i - 1];
	cr_assert_eq(steps, 1);
}
