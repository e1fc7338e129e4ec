/* Sends one stream over ever worse links. */
#include "tests/system/softening.h"

#include <stdio.h>

#include "tests/system/floor.h"

#define FOOTBALL footage_path("football.y4m")

/* A sanitized build looks for faults on too few seeds to judge the quality closely. */
#define RUNS  (SANITIZED ? "2" : "20")
#define SLACK (SANITIZED ? 2 : 0)

/* A simulation is the quickest way through many seeds. Its first run is repeated on a.wvm, to show
 * that it sent that very stream. */
static double psnr_at(const char *profile, const char *design, int percent)
{
	const json_t *report;
	char channel[32];

	snprintf(channel, sizeof(channel), "erasure:loss=%g", percent / 100.0);
	report = ctl_json("simulate", FOOTBALL, "--profile", profile, "--bpp", "1.0", "--design",
			  design, "--channel", channel, SEEDS(RUNS));
	ctl_ok("channel", "a.wvm", "b.wvm", "--channel", channel, "--seed", first_seed());
	ctl_ok("decode", "b.wvm", "b.y4m");
	cr_assert_float_eq(files_psnr(FOOTBALL, "b.y4m"),
			   json_number_at(report, "sources.0.psnr.y.runs.0"), 1e-9);
	return mean_psnr(report);
}

void check_softening(const char *profile, const double floors[LOSS_STEPS])
{
	const json_t *report =
		ctl_json("encode", FOOTBALL, "a.wvm", "--profile", profile, "--bpp", "1.0");
	const char *design = json_string_value(json_at(report, "pipeline.design"));
	double before = 0;

	cr_assert_leq(file_size("a.wvm"), 352 * 240 * 48 / 8);
	for (int step = 0; step < LOSS_STEPS; step++) {
		const double psnr = psnr_at(profile, design, 10 * step);

		expect_floor(psnr, floors[step] - SLACK, "%s at %d%% loss", profile, 10 * step);
		cr_expect(step < 2 || psnr < before, "%.3f at %d%% loss, after %.3f", psnr,
			  10 * step, before);
		before = psnr;
	}
}
