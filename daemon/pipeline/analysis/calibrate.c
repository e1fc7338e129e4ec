/* Monte-Carlo estimates of packet failure rates. */
#include "pipeline/analysis/calibrate.h"

#include "base/util.h"
#include "pipeline/analysis/fec-trial.h"

#define SEED 0x63616c6962726174

/* A code's trial ends at so many failures, which gives its rate to about 5%, or else after so
 * many coded bits. */
#define ENOUGH_FAILURES 400
#define ENOUGH_BITS	(64u << 20)

int calibration_is_needed(const struct protection *protection, const struct chain *design,
			  struct error *error)
{
	struct wm_conditions conditions;
	const int r =
		chain_describe(design, 1, protection_design_rate(protection), &conditions, error);

	for (uint32_t code = 0; r >= 0 && code < protection->code_count; code++)
		if (protection_failure(protection, code, &conditions) < 0)
			return 1;
	return r;
}

int calibrate(struct protection *protection, struct chain *design, struct error *error)
{
	bool flawless = false;

	for (uint32_t code = 0; code < protection->code_count; code++) {
		const struct fec_trial trial = {
			.fec = protection->fec,
			.channel = design,
			.code_rate = protection_code_rate(protection, code),
			.code = code,
			.size = protection->codes[code].packet_size,
			.seed = SEED,
			.max_packets = DIV_UP(ENOUGH_BITS, protection->full_bits[code]),
			.max_failures = ENOUGH_FAILURES,
		};
		struct fec_tally tally;
		int r;

		/* Past the first code that never failed, take each to be ten times better. */
		if (flawless) {
			protection->measured[code] = protection->measured[code - 1] / 10;
			continue;
		}
		r = fec_trial_run(&trial, &tally, error);
		if (r < 0)
			return r;
		flawless = !tally.failures;
		protection->measured[code] =
			((double)tally.failures + 0.3) / ((double)tally.packets + 0.3);
	}
	return 0;
}
