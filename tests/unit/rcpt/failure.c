/* Measured packet failure rates, against IT++'s and against failure(). */
#include <math.h>

#include "tests/unit/fec/fixture.h"
#include "tests/unit/fec/setting.h"

TestSuite(rcpt_failure, .timeout = FEC_TIMEOUT);

/* From IT++ with about 3950 channel bits, max-log scaled by 0.75 and 8 iterations. Where it saw no
 * failure, the rate is that of one. `usual` is the number of packets in an ordinary run. */
static const struct {
	struct setting setting;
	double failure;
	uint32_t usual;
} references[] = {
	{ { "rcpt:iterations=8,states=8,rate=4/5", "bsc:ber=0.01", 394 }, 3.2e-3, 4000 },
	{ { "rcpt:iterations=8,states=8,rate=8/11", "bsc:ber=0.01", 356 }, 1.0 / 27498, 200 },
	{ { "rcpt:iterations=8,states=8,rate=8/9", "bsc:ber=0.001", 438 }, 2.0e-4, 200 },
	{ { "rcpt:iterations=8,states=8,rate=2/5", "bsc:ber=0.1", 194 }, 2.9e-4, 200 },
	{ { "rcpt:iterations=8,states=16,rate=4/5", "bsc:ber=0.01", 394 }, 1.9e-4, 200 },
	{ { "rcpt:iterations=8,states=16,rate=8/11", "bsc:ber=0.01", 356 }, 1.0 / 19630, 200 },
	{ { "rcpt:iterations=8,states=16,rate=8/9", "bsc:ber=0.001", 438 }, 1.0 / 16934, 200 },
};

Test(rcpt_failure, loses_no_more_packets_than_the_reference_decoder)
{
	for (size_t i = 0; i < ARRAY_SIZE(references); i++) {
		const struct setting *setting = &references[i].setting;
		const struct fec_tally tally =
			simulate(setting, test_effort(references[i].usual, 200000));

		cr_expect_leq((double)tally.failures, references[i].failure * (double)tally.packets,
			      "%s: %.0f of %.0f failed", setting->fec, (double)tally.failures,
			      (double)tally.packets);
		cr_expect_eq(tally.undetected, 0);
	}
}

/* Their windows are only a few steps long. */
Test(rcpt_failure, short_packets_are_protected_too)
{
	for (uint32_t size = 1; size < 100; size *= 3) {
		const struct fec_tally tally =
			simulate(&(struct setting){ "rcpt:rate=1/2", "bsc:ber=0.02", size }, 128);

		cr_expect_eq(tally.failures, 0, "%u bytes", size);
	}
}

Test(rcpt_failure, predicts_the_waterfall)
{
	const struct setting settings[] = {
		{ "rcpt:rate=8/9", "bsc:ber=0.01", 438 },
		{ "rcpt:rate=4/9", "bsc:ber=0.106", 216 },
		{ "rcpt:rate=4/5,states=8", "bsc:ber=0.017", 394 },
		{ "rcpt:rate=1/2,states=8", "awgn:ebn0=-1.9", 244 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
		const double failure = predict(&settings[i]);

		cr_assert_gt(failure, 0.02, "%s", settings[i].fec);
		expect_failures(&settings[i], failure, test_effort(50, 1000) / failure, 0.25);
	}
}

Test(rcpt_failure, predicts_the_error_floor_within_a_factor_of_two)
{
	const struct setting settings[] = {
		{ "rcpt:rate=4/5,states=8", "bsc:ber=0.01", 394 },
		{ "rcpt:rate=8/9,states=8", "bsc:ber=0.001", 438 },
		{ "rcpt:rate=4/5", "bsc:ber=0.01", 394 },
		{ "rcpt:rate=2/5", "bsc:ber=0.1", 194 },
	};

	if (!test_effort(0, 1))
		cr_skip_test("the floor takes millions of packets; run make check-long");
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
		expect_failures(&settings[i], predict(&settings[i]), 1e6, 0.5);
}

/* The paper's operating point: 15 of 400,000 packets failed there. */
Test(rcpt_failure, does_not_take_the_waterfall_to_go_on_below_the_floor)
{
	const double failure = predict(&(struct setting){ "rcpt:rate=4/5", "bsc:ber=0.01", 394 });

	cr_assert(failure > 2e-5 && failure < 7e-5, "%g", failure);
}

Test(rcpt_failure, predictions_rise_with_the_error_rate_and_fall_with_strength)
{
	for (uint32_t i = 0; i < 4; i++) {
		struct instance *fec = test_plugin(WM_KIND_FEC, i / 2 ? "rcpt" : "rcpt:states=8");
		struct wm_conditions conditions = { sizeof(conditions), .esn0 = i % 2 };
		struct wm_code code = { .struct_size = sizeof(code) };
		double last[WM_MAX_CODES] = { 0 };

		for (int step = 100; step >= 0; step--) {
			conditions.ber = 0.5 * pow(0.9, step);
			for (uint32_t k = 0; OPS(fec, fec)->code(fec->self, k, &code) == 0; k++) {
				const double failure = OPS(fec, fec)->failure(
					fec->self, k, code.packet_size, &conditions);

				cr_assert(failure >= last[k] && failure <= (k ? last[k - 1] : 1));
				cr_assert(step > 0 || failure > 0.99);
				last[k] = failure;
			}
		}
		test_plugin_free(fec);
	}
}

Test(rcpt_failure, admits_what_it_has_not_measured)
{
	const struct setting settings[] = {
		{ "rcpt:rate=4/5", "gilbert", 394 },
		{ "rcpt:rate=4/5", "bsc:ber=0.01", 100 },
		{ "rcpt:rate=4/5,iterations=2", "bsc:ber=0.01", 394 },
		{ "rcpt:rate=1/2,packet=34", "bsc:ber=0.01", 12 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
		cr_expect_lt(predict(&settings[i]), 0, "%s", settings[i].fec);
}
