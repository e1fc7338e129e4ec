/* Fits evenly spaced loss rates with beta-binomial weights to a mean and a variance. */
#include "mixture.h"

#include <math.h>

#include "common/common.h"

#define STEPS (WM_MAX_LOSSES - 1)

/* How far the rates reach below and above the mean, in standard deviations. The product must stay
 * under STEPS, or even binomial weights would spread too widely. */
#define REACH_BELOW 4
#define REACH_ABOVE 6

/* Polya's urn: the weight of k is the chance of k successes in STEPS draws, of which any two have
 * this correlation. */
static void draw_from_urn(double mean, double correlation, struct wm_loss *losses)
{
	const double pull = correlation / (1 - correlation);

	for (int k = 0; k <= STEPS; k++)
		losses[k].weight = k == 0;
	for (int drawn = 0; drawn < STEPS; drawn++) {
		for (int k = drawn; k >= 0; k--) {
			const double success = (mean + k * pull) / (1 + drawn * pull);

			losses[k + 1].weight += losses[k].weight * success;
			losses[k].weight *= 1 - success;
		}
	}
}

static void spread_rates(double mean, double variance, struct wm_conditions *conditions)
{
	const double area = REACH_BELOW * REACH_ABOVE * variance;
	const double above = MIN(area / MIN(REACH_BELOW * sqrt(variance), mean), 1 - mean);
	const double below = MIN(area / above, mean);
	const double correlation = (STEPS * variance / (below * above) - 1) / (STEPS - 1);

	conditions->loss_count = STEPS + 1;
	for (int k = 0; k <= STEPS; k++)
		conditions->losses[k].rate = MIN(mean - below + (below + above) * k / STEPS, 1);
	draw_from_urn(below / (below + above), MIN(correlation, 1 - 1e-9), conditions->losses);
}

void mixture_describe(double mean, double variance, uint32_t frames,
		      struct wm_conditions *conditions)
{
	/* By the law of total variance, this much is left for the rates to explain. */
	const double excess =
		frames > 1 ? (variance * frames - mean * (1 - mean)) / (frames - 1) : 0;

	if (mean <= 0)
		return;
	if (mean < 1 && excess > 1e-12) {
		spread_rates(mean, excess, conditions);
	} else {
		conditions->loss_count = 1;
		conditions->losses[0] = (struct wm_loss){ mean, 1 };
	}
}
