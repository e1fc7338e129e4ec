/* The example pipelines carry pictures to and from FFmpeg and GStreamer unchanged. */
#include "tests/support/run.h"

#define LOSSLESS "--transform legall53 --erasure none --bpp unlimited"

static void set_up(void)
{
	/* Neither its rows nor its chroma rows fill GStreamer's words. */
	const struct wm_format format = test_format(70, 46, 3, 8);

	scratch_enter();
	test_plain_build_only();
	write_test_video("in.y4m", &format, 5, 1);
	run_expect(run_shell("ln -s '%s'/*.sh .", source_path("examples/pipelines")), 0);
}

TestSuite(pipelines, .init = set_up, .fini = scratch_leave, .timeout = 300);

#define FFMPEG "ffmpeg -nostdin -loglevel error "

Test(pipelines, through_ffmpeg_at_ten_bits)
{
	run_expect(run_shell(FFMPEG "-i in.y4m -pix_fmt yuv422p10le -c:v ffv1 'a film.mkv' "
				    "-pix_fmt yuv422p10le -f rawvideo in.yuv && "
				    "./from-ffmpeg.sh 'a film.mkv' s.wvm " LOSSLESS " && "
				    "./to-ffmpeg.sh s.wvm -f rawvideo out.yuv"),
		   0);
	cr_assert_eq(file_size("out.yuv"), 70 * 46 * 2 * 2 * 5);
	cr_assert(files_equal("in.yuv", "out.yuv"));
}

Test(pipelines, through_ffmpeg_live)
{
	const uint16_t port = free_udp_port();

	/* The receiver may start late, and then joins at a later group. */
	run_expect(run_shell(FFMPEG
			     "-stream_loop 19 -i in.y4m -c:v ffv1 long.mkv && "
			     "{ ./to-ffmpeg.sh udp://127.0.0.1:%u -f rawvideo out.yuv & } && "
			     "./from-ffmpeg.sh long.mkv udp://127.0.0.1:%u --gof 5 " LOSSLESS
			     " && wait $! && " FFMPEG "-i in.y4m -f rawvideo in.yuv && "
			     "tail -c $(stat -c %%s in.yuv) out.yuv >last.yuv",
			     port, port),
		   0);
	cr_assert(files_equal("in.yuv", "last.yuv"));
}

#define GSTREAMER "export GST_REGISTRY=$PWD/registry && "

Test(pipelines, to_gstreamer_at_a_size_that_it_would_pad)
{
	run_expect(run_shell(GSTREAMER "wavemendctl encode in.y4m s.wvm " LOSSLESS " && "
				       "./to-gstreamer.sh s.wvm 'video/x-raw,format=AYUV ! "
				       "filesink location=ours' && " FFMPEG
				       "-i in.y4m -vf extractplanes=y -f rawvideo in.y && " FFMPEG
				       "-f rawvideo -pix_fmt argb -s 70x46 -i ours "
				       "-vf extractplanes=r -f rawvideo out.y"),
		   0);
	cr_assert_eq(file_size("out.y"), 70 * 46 * 5);
	cr_assert(files_equal("in.y", "out.y"));
}

Test(pipelines, through_gstreamer)
{
	const struct wm_format format = test_format(72, 46, 3, 8);

	write_test_video("in.y4m", &format, 5, 1);
	run_expect(
		run_shell(
			GSTREAMER
			"wavemendctl encode in.y4m first.wvm " LOSSLESS " && "
			"./to-gstreamer.sh first.wvm 'matroskamux ! filesink location=film.mkv' && "
			"./from-gstreamer.sh 'filesrc location=film.mkv ! decodebin' "
			"second.wvm " LOSSLESS " && "
			"wavemendctl decode second.wvm out.yuv && " FFMPEG
			"-i in.y4m -f rawvideo in.yuv"),
		0);
	cr_assert(files_equal("in.yuv", "out.yuv"));
}

Test(pipelines, from_gstreamer_a_size_that_it_would_pad_is_scaled)
{
	const json_t *report;

	run_expect(run_shell(GSTREAMER "./from-gstreamer.sh 'videotestsrc num-buffers=3 ! "
				       "video/x-raw,width=854,height=480' s.wvm"),
		   0);
	report = ctl_json("info", "s.wvm");
	cr_assert_eq(json_number_at(report, "sources.0.width"), 856);
	cr_assert_eq(json_number_at(report, "sources.0.frames"), 3);
	cr_assert_str_eq(json_string_value(json_at(report, "sources.0.frame_rate")), "30/1");
}
