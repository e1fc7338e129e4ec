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
	file_write("empty", "", 0);
	ctl_ok("encode", "in.y4m", "a.wvm");
	refuse("encode text out", 1, "text: ");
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
