/* Measures and predicts packet failure rates through the ABI. */
#include "setting.h"

#include <math.h>

#include "tests/support/support.h"

struct fec_tally simulate(const struct setting *setting, double packets)
{
	struct chain channel = { .models = { test_plugin_on(WM_KIND_CHANNEL, setting->channel,
							    test_cpu(), 1) },
				 .count = 1 };
	const struct fec_trial trial = {
		.fec = test_plugin_on(WM_KIND_FEC, setting->fec, test_cpu(), 1),
		.channel = &channel,
		.code_rate = 1,
		.size = setting->size,
		.seed = 1000,
		.max_packets = (uint64_t)packets,
		.max_failures = UINT64_MAX,
	};
	struct fec_tally tally;
	struct error error;

	assert_ok(fec_trial_run(&trial, &tally, &error));
	test_plugin_free(trial.fec);
	test_plugin_free(channel.models[0]);
	return tally;
}

double predict(const struct setting *setting)
{
	struct instance *fec = test_plugin_on(WM_KIND_FEC, setting->fec, 0, 1);
	struct instance *channel = test_plugin_on(WM_KIND_CHANNEL, setting->channel, 0, 1);
	struct wm_conditions conditions = { .struct_size = sizeof(conditions) };
	struct error error;
	double failure;

	assert_ok(CALL(&error, channel, channel, describe, 100, 1, &conditions));
	failure = OPS(fec, fec)->failure(fec->self, 0, setting->size, &conditions);
	test_plugin_free(fec);
	test_plugin_free(channel);
	return failure;
}

void expect_failures(const struct setting *setting, double failure, double packets, double slack)
{
	const struct fec_tally tally = simulate(setting, packets);
	const double expected = failure * (double)tally.packets;

	cr_expect_leq(fabs((double)tally.failures - expected),
		      4 * sqrt(expected) + slack * expected, "%s on %s: %.0f failures, not %.0f",
		      setting->fec, setting->channel, (double)tally.failures, expected);
}
