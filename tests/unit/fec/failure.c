/* Measured packet failure rates, against an independent decoder's and against failure(). */
#include <math.h>
#include <stdio.h>

#include "fixture.h"
#include "setting.h"

TestSuite(failure, .timeout = FEC_TIMEOUT);

/* From a plain scalar serial list decoder on 200 + 16 + 6 bits, to two digits. */
static const struct {
	const char *rate;
	double ber;
	double failure[3]; /* with lists of 1, 10 and 100 */
} references[] = {
	{ "2/3", 0.01, { 2.9e-3, 4.3e-5, 1.2e-6 } }, { "8/9", 0.001, { 3.5e-3, 1.1e-4, 4.9e-6 } },
	{ "4/5", 0.01, { 8.4e-2, 9.5e-3, 1.7e-3 } }, { "8/9", 0.01, { 0.29, 0.11, 4.7e-2 } },
	{ "1/3", 0.1, { 9.2e-2, 7.5e-3, 9.5e-4 } },
};

#define REFERENCES (3 * ARRAY_SIZE(references))

struct reference {
	char fec[64];
	char channel[32];
	struct setting setting;
	double failure;
};

static void reference_init(struct reference *reference, size_t index)
{
	snprintf(reference->fec, sizeof(reference->fec), "rcpc:rate=%s,list=%.0f",
		 references[index / 3].rate, pow(10, (double)(index % 3)));
	snprintf(reference->channel, sizeof(reference->channel), "bsc:ber=%g",
		 references[index / 3].ber);
	reference->setting = (struct setting){ reference->fec, reference->channel, 25 };
	reference->failure = references[index / 3].failure[index % 3];
}

Test(failure, rcpc_loses_as_many_packets_as_the_reference_decoder)
{
	const double most_packets = test_effort(30000, 30000000);

	for (size_t i = 0; i < REFERENCES; i++) {
		struct reference reference;

		reference_init(&reference, i);
		if (reference.failure * most_packets >= 30)
			expect_failures(
				&reference.setting, reference.failure,
				MIN(test_effort(300, 3000) / reference.failure, most_packets),
				0.05);
	}
}

Test(failure, rcpc_predicts_the_reference_rates_even_below_its_table)
{
	for (size_t i = 0; i < REFERENCES; i++) {
		struct reference reference;
		double ratio;

		reference_init(&reference, i);
		ratio = predict(&reference.setting) / reference.failure;
		cr_expect_leq(fabs(log(ratio)), log(reference.failure > 5e-4 ? 1.4 : 3),
			      "%s on %s: off by a factor of %g", reference.fec, reference.channel,
			      ratio);
	}
}

Test(failure, rcpc_predicts_settings_between_those_that_were_measured)
{
	const struct setting settings[] = {
		{ "rcpc:rate=1/2,list=4", "awgn:ebn0=-1.5", 25 },
		{ "rcpc:rate=4/5,packet=800,list=30", "bsc:ber=0.01", 100 },
		{ "rcpc:rate=2/3,packet=8000", "awgn:ebn0=1.2", 600 },
		{ "rcpc:rate=4/7,list=1", "bsc:ber=0.05", 8 },
		{ "rcpc", "gilbert", 25 },
		{ "rcpc:rate=1/3", "gilbert:burst=1000,burst_ber=0.3,ber=0.02", 25 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
		const double failure = predict(&settings[i]);

		cr_assert_gt(failure, 0.005, "%s on %s", settings[i].fec, settings[i].channel);
		expect_failures(&settings[i], failure, test_effort(150, 1500) / failure, 0.4);
	}
}

Test(failure, rcpc_predictions_rise_with_the_error_rate_and_size_and_fall_with_strength)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rcpc:rate=auto,packet=16384");
	double (*const failure)(void *, uint32_t, uint32_t, const struct wm_conditions *) =
		OPS(fec, fec)->failure;

	for (uint32_t i = 0; i < 2 * 9 * 12; i++) {
		const uint32_t code = i / 2 % 9, size = 1U << i / 18;
		struct wm_conditions conditions = { sizeof(conditions), .esn0 = i % 2 };
		double last = 0;

		cr_assert_eq(failure(fec->self, code, size, &conditions), 0);
		for (int step = 60; step >= 0; step--) {
			double now;

			conditions.ber = 0.5 * pow(0.8, step);
			now = failure(fec->self, code, size, &conditions);
			cr_assert(now >= last && now <= 1);
			cr_assert_leq(failure(fec->self, MIN(code + 1, 8), size, &conditions), now);
			cr_assert_leq(failure(fec->self, code, DIV_UP(size, 2), &conditions), now);
			last = now;
		}
		cr_assert_gt(last, 0.99, "code %u, %u bytes", code, size);
	}
	test_plugin_free(fec);
}

Test(failure, rcpc_admits_that_it_cannot_predict_short_bursts)
{
	cr_assert_lt(predict(&(struct setting){ "rcpc", "gilbert:burst=4", 25 }), 0);
}

Test(failure, crc_predicts_exactly_on_every_bit_channel)
{
	const struct setting settings[] = {
		{ "crc", "bsc:ber=0.001", 40 },
		{ "crc:bits=0", "awgn:ebn0=6", 10 },
		{ "crc:bits=16", "gilbert", 25 },
		{ "crc", "gilbert:ber=0.002,burst=3,burst_ber=0.3", 25 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
		expect_failures(&settings[i], predict(&settings[i]), 30000, 0);
}
