/* Bash completion knows the commands, options, plugins, parameters and jobs. */
#include "tests/support/bus.h"

SCRATCH_SUITE(completion, 300);

/* What Tab offers at the end of the line, sorted and joined by spaces. */
static const char *offers(const char *line)
{
	return run_expect(
		       run_shell(
			       ". '%s'; COMP_LINE='wavemendctl %s' COMP_POINT=9999; _wavemendctl; "
			       "printf '%%s\\n' \"${COMPREPLY[@]}\" | LC_ALL=C sort -u | paste -sd "
			       "' ' | tr -d '\\n'",
			       source_path("ctl/completion.bash"), line),
		       0)
		->out;
}

Test(completion, offers_what_fits_the_place_on_the_line)
{
	static const char *const cases[][2] = {
		{ "ch", "channel check" },
		{ "--json s", "send simulate status stop swap sweep" },
		{ "encode --fr", "--frame-size" },
		{ "decode --fr", "" },
		{ "encode --gof 8 cl", "clip.y4m" },
		{ "encode --gof ", "" },
		{ "encode --fec rc", "rcpc rcpt" },
		{ "encode --fec=rcpc:", "list= packet= rate=" },
		{ "encode --fec rcpc:list=4,rate=4/1", "4/10 4/11" },
		{ "encode --fec rcpc:list=4,r", "4,rate=" },
		{ "encode --entropy spiht:raw=", "no yes" },
		{ "encode --design bsc+gi", "bsc+gilbert" },
		{ "simulate --channel trace:file=cl", "clip.y4m" },
		{ "encode --profile b", "broadcast" },
		{ "encode \"sp", "sp ace.y4m" },
		{ "encode sp\\ a", "sp ace.y4m" },
		{ "encode -- -d", "-d.y4m" },
		{ "encode --format yuv422p1", "yuv422p10le yuv422p12le yuv422p16le" },
		{ "encode --fec rcpc-", "rcpc-stock" },
		{ "inspect fec/rc", "fec/rcpc fec/rcpt" },
		{ "stop my", "my \"box\"" },
		{ "inspect dir", "directional" },
		{ "reload fec-rc", "fec-rcpc fec-rcpt" },
		{ "swap t", "test tv" },
		{ "tune t", "test tv" },
		{ "tune tv --w", "--wait" },
		{ "swap tv bi", "bitrate=" },
		{ "swap tv fec=crc:b", "bits=" },
		{ "stop tv ", "" },
		{ "encode --plugin-dir more --fec fau", "faulty" },
	};
	const struct wm_format format = test_format(16, 16, 1, 8);
	struct run *daemon;

	test_plain_build_only();
	write_test_video("clip.y4m", &format, 2, 1);
	run_expect(run_shell("touch 'sp ace.y4m' ./-d.y4m && mkdir more && cp '%s' more",
			     build_path("tests/plugins/faulty.so")),
		   0);
	bus_start();
	daemon = bus_start_daemon("--user", "");
	ctl_ok("send", "clip.y4m", "/dev/null", "--bpp=8", "--loop", "--detach", "--name=tv");
	ctl_ok("send", "clip.y4m", "/dev/null", "--bpp=8", "--loop", "--detach", "--name=test");
	ctl_ok("send", "clip.y4m", "/dev/null", "--bpp=8", "--loop", "--detach",
	       "--name=my \"box\"");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *offered = offers(cases[i][0]);

		cr_expect_str_eq(offered, cases[i][1], "'%s' gave '%s'", cases[i][0], offered);
	}
	bus_stop_daemon(daemon);
}
