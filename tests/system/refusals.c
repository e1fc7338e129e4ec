/* Mistakes get a message that names the cause, and cost nothing. */
#include <stdio.h>

#include "tests/system/clip.h"

SCRATCH_SUITE(refusals, 300);

static void refuse(const char *command, int status, const char *cause)
{
	const struct run *run;

	file_write("out", "precious", 8);
	run = run_expect(run_shell("wavemendctl %s", command), status);
	assert_contains(run->err, cause);
	cr_assert_eq(file_size("out"), 8, "%s", command);
}

Test(refusals, bad_options_are_bad_usage)
{
	static const char *const cases[][2] = {
		{ "--entropy spith", "spiht" },
		{ "--fec rcpc:rate=3/7", "rate=3/7 is not one of" },
		{ "--fec rcpc:list=0", "list=0 is out of range" },
		{ "--fec rcpc:lsit=3", "no parameter 'lsit'" },
		{ "--partitioner erc:substreams=331", "330" },
		{ "--gof 33", "gof=33 is out of range" },
		{ "--bpp -1", "bpp=-1 is out of range" },
		{ "--bpp 0,5", "bpp=0,5 is not a number" },
		{ "--gof 1.5", "gof=1.5 is not a whole number" },
		{ "--bpp 1 --bitrate 1M", "not both" },
		{ "--profile nonesuch", "broadcast" },
		{ "--transform none",
		  "entropy spiht needs wavelet coefficients, which transform none" },
		{ "--profile erc --joint both", "equal does not" },
	};
	char command[256];

	make_clip("in.y4m", 352, 240, 1, 2);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		snprintf(command, sizeof(command), "encode in.y4m out %s", cases[i][0]);
		refuse(command, 2, cases[i][1]);
	}
	ctl_ok("encode", "in.y4m", "a.wvm", "--partitioner", "erc:substreams=330");
	refuse("decode a.wvm out --drop-substream 331", 2, "the stream has 330");
	refuse("decode a.wvm out --source 2", 2, "no source 2");
	refuse("channel a.wvm out", 2, "--channel");
	refuse("simulate in.y4m --arq --channel bsc:ber=0.01 --output out", 2, "--erasure none");
}

Test(refusals, bad_files_and_budgets_are_failures)
{
	make_clip("in.y4m", 96, 64, 1, 16);
	file_write("text", "Dear diary,\n", 12);
	file_write("raw.yuv", "Dear diary,\n", 12);
	file_write("empty", "", 0);
	ctl_ok("encode", "in.y4m", "a.wvm");
	refuse("encode text out", 1, "text: ");
	refuse("encode raw.yuv out", 1, "raw.yuv: is raw video, so give its --size");
	refuse("decode text out", 1, "text: not a wavemend stream");
	refuse("decode empty out", 1, "empty: it is empty");
	refuse("decode in.y4m out", 1, "uncompressed video");
	refuse("encode in.y4m out --bpp 0.002", 1, "too small for its header");
	refuse("encode in.y4m /dev/full", 1, "No space left on device");
	refuse("decode a.wvm /dev/full", 1, "No space left on device");
	refuse("channel a.wvm /dev/full --channel clean", 1, "No space left on device");
	refuse("encode $(printf 'in.y4m %.0s' {1..19}) out", 1,
	       "private daemon can have at most 19");
}

Test(refusals, a_live_job_that_is_refused_leaves_its_output_alone)
{
	make_clip("in.y4m", 64, 48, 1, 2);
	ctl_ok("encode", "in.y4m", "a.wvm");
	refuse("send in.y4m out --fec bogus", 2, "bogus");
	refuse("receive a.wvm out --conceal bogus", 2, "bogus");
}

Test(refusals, a_forgotten_output_costs_no_input)
{
	make_clip("a.y4m", 64, 48, 1, 2);
	run_expect(run_shell("cp a.y4m b.y4m && cp a.y4m b && wavemendctl encode a.y4m a.wvm && "
			     "cp a.wvm b.wvm"),
		   0);
	refuse("encode a.y4m b.y4m", 2, "b.y4m: that is a video");
	refuse("encode a.y4m b", 2, "b: that is a video");
	refuse("send a.y4m b.y4m", 2, "b.y4m: that is a video");
	refuse("encode a.y4m new.mp4", 2, "add one such as out.wvm");
	refuse("decode a.wvm b.wvm", 2, "b.wvm: that names a stream");
	refuse("send a.y4m 127.0.0.1:5004", 2, "udp://127.0.0.1:5004");
	cr_assert(files_equal("a.y4m", "b.y4m") && files_equal("a.y4m", "b"));
	cr_assert(files_equal("a.wvm", "b.wvm"));
}

Test(refusals, a_budget_with_room_for_nothing_but_the_header_gets_a_warning)
{
	const struct run *run;
	char bpp[16];
	int bits = 8;

	file_write("in.pgm", "P5 1 1 255\n\x20", 12);
	do {
		cr_assert_lt(bits += 64, 8000);
		snprintf(bpp, sizeof(bpp), "%d", bits);
		run = ctl("encode", "in.pgm", "a.wvm", "--bpp", bpp);
	} while (run->status);
	assert_contains(run->err, "plain grey");
	cr_assert_str_empty(ctl_ok("encode", "in.pgm", "a.wvm", "--bpp", "8000")->err);
}

Test(refusals, a_last_group_too_poor_for_a_header_still_counts_its_frames)
{
	make_clip("in.y4m", 16, 16, 1, 17);
	assert_contains(ctl_ok("encode", "in.y4m", "a.wvm")->err, "too small for a header");
	cr_assert_leq(file_size("a.wvm"), 16 * 16 * 17 / 8);
	ctl_ok("decode", "a.wvm", "out.y4m");
	cr_assert_eq(file_frames("out.y4m"), 17);

	/* Too poor even for a prefix, which would take the stream past its budget. */
	refuse("encode in.y4m out --bpp 0.4", 1, "too small for its header");
}
