/* Wu, Bilgin and Marcellin's results, which profile jscc must reach with every header counted. */
#include <math.h>
#include <stdio.h>

#include "tests/system/clip.h"

SCRATCH_SUITE(jscc, 3600);

#define IMAGES 4
#define CLOSE  0.15 /* dB from predicted to measured MSE */
#define STILLS                                                                               \
	footage_path("lena.pgm"), footage_path("peppers.pgm"), footage_path("goldhill.pgm"), \
		footage_path("baboon.pgm")

struct column {
	const char *bpp;
	double separate[IMAGES]; /* the paper's Table 2 */
	double quality;		 /* least gains */
	double variance;
};

static double entry(const json_t *report, const char *list, int index, const char *key)
{
	const json_t *item = json_array_get(json_at(report, list), index);

	return key ? json_number_at(item, key) : json_number_value(item);
}

/* Of `count` sources of one size together. */
static void assert_predicted(const json_t *report, int first, int count, double decibels)
{
	double measured = 0, predicted = 0;

	for (int i = first; i < first + count; i++) {
		measured += entry(report, "sources", i, "mse") / count;
		predicted += entry(report, "sources", i, "predicted_mse") / count;
	}
	cr_assert_leq(fabs(10 * log10(predicted / measured)), decibels,
		      "from source %d: predicted %.2f, measured %.2f", first + 1, predicted,
		      measured);
}

/* Much of the expected error comes from rare early failures, so only the paper's 2000 trials can
 * check the prediction for each image alone. */
static void check_column(const struct column *column)
{
	const bool thorough = test_effort(false, true);
	const char *trials = thorough ? "2000" : SANITIZED ? "2" : "100";
	const json_t *report = ctl_json("simulate", STILLS, "--profile", "jscc", "--bpp",
					column->bpp, "--channel", "bsc:ber=0.01", "--runs", trials);
	const double budget = strtod(column->bpp, NULL) * IMAGES * 512 * 512 / 8;

	cr_assert_leq(json_number_at(report, "bytes"), budget);
	assert_at_least(json_number_at(report, "bytes"), 0.99 * budget);
	for (int i = 0; i < IMAGES; i++) {
		const double mse = entry(report, "gains.separate_mse", i, NULL);

		cr_assert(mse > 0 && mse <= column->separate[i], "image %d has %.2f", i + 1, mse);
		if (thorough)
			assert_predicted(report, i, 1, CLOSE);
		assert_at_least(entry(report, "sources", i, "c"), 0.67); /* Table 1 */
	}
	if (!SANITIZED)
		assert_predicted(report, 0, IMAGES, CLOSE);
	assert_at_least(json_number_at(report, "gains.quality_db"), column->quality);
	assert_at_least(json_number_at(report, "gains.variance"), column->variance);
}

static void only_when_thorough(void)
{
	if (!test_effort(false, true))
		cr_skip_test("one column stands for the table, except in `make check-long`");
}

Test(jscc, table_2_at_one_bit_a_pixel)
{
	only_when_thorough();
	check_column(&(struct column){ "1.00", { 9.09, 14.04, 22.78, 131.31 }, 1.7, 0.85 });
}

Test(jscc, table_2_at_half_a_bit_a_pixel)
{
	check_column(&(struct column){ "0.50", { 17.91, 22.38, 43.69, 253.37 }, 1.2, 0.75 });
}

Test(jscc, table_2_at_a_quarter_of_a_bit_a_pixel)
{
	only_when_thorough();
	check_column(&(struct column){ "0.25", { 38.72, 40.94, 74.00, 383.68 }, 0.5, 0.60 });
}

Test(jscc, turbo_codes_and_uep_give_erc_what_its_paper_needed_retransmission_for)
{
	const json_t *report =
		ctl_json("simulate", footage_path("football.y4m"), "--profile", "erc", "--fec",
			 "rcpt", "--allocator", "uep", "--bpp", "1.0", "--channel", "bsc:ber=0.01",
			 "--runs", test_effort(false, true) ? "50" : "2");

	cr_assert_leq(json_number_at(report, "bytes"), 352 * 240 * 48 / 8.0);
	assert_at_least(mean_psnr(report), 32.1);
	assert_predicted(report, 0, 1, CLOSE);
}

#define OUTSIDER                                                                                \
	"simulate", "in.y4m", "--profile", "jscc", "--plugin-dir", "more", "--fec", "outsider", \
		"--bpp", "4", "--channel", "bsc:ber=0.002"

/* Sent once, a packet of this code fails 64 times in 100; three times, 6 in 1000; five, hardly
 * ever. */
Test(jscc, a_third_partys_code_is_measured_and_then_spent_unequally)
{
	const json_t *unequal, *equal;
	struct run *run;

	make_clip("in.y4m", 128, 96, 1, 1);
	run_expect(run_shell("mkdir more && cp '%s' more", build_path("tests/system/outsider.so")),
		   0);
	/* Among 2000 runs, a single one that loses its first packet moves the mean by 0.3 dB. */
	run = ctl_ok("--json", OUTSIDER, "--runs", "20000");
	assert_contains(run->err, "measuring how often packets of outsider fail");
	unequal = run_json(run);
	equal = ctl_json(OUTSIDER, "--runs", "2000", "--allocator", "equal", "--joint", "none");

	cr_assert_gt(json_number_at(unequal, "packets_failed"), 0);
	cr_assert_gt(json_number_at(unequal, "sources.0.c2"), 1 / 5.0);
	cr_assert_lt(json_number_at(unequal, "sources.0.c2"), 1 / 3.0);
	cr_assert_lt(json_number_at(unequal, "mse"), json_number_at(equal, "mse"));
	assert_predicted(unequal, 0, 1, CLOSE);
}
