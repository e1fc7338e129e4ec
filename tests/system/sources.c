/* Several programmes of different sizes, frame rates and lengths in one stream. */
#include <math.h>
#include <stdio.h>

#include "tests/system/relay.h"
#include "tests/system/station.h"

SCRATCH_SUITE(sources, 3600);

#define PROGRAMMES "1.y4m", "2.y4m", "3.y4m"
#define WITH_SPIHT "--entropy", "spiht", "--transform", "cdf97", "--partitioner", "erc:substreams=1"

static const char *const joints[] = { "none", "sources", "time", "both" };

/* The first is easy and the second hard; the third has an easy half and a hard one. */
static const struct programme {
	uint32_t width, height, planes, rate, frames;
	uint32_t contrast[2]; /* in eighths, for each half */
} programmes[] = {
	{ 96, 64, 3, 25, 10, { 1, 1 } },
	{ 80, 72, 1, 10, 2, { 8, 8 } },
	{ 71, 57, 1, 30, 8, { 1, 8 } },
};

static void write_programme(const char *path, const struct programme *programme)
{
	struct wm_format format =
		test_format(programme->width, programme->height, programme->planes, 8);
	const size_t size = format_frame_size(&format);
	AUTO_FREE uint8_t *video = test_video(&format, programme->frames, programme->rate);
	FILE *file = fopen(path, "we");

	cr_assert_not_null(file);
	fprintf(file, "YUV4MPEG2 W%u H%u F%u:1 C%s\n", format.width, format.height, programme->rate,
		format.planes > 1 ? "420jpeg" : "mono");
	for (uint32_t t = 0; t < programme->frames; t++) {
		const int contrast = (int)programme->contrast[2 * t / programme->frames];

		fputs("FRAME\n", file);
		for (size_t i = 0; i < size; i++)
			fputc(128 + (video[t * size + i] - 128) * contrast / 8, file);
	}
	fclose(file);
}

/* Returns their pixels. */
static double write_programmes(void)
{
	static const char *const paths[] = { PROGRAMMES };
	double pixels = 0;

	for (size_t i = 0; i < ARRAY_SIZE(programmes); i++) {
		write_programme(paths[i], &programmes[i]);
		pixels += programmes[i].width * programmes[i].height * programmes[i].frames;
	}
	return pixels;
}

static double of_source(const json_t *report, size_t index, const char *path)
{
	return json_number_at(json_array_get(json_at(report, "sources"), index), path);
}

static void assert_fills(double bytes, double budget)
{
	cr_assert(bytes <= budget + 1e-6 && bytes >= 0.99 * budget, "%.0f bytes of %.1f", bytes,
		  budget);
}

static void check_decoded(const json_t *simulated, size_t index)
{
	const struct programme *programme = &programmes[index];
	AUTO_CLIP struct clip out = { 0 };
	char number[8], source[16];

	snprintf(number, sizeof(number), "%zu", index + 1);
	snprintf(source, sizeof(source), "%zu.y4m", index + 1);
	ctl_ok("decode", "a.wvm", "out.y4m", "--source", number);
	out = clip_read("out.y4m");
	cr_assert_eq(out.format.rate_num, programme->rate * out.format.rate_den);
	cr_assert_float_eq(files_psnr(source, "out.y4m"),
			   of_source(simulated, index, "psnr.y.mean"), 1e-6);
}

Test(sources, each_programme_decodes_as_simulate_says)
{
	static const double floors[] = { 47.9, 42.6, 45.6 };
	double squared_error = 0, samples = 0;
	const json_t *report;

	write_programmes();
	ctl_ok("encode", PROGRAMMES, "a.wvm", "--profile", "jscc", "--bpp", "2");
	report = ctl_json("simulate", PROGRAMMES, "--profile", "jscc", "--bpp", "2");
	for (size_t i = 0; i < ARRAY_SIZE(programmes); i++) {
		const struct programme *programme = &programmes[i];
		const double count = (programme->planes > 1 ? 1.5 : 1) * programme->width *
				     programme->height * programme->frames;

		check_decoded(report, i);
		assert_at_least(of_source(report, i, "psnr.y.mean"), floors[i]);
		squared_error += count * of_source(report, i, "mse");
		samples += count;
	}
	cr_assert_float_eq(json_number_at(report, "mse"), squared_error / samples, 1e-6);
}

Test(sources, every_strategy_fills_the_budget_with_either_coder_and_under_parity)
{
	const double pixels = write_programmes();

	for (size_t i = 0; i < ARRAY_SIZE(joints); i++) {
		ctl_ok("encode", PROGRAMMES, "a.wvm", "--profile", "jscc", "--joint", joints[i],
		       "--bpp", "1.5", "--window", "3");
		assert_fills((double)file_size("a.wvm"), 1.5 * pixels / 8);
		ctl_ok("encode", PROGRAMMES, "a.wvm", "--joint", joints[i], "--bpp", "1.5", "--gof",
		       "2", "--frame-size", "200", "--partitioner", "erc:substreams=2");
		assert_fills((double)file_size("a.wvm"), 1.5 * pixels / 8);
	}
}

Test(sources, each_strategy_moves_bytes_only_where_it_may_and_gains_by_it)
{
	const json_t *reports[ARRAY_SIZE(joints)];
	double mse[ARRAY_SIZE(joints)];

	write_programmes();
	for (size_t i = 0; i < ARRAY_SIZE(joints); i++) {
		const bool across = i % 2;

		reports[i] = ctl_json("simulate", PROGRAMMES, "--profile", "jscc", WITH_SPIHT,
				      "--bpp", "1.5", "--joint", joints[i]);
		mse[i] = json_number_at(reports[i], "mse");
		if (across)
			cr_assert(of_source(reports[i], 0, "bpp") < 1.4 &&
				  of_source(reports[i], 1, "bpp") > 1.6);
		for (size_t s = 0; !across && s < ARRAY_SIZE(programmes); s++)
			cr_assert_float_eq(of_source(reports[i], s, "bpp"), 1.5, 0.015);
		if (i)
			cr_assert_float_eq(json_number_at(reports[i], "gains.quality_db"),
					   10 * log10(mse[0] / mse[i]), 0.01);
	}
	cr_assert(mse[1] < mse[0] && mse[2] < mse[0] && mse[3] < MIN(mse[1], mse[2]));
	cr_assert_lt(of_source(reports[2], 2, "mse_variance"),
		     of_source(reports[0], 2, "mse_variance") / 2);
}

/* Two alike share 0.2 s, and then one has the link to itself for 0.6 s. */
Test(sources, one_that_ends_early_hands_on_its_share_of_the_bit_rate)
{
	const double second = 400e3 / 8;

	make_clip("short.y4m", 128, 96, 1, 5);
	make_clip("long.y4m", 128, 96, 1, 20);
	for (size_t i = 0; i < ARRAY_SIZE(joints); i++) {
		const json_t *report =
			ctl_json("encode", "short.y4m", "long.y4m", "a.wvm", "--profile", "jscc",
				 WITH_SPIHT, "--bitrate", "400k", "--joint", joints[i]);

		assert_fills((double)file_size("a.wvm"), 0.8 * second);
		assert_at_least(of_source(report, 1, "bytes"), (i ? 0.6 : 0.699) * second);
	}
}

static long peak_kib(int frames, int window)
{
	return run_expect(
		       run_shell("{ echo 'YUV4MPEG2 W512 H512 F25:1 Cmono'; for ((i = 0; i < %d; "
				 "i++)); do echo FRAME; cat frame; done; } | wavemendctl encode - "
				 "a.wvm --gof 1 --bpp 0.05 --joint time --window %d",
				 frames, window),
		       0)
		->peak_kib;
}

Test(sources, memory_grows_with_the_window_and_not_with_the_length)
{
	const struct wm_format format = test_format(512, 512, 1, 8);
	AUTO_FREE uint8_t *frame = NULL;
	const long held = 64 * 512 * 512 / 1024;
	long brief;

	if (SANITIZED)
		cr_skip_test("the sanitizer holds on to freed memory");
	frame = test_video(&format, 1, 1);
	file_write("frame", frame, format_frame_size(&format));
	brief = peak_kib(8, 4);
	cr_assert_lt(peak_kib(72, 4), brief + held / 8);
	cr_assert_gt(peak_kib(72, 72), brief + held / 2);
}

Test(sources, each_receiver_picks_its_programme_from_what_is_sent)
{
	write_programmes();
	run_expect(
		run_shell("wavemendctl send ?.y4m - --profile jscc --bpp 2 >sent.wvm && "
			  "for n in 1 2 3; do wavemendctl decode sent.wvm stored$n --source $n && "
			  "wavemendctl receive sent.wvm live$n --source $n && "
			  "cmp stored$n live$n || exit; done"),
		0);
}

static void write_flat(const char *path, int value)
{
	run_expect(run_shell("{ echo 'YUV4MPEG2 W48 H32 F25:1 Cmono'; echo FRAME; "
			     "head -c 1536 /dev/zero | tr '\\0' '\\%o'; } >%s",
			     value, path),
		   0);
}

Test(sources, a_running_receiver_changes_programme)
{
	static const int shown[] = { 40, 200, 40 };
	AUTO_CLIP struct clip out = { 0 };
	struct run *daemon, *receiver;
	size_t turn = 0;
	char url[64];

	write_flat("dark.y4m", shown[0]);
	write_flat("light.y4m", shown[1]);
	bus_start();
	daemon = bus_start_daemon("--user", "");
	snprintf(url, sizeof(url), "udp://127.0.0.1:%u", free_udp_port());
	receiver = receiver_start(url, "out.y4m", "--name", "rx");
	ctl_ok("send", "dark.y4m", "light.y4m", url, "--profile", "jscc", "--bpp", "8", "--loop",
	       "--name", "tx", "--detach");
	await_fresh_frames(5);
	ctl_ok("swap", "rx", "source=2");
	await_fresh_frames(25);
	ctl_ok("swap", "rx", "source=1");
	await_fresh_frames(25);
	ctl_ok("stop", "rx");
	ctl_ok("stop", "tx");
	run_expect(run_wait(receiver), 0);
	bus_stop_daemon(daemon);

	out = clip_read("out.y4m");
	for (uint32_t t = 0; t < out.frames; t++) {
		turn += t && !clip_frames_equal(&out, t, &out, t - 1);
		cr_assert_lt(turn, ARRAY_SIZE(shown));
		cr_assert_leq(abs(*clip_frame(&out, t) - shown[turn]), 1, "in frame %u", t);
	}
	cr_assert_eq(turn, 2);
}
