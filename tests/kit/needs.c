/* A plugin's need for soft values or for 16-bit coefficients is met, or the job is refused. */
#include "tests/support/bus.h"

static struct run *server;

static void set_up(void)
{
	const struct wm_format format = test_format(48, 32, 1, 8);

	scratch_enter();
	write_test_video("in.y4m", &format, 2, 1);
	bus_start();
	bus_add_module("tests/plugins/needy.so");
	server = bus_start_daemon("--user", "");
}

static void tear_down(void)
{
	bus_stop_daemon(server);
	scratch_leave();
}

TestSuite(needs, .init = set_up, .fini = tear_down, .timeout = 300);

#define SOFT   "awgn:ebn0=20"
#define HARD   "bsc:ber=0.001"
#define ENCODE "encode", "in.y4m", "a.wvm", "--profile", "erc", "--bpp", "8"
#define LOSSLESS                                                                             \
	"encode", "in.y4m", "a.wvm", "--profile", "erc", "--transform", "legall53", "--bpp", \
		"unlimited"

#define assert_refused(run, reason) assert_contains(run_expect(run, 2)->err, reason)

Test(needs, a_sender_is_refused_unless_its_design_gives_soft_values)
{
	assert_refused(ctl(ENCODE, "--fec", "slicer"),
		       "fec slicer needs soft values, which channel clean does not give");
	assert_refused(ctl(ENCODE, "--fec", "slicer", "--design", HARD),
		       "fec slicer needs soft values, which channel bsc does not give");
	assert_refused(ctl("simulate", "in.y4m", "--bpp", "8", "--profile", "erc", "--fec",
			   "slicer", "--channel", HARD),
		       "fec slicer needs soft values, which channel bsc does not give");
	ctl_ok(ENCODE, "--fec", "slicer", "--design", SOFT);
	ctl_ok(ENCODE, "--fec", "slicer", "--design", SOFT, "--design", HARD);
}

Test(needs, a_decoder_makes_soft_values_of_hard_bits_only_for_an_fec_that_needs_them)
{
	ctl_ok(LOSSLESS, "--fec", "slicer", "--design", SOFT);
	ctl_ok("decode", "a.wvm", "out.y4m");
	cr_assert(files_equal("in.y4m", "out.y4m"));

	ctl_ok(LOSSLESS, "--fec", "undeclared:insist=1", "--design", SOFT);
	assert_contains(run_expect(ctl("decode", "a.wvm", "out.y4m"), 1)->err,
			"got no soft values");
}

Test(needs, a_resent_packet_has_soft_values_too)
{
	ctl_ok("simulate", "in.y4m", "--profile", "erc", "--bpp", "16", "--frame-size", "128",
	       "--fec", "slicer", "--design", SOFT, "--channel", "erasure:loss=0.2", "--arq");
}

Test(needs, a_channel_that_needs_soft_values_must_follow_one_that_gives_them)
{
#define CHANNEL "channel", "a.wvm", "b.wvm", "--channel"
	static const char reason[] =
		"channel halver needs soft values, which no channel before it gives";

	assert_refused(ctl(ENCODE, "--design", "halver"), reason);
	ctl_ok(LOSSLESS);
	assert_refused(ctl(CHANNEL, "halver"), reason);
	assert_refused(ctl(CHANNEL, HARD, "--channel", "halver"), reason);
	assert_refused(ctl(CHANNEL, "halver", "--channel", SOFT), reason);
	ctl_ok(CHANNEL, SOFT, "--channel", "halver");
	ctl_ok("decode", "b.wvm", "out.y4m");
	cr_assert(files_equal("in.y4m", "out.y4m"));
}

Test(needs, narrow_coefficients_must_be_offered_by_a_stage)
{
	static const char reason[] = "conceal narrow needs support for 16-bit coefficients, which "
				     "entropy zeroblock does not give";

	ctl_ok(ENCODE, "--entropy", "spiht", "--conceal", "narrow");
	ctl_ok("decode", "a.wvm", "out.y4m");
	assert_refused(ctl(ENCODE, "--entropy", "zeroblock", "--conceal", "narrow"), reason);
	ctl_ok(ENCODE, "--entropy", "zeroblock");
	assert_refused(ctl("decode", "a.wvm", "out.y4m", "--conceal", "narrow"), reason);
}
