/* A sweep gives what simulate gives, point by point. */
#include <math.h>

#include "tests/support/bus.h"

#define CODING "--profile=erc", "--partitioner=erc:substreams=2", "--bpp=2"
#define NOISY  CODING, "--fec=crc:packet=200", "--channel=bsc"

static void set_up(void)
{
	const struct wm_format format = test_format(64, 48, 1, 8);

	scratch_enter();
	write_test_video("in.y4m", &format, 2, 1);
	bus_start();
	bus_start_daemon("--user", "");
}

TestSuite(sweep, .init = set_up, .fini = scratch_leave, .timeout = 300);

Test(sweep, each_row_is_the_simulation_of_its_point)
{
	const json_t *rows =
		ctl_json("sweep", "in.y4m", CODING, "--runs=3", "--channel=bsc:ber=0.3+clean",
			 "--vary=channel.ber=0.001,0.002", "--vary=bitrate=150k,200k",
			 "--compare=coded:", "--compare=a: --fec crc:bits=16 conceal=none");
	const json_t *same =
		ctl_json("simulate", "in.y4m", "--profile=erc", "--partitioner=erc:substreams=2",
			 "--runs=3", "--channel=bsc:ber=0.002+clean", "--bitrate=150k",
			 "--fec=crc:bits=16", "--conceal=none");
	const json_t *row = json_at(rows, "5");

	cr_assert_eq(json_array_size(rows), 8);
	cr_assert_str_eq(json_get_string(row, "label"), "a");
	cr_assert_str_eq(json_get_string(row, "channel.ber"), "0.002");
	cr_assert_str_eq(json_get_string(row, "bitrate"), "150k");
	cr_assert(json_equal(json_at(row, "psnr_runs"), json_at(same, "sources.0.psnr.y.runs")));
	cr_assert(json_equal(json_at(row, "pipeline"), json_at(same, "pipeline")));
}

Test(sweep, a_parameter_of_the_profiles_algorithm_changes_and_the_others_stay)
{
	const json_t *rows = ctl_json("sweep", "in.y4m", CODING, "--vary=fec.rate=1/2");
	const json_t *same =
		ctl_json("simulate", "in.y4m", CODING, "--fec=rcpc:rate=1/2,packet=200,list=100");

	cr_assert(json_equal(json_at(rows, "0.pipeline"), json_at(same, "pipeline")));
}

Test(sweep, ranges_include_both_ends_and_specs_keep_their_commas)
{
	const char *csv = ctl_ok("sweep", "in.y4m", CODING, "--csv", "--vary=bpp=2.3:-0.1:2",
				 "--vary=fec=rcpc:rate=1/2,list=1,crc")
				  ->out;

	assert_contains(csv, "bpp,fec,input,first_seed,run_count,psnr,psnr_sd,");
	assert_contains(csv, "\n2.3,\"rcpc:rate=1/2,list=1\",in.y4m,");
	assert_contains(csv, "\n2.1,crc,in.y4m,");
	assert_contains(csv, "\n2,crc,in.y4m,");
}

Test(sweep, parts_merge_into_the_whole_as_the_manual_says)
{
	const json_t *whole = ctl_json("sweep", "in.y4m", NOISY, "--vary=channel.ber=0.001",
				       "--seed=5", "--runs=7");
	const json_t *parts[] = {
		ctl_json("sweep", "in.y4m", NOISY, "--vary=channel.ber=0.001", "--seed=5",
			 "--runs=3"),
		ctl_json("sweep", "in.y4m", NOISY, "--vary=channel.ber=0.001", "--seed=8",
			 "--runs=4"),
	};
	const double mean = json_number_at(whole, "0.psnr"),
		     deviation = json_number_at(whole, "0.psnr_sd");
	double sum = 0, squares = 0;

	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		const double n = json_number_at(parts[i], "0.run_count"),
			     m = json_number_at(parts[i], "0.psnr");

		sum += n * m;
		squares += (n - 1) * pow(json_number_at(parts[i], "0.psnr_sd"), 2) +
			   n * pow(m - mean, 2);
	}
	cr_assert_gt(deviation, 0);
	cr_assert_float_eq(sum / 7, mean, 1e-6);
	cr_assert_float_eq(sqrt(squares / 6), deviation, 1e-6);
	cr_assert_float_eq(json_number_at(whole, "0.psnr_ci95"), 2.447 * deviation / sqrt(7),
			   1e-3 * deviation);
}

Test(sweep, a_failed_point_is_named_and_the_earlier_rows_are_kept)
{
	struct run *run =
		run_expect(ctl("sweep", "in.y4m", NOISY, "--json", "--vary=channel.ber=0,7"), 2);

	assert_contains(run->err, "at channel.ber=7: ");
	cr_assert_eq(json_array_size(run_json(run)), 1);
	assert_contains(run_expect(ctl("sweep", "in.y4m", "--vary=channel.ber=0"), 2)->err,
			"with --channel");
}

Test(sweep, a_plot_has_a_curve_for_each_pipeline)
{
	AUTO_FREE char *svg = NULL;

	if (run_program("gnuplot", "--version")->status)
		cr_skip_test("gnuplot is not installed");
	ctl_ok("sweep", "in.y4m", NOISY, "--vary=channel.ber=1e-5,1e-3", "--runs=2", "--plot=p.svg",
	       "--compare=first_one:", "--compare=second_one: --conceal none");
	svg = file_read("p.svg", NULL);
	assert_contains(svg, ">first_one<");
	assert_contains(svg, ">second_one<");
	assert_contains(svg, ">0.0001<"); /* a tic that only a logarithmic axis has */
	cr_assert_null(strstr(svg, "scale(0.00)"), "librsvg would draw nothing after this");
}
