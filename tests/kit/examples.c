/* The example plugins and the guide work outside the tree, from the installed headers alone. */
#include "tests/support/bus.h"

static void install_headers(void)
{
	AUTO_FREE char *stage = NULL;

	scratch_enter();
	test_plain_build_only();
	run_expect(run_shell("MAKEFLAGS= make -s -C \"$WAVEMEND_BUILD\" DESTDIR=$PWD/stage "
			     "install-abiHEADERS install-pkgconfigDATA && "
			     "sed -E \"s,^([a-z_]+)=/,\\1=$PWD/stage/,; s,^worker=.*,worker=%s,\" "
			     "$(find stage -name '*.pc') >stage/wavemend-1.pc",
			     build_path("wavemend-worker")),
		   0);
	stage = realpath("stage", NULL);
	cr_assert_not_null(stage);
	setenv("PKG_CONFIG_LIBDIR", stage, 1);
}

TestSuite(examples, .init = install_headers, .fini = scratch_leave, .timeout = 600);

static double psnr_with(const char *options)
{
	struct run *run = run_shell("wavemendctl simulate in.y4m --json --plugin-dir plugins "
				    "--profile erc --gof 8 --bpp 4 --frame-size 200 %s",
				    options);

	return json_number_at(run_json(run_expect(run, 0)), "sources.0.psnr.y.mean");
}

static void assert_errors_outlast_debugging(void)
{
	struct run *run = run_shell(
		"seq 2000 | awk '{ printf \"<%%d>%%0100d\\n\", 3 + $1 %% 5, $1 }' >app.log && "
		"wavemendctl simulate app.log --json --plugin-dir plugins --profile tv "
		"--payload log --overhead 0.8 --design erasure:loss=0.03,upto=0.5 "
		"--channel erasure:loss=0.3");
	const json_t *report = run_json(run_expect(run, 0));

	cr_assert_eq(json_number_at(report, "ranks.0.survived"), 1);
	cr_assert_lt(json_number_at(report, "ranks.4.survived"), 0.5);
}

#define assert_better(better, worse, decibels) \
	cr_assert_gt(psnr_with(better), psnr_with(worse) + (decibels))

Test(examples, each_plugin_builds_passes_the_check_and_does_its_job)
{
	const struct wm_format format = test_format(96, 64, 3, 8);

	run_expect(run_shell("cp -r --no-preserve=mode '%s' . && "
			     "MAKEFLAGS= make -s -C plugins CFLAGS='-O1 -Wall -Wextra -pedantic "
			     "-Werror'",
			     source_path("examples/plugins")),
		   0);
	run_expect(run_shell("wavemendctl check plugins/*.so | grep -c contract | grep -x 6"), 0);
	write_test_video("in.y4m", &format, 8, 1);

#define ONE_LOST "--drop-substream 2 --transform cdf97:levels=2 "
	assert_better(ONE_LOST "--partitioner diagonal --conceal nearest",
		      ONE_LOST "--partitioner diagonal --conceal none", 4.2);
	assert_better("--entropy runs", "--entropy spiht", -2.3);
	assert_better("--entropy runs", "--entropy runs --bpp 1", 8.8);
	assert_better("--channel bsc:ber=0.005 --allocator uep --fec repeat --runs 16",
		      "--channel bsc:ber=0.005 --fec crc:packet=256 --runs 16", 13.7);
	assert_better("--channel outage:period=20,length=4 --fec crc --erasure rs --runs 16",
		      "--channel outage:period=20,length=4 --fec crc --runs 16", 19.1);
	assert_errors_outlast_debugging();
}

Test(examples, the_guide_goes_from_an_empty_folder_to_a_live_swap_and_a_debugger)
{
	struct run *run;

	bus_start();
	run = run_shell(
		"sed -n '/^```sh$/,/^```$/{/^```/!p}' '%s' | sed 's/:5004/:%u/' >guide.sh && "
		"mkdir empty && cd empty && bash -e ../guide.sh",
		source_path("docs/plugins.md"), free_udp_port());
	run_expect(run, 0);
	assert_contains(run->out, "partitioner       columns");
	assert_contains(run->out, "assign (self=");
	assert_contains(run->out, "columns-mine, concurrency: passed");
	cr_assert_gt(file_size("empty/out.y4m"), 176 * 144);
	cr_assert_gt(file_size("empty/clip.wvm"), 0);
}
