/* A stream of format 2, with time stamps, keeps decoding. overlap.wvm is streams/source.yuv three
 * times over, with --gof 2 --latency 0.6 --bpp 8 --frame-size 256 --design erasure:loss=0.3. */
#include "tests/support/run.h"

SCRATCH_SUITE(format_2, 120);

#define STREAM source_path("tests/frozen/format-2/overlap.wvm")

/* Of its day, and 0.5% more for a decoder that rounds otherwise. */
#define SQUARED_ERROR (570237 * 1.005)

static void assert_decodes(const char *stream)
{
	run_expect(run_shell("cat '%1$s' '%1$s' '%1$s' >in.yuv",
			     source_path("tests/frozen/streams/source.yuv")),
		   0);
	ctl_ok("decode", stream, "out.yuv", "--conceal", "none");
	cr_assert_leq(files_squared_error("out.yuv", "in.yuv"), SQUARED_ERROR);
}

Test(format_2, groups_that_overlap_decode_as_well_as_they_did_clean_and_damaged)
{
	assert_decodes(STREAM);
	ctl_ok("channel", STREAM, "damaged.wvm", "--channel", "erasure:loss=0.25");
	assert_decodes("damaged.wvm");
}

Test(format_2, the_version_and_the_latency_are_read)
{
	const json_t *info = ctl_json("info", STREAM);

	cr_assert_eq(json_number_at(info, "version"), 2);
	cr_assert_float_eq(json_number_at(info, "latency"), 0.6, 1e-9);
	cr_assert_eq(json_number_at(info, "sources.0.link_frames_lost"), 0);
}
