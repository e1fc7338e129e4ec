/* The stated limits, but for those on what a header says, which forgery.c has. */
#include <stdio.h>

#include "tests/system/clip.h"
#include "tests/system/relay.h"

SCRATCH_SUITE(limits, 300);

Test(limits, an_endless_input_of_huge_pictures_is_refused_unread)
{
	static const char *const cases[][3] = {
		{ "YUV4MPEG2 W16385 H1\\nFRAME\\n", "", "limit of 16384 a side" },
		{ "YUV4MPEG2 W8193 H8192\\nFRAME\\n", "", "and 67108864 pixels" },
		{ "P5 65536 65536 255\\n", "", "limit of 16384 a side" },
		{ "", "--size 2147483647x2", "limit of 16384 a side" },
		{ "YUV4MPEG2 W7680 H4320\\nFRAME\\n", "--gof 32",
		  "1073741824 samples; lower --gof" },
		{ "YUV4MPEG2 W7680 H4320\\nFRAME\\n", "", "may have 500 MB" },
		{ "YUV4MPEG2 ", "", "header is past the limit of 1048576 bytes" },
	};

	limit_memory("500M");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct run *run = run_shell("wavemendctl encode - a.wvm %s "
						  "< <(printf '%s'; cat /dev/zero)",
						  cases[i][1], cases[i][0]);

		cr_assert_eq(run->status, 1);
		assert_contains(run->err, cases[i][2]);
		assert_small(run);
	}
}

Test(limits, sources_and_substreams_work_up_to_their_limits)
{
	make_clip("in.y4m", 16, 16, 1, 2);
	run_expect(run_shell("wavemendctl encode $(yes in.y4m | head -16) a.wvm --bpp 8"), 0);
	ctl_ok("decode", "a.wvm", "out.y4m", "--source", "16");
	assert_contains(
		run_expect(run_shell("wavemendctl encode $(yes in.y4m | head -17) a.wvm"), 1)->err,
		"at most 16 sources");

	make_clip("in.y4m", 256, 256, 1, 1);
	ctl_ok("encode", "in.y4m", "a.wvm", "--transform", "cdf97:levels=1", "--partitioner",
	       "erc:substreams=4096", "--bpp", "4");
	cr_assert_eq(json_number_at(ctl_json("decode", "a.wvm", "out.y4m"), "substreams"), 4096);
	assert_contains(
		run_expect(ctl("encode", "in.y4m", "a.wvm", "--partitioner", "erc:substreams=4097"),
			   2)
			->err,
		"to 4096");
}

/* The groups are a second long, and come as fast as they can be sent. */
Test(limits, a_flood_of_groups_costs_the_oldest_of_them)
{
	struct run *receiver;
	char url[64];

	make_clip("in.y4m", 16, 16, 1, 400);
	ctl_ok("encode", "in.y4m", "a.wvm", "--gof", "1", "--fps", "1", "--bpp", "8", "--profile",
	       "erc", "--partitioner", "erc:substreams=1");
	snprintf(url, sizeof(url), "udp://127.0.0.1:%u", free_udp_port());
	receiver = receiver_start(url, "out.y4m");
	send_link_frames("a.wvm", url);
	run_await(receiver, "groups are left out");
	run_expect(run_stop(receiver, SIGTERM), 0);
}
