/* Wu, Bilgin and Marcellin's results, which profile jscc must reach with every header counted. */
#include <math.h>
#include <stdio.h>

#include "tests/system/floor.h"

SCRATCH_SUITE(jscc, 3600);

#define IMAGES 4
#define CLOSE  0.15 /* dB from predicted to measured MSE */
#define STILLS                                                                               \
	footage_path("lena.pgm"), footage_path("peppers.pgm"), footage_path("goldhill.pgm"), \
		footage_path("baboon.pgm")

struct column {
	const char *bpp;
	double paper[IMAGES]; /* Table 2's MSE of each image, coded separately */

	/* Floors for the median run: each image's PSNR coded separately, and the gains of joint
	 * coding. */
	double separate[IMAGES];
	double quality;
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

static double mse_of(double psnr)
{
	return 255.0 * 255 / pow(10, psnr / 10);
}

static const json_t *runs_of(const json_t *report, int image)
{
	return json_at(json_array_get(json_at(report, "sources"), image), "psnr.y.runs");
}

/* Two standard errors of the measured MSE of `count` images together, in dB. */
static double sampling_error(const json_t *report, int first, int count)
{
	double mse = 0, variance = 0;

	for (int i = first; i < first + count; i++) {
		const json_t *runs = runs_of(report, i);
		const double mean = entry(report, "sources", i, "mse"), n = json_array_size(runs);

		mse += mean;
		for (size_t k = 0; k < json_array_size(runs); k++) {
			const double off =
				mse_of(json_number_value(json_array_get(runs, k))) - mean;

			variance += off * off / (n * (n - 1));
		}
	}
	return 10 * log10(1 + 2 * sqrt(variance) / mse);
}

static int compare_doubles(const void *a, const void *b)
{
	const double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

static double median_psnr(const json_t *report, int image)
{
	const json_t *runs = runs_of(report, image);
	const size_t count = json_array_size(runs);
	AUTO_FREE double *psnr = calloc(count, sizeof(*psnr));

	cr_assert_not_null(psnr);
	for (size_t k = 0; k < count; k++)
		psnr[k] = json_number_value(json_array_get(runs, k));
	qsort(psnr, count, sizeof(*psnr), compare_doubles);
	return psnr[count / 2];
}

struct spread {
	double mean;
	double variance;
};

/* Of the images' MSEs, each in its median run. */
static struct spread median_spread(const json_t *report)
{
	double sum = 0, squares = 0;

	for (int i = 0; i < IMAGES; i++) {
		const double mse = mse_of(median_psnr(report, i));

		sum += mse;
		squares += mse * mse;
	}
	return (struct spread){ sum / IMAGES, (squares - sum * sum / IMAGES) / (IMAGES - 1) };
}

static void check_median_runs(const struct column *column, const json_t *apart, const json_t *joint)
{
	const struct spread before = median_spread(apart), after = median_spread(joint);
	/* The middle one of a sanitized build's three runs may well have lost a packet. */
	const double slack = SANITIZED ? 0.15 : 0;

	for (int i = 0; i < IMAGES; i++)
		expect_floor(median_psnr(apart, i), column->separate[i] - slack,
			     "image %d alone at %s", i + 1, column->bpp);
	expect_floor(10 * log10(before.mean / after.mean), column->quality - slack,
		     "quality gain at %s", column->bpp);
	expect_floor(1 - after.variance / before.variance, column->variance - slack / 10,
		     "variance gain at %s", column->bpp);
}

/* The means hold the rare failures too, which lower the gains a little. */
static void check_means(const struct column *column, const json_t *joint)
{
	for (int i = 0; i < IMAGES; i++) {
		const double mse = entry(joint, "gains.separate_mse", i, NULL);

		cr_assert(mse > 0 && mse <= column->paper[i], "image %d has %.2f", i + 1, mse);
		assert_predicted(joint, i, 1, CLOSE + sampling_error(joint, i, 1));
	}
	expect_floor(json_number_at(joint, "gains.quality_db"), column->quality - 0.11,
		     "mean quality gain at %s", column->bpp);
	expect_floor(json_number_at(joint, "gains.variance"), column->variance - 0.04,
		     "mean variance gain at %s", column->bpp);
}

static const json_t *simulate_stills(const char *bpp, const char *joint, const char *trials)
{
	return ctl_json("simulate", STILLS, "--profile", "jscc", "--bpp", bpp, "--joint", joint,
			"--channel", "bsc:ber=0.01", SEEDS(trials));
}

/* One rare early failure moves the mean of 100 trials by 0.3 dB. So the floors are on the median,
 * and only the paper's 2000 trials set a measured mean beside the paper's. */
static void check_column(const struct column *column)
{
	const bool thorough = test_effort(false, true);
	const char *few = SANITIZED ? "3" : "100";
	const json_t *apart = simulate_stills(column->bpp, "none", few);
	const json_t *joint = simulate_stills(column->bpp, "sources", thorough ? "2000" : few);
	const double budget = strtod(column->bpp, NULL) * IMAGES * 512 * 512 / 8;

	cr_assert_leq(json_number_at(joint, "bytes"), budget);
	assert_at_least(json_number_at(joint, "bytes"), 0.99 * budget);
	for (int i = 0; i < IMAGES; i++) {
		cr_expect_leq(entry(apart, "sources", i, "predicted_mse"), column->paper[i]);
		/* Table 1 has 0.67. */
		expect_floor(entry(joint, "sources", i, "c"), 0.71, "c of image %d at %s", i + 1,
			     column->bpp);
	}
	check_median_runs(column, apart, joint);
	if (!SANITIZED)
		assert_predicted(joint, 0, IMAGES, CLOSE + sampling_error(joint, 0, IMAGES));
	if (thorough)
		check_means(column, joint);
}

static void only_when_thorough(void)
{
	if (!test_effort(false, true))
		cr_skip_test("one column stands for the table, except in `make check-long`");
}

Test(jscc, table_2_at_one_bit_a_pixel)
{
	only_when_thorough();
	check_column(&(struct column){
		.bpp = "1.00",
		.paper = { 9.09, 14.04, 22.78, 131.31 },
		.separate = { 38.95, 37.05, 35.02, 27.43 },
		.quality = 2.03,
		.variance = 0.97,
	});
}

Test(jscc, table_2_at_half_a_bit_a_pixel)
{
	check_column(&(struct column){
		.bpp = "0.50",
		.paper = { 17.91, 22.38, 43.69, 253.37 },
		.separate = { 35.73, 34.75, 31.92, 24.34 },
		.quality = 1.38,
		.variance = 0.885,
	});
}

Test(jscc, table_2_at_a_quarter_of_a_bit_a_pixel)
{
	only_when_thorough();
	check_column(&(struct column){
		.bpp = "0.25",
		.paper = { 38.72, 40.94, 74.00, 383.68 },
		.separate = { 32.48, 32.1, 29.5, 22.4 },
		.quality = 0.61,
		.variance = 0.69,
	});
}

Test(jscc, turbo_codes_and_uep_give_erc_what_its_paper_needed_retransmission_for)
{
	const json_t *report =
		ctl_json("simulate", footage_path("football.y4m"), "--profile", "erc", "--fec",
			 "rcpt", "--allocator", "uep", "--bpp", "1.0", "--channel", "bsc:ber=0.01",
			 SEEDS(test_effort(false, true) ? "50" : "2"));

	cr_assert_leq(json_number_at(report, "bytes"), 352 * 240 * 48 / 8.0);
	cr_expect_geq(mean_psnr(report), 32.1); /* Cho and Pearlman's Table 2 */
	expect_floor(mean_psnr(report), 32.88, "erc under rcpt and uep");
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
	run = ctl_ok("--json", OUTSIDER, SEEDS("20000"));
	assert_contains(run->err, "measuring how often packets of outsider fail");
	unequal = run_json(run);
	equal = ctl_json(OUTSIDER, SEEDS("2000"), "--allocator", "equal", "--joint", "none");

	cr_assert_gt(json_number_at(unequal, "packets_failed"), 0);
	cr_assert_gt(json_number_at(unequal, "sources.0.c2"), 1 / 5.0);
	cr_assert_lt(json_number_at(unequal, "sources.0.c2"), 1 / 3.0);
	cr_assert_lt(json_number_at(unequal, "mse"), json_number_at(equal, "mse"));
	assert_predicted(unequal, 0, 1, CLOSE);
}
