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

Test(pipelines, through_gstreamer)
{
	run_expect(
		run_shell(
			"export GST_REGISTRY=$PWD/registry && "
			"wavemendctl encode in.y4m first.wvm " LOSSLESS " && "
			"./to-gstreamer.sh first.wvm 'matroskamux ! filesink location=film.mkv' && "
			"./from-gstreamer.sh 'filesrc location=film.mkv ! decodebin' "
			"second.wvm " LOSSLESS " && "
			"wavemendctl decode second.wvm out.yuv && " FFMPEG
			"-i in.y4m -f rawvideo in.yuv"),
		0);
	cr_assert(files_equal("in.yuv", "out.yuv"));
}
