/* Streams with payloads keep decoding. The hashes are of what went in.
 *
 * payload-mpegts.1.wvm is a second of FFmpeg's testsrc2 and sine as H.264 and MP2, with null
 * packets. payload-datagram.1.wvm is the output of `seq 1 700`. sound.wvm is streams/source.yuv
 * with a sine as MP2. */
#include "tests/support/run.h"

SCRATCH_SUITE(format_2_payloads, 120);

#define PINNED(name) source_path("tests/frozen/format-2/" name)

static void assert_hash(const char *command, const char *hash)
{
	assert_contains(run_expect(run_shell("%s | sha256sum", command), 0)->out, hash);
}

static void assert_gives(const char *stream, const char *hash)
{
	ctl_ok("decode", stream, "out");
	assert_hash("cat out", hash);
	cr_assert_gt(json_number_at(ctl_json("channel", stream, "damaged.wvm",
					     "--channel=erasure:loss=0.1"),
				    "link_frames_lost"),
		     0);
	ctl_ok("decode", "damaged.wvm", "out");
	assert_hash("cat out", hash);
}

Test(format_2_payloads, a_transport_stream_comes_out_as_it_went_in)
{
	assert_gives(PINNED("payload-mpegts.1.wvm"),
		     "438412b8aa2dcf0897324f11735bfca9d736d3d56e3e22d1a7b9f1cae0e25128");
}

Test(format_2_payloads, datagrams_come_out_as_they_went_in)
{
	assert_gives(PINNED("payload-datagram.1.wvm"),
		     "fea52278a2a3d2ed1c8078ace15d79d34a1b26b35fdce8c59e2823585b0fd07c");
}

/* Of its day, and 0.5% more for a decoder that rounds otherwise. */
#define SQUARED_ERROR (1244529 * 1.005)

Test(format_2_payloads, pictures_with_sound_decode_as_well_as_they_did)
{
	ctl_ok("decode", PINNED("sound.wvm"), "out.yuv");
	cr_assert_leq(
		files_squared_error("out.yuv", source_path("tests/frozen/streams/source.yuv")),
		SQUARED_ERROR);
}

Test(format_2_payloads, their_sound_keeps_its_bytes_and_its_times)
{
	if (file_size(build_path("wavemend-av")) < 0)
		cr_skip_test("this build has no libavformat");
	ctl_ok("decode", PINNED("sound.wvm"), "out.mkv");
	assert_hash("ffmpeg -v error -i out.mkv -map 0:a -c copy -f data -",
		    "4242134b73472e4a9e2017e84668ade332045e5c43181c05e94ae5125086ca71");
	cr_assert_str_eq(run_shell("ffprobe -v error -show_entries packet=pts -of csv=p=0 out.mkv "
				   "| sort -n | xargs")
				 ->out,
			 "0 15 36 55 72 95 108 135 144\n");
}
