/* Streams that were cut, overwritten, shuffled or thinned out. */
#include "link/frame.h"
#include "tests/system/clip.h"

#define FRAMES 24
#define GOF    8

SCRATCH_SUITE(damage, 1200);

static const char *const pipelines[] = {
	"--profile erc",
	"--profile broadcast",
	"--profile erc --fec crc:bits=0",
	("--profile erc --fec crc:bits=0 --entropy spiht:raw=yes --transform legall53 "
	 "--conceal directional"),
	"--erasure rs --fec crc:bits=0 --allocator equal",
};

static uint8_t *make_stream(const char *options, size_t *size)
{
	make_clip("in.y4m", 128, 96, 3, FRAMES);
	run_expect(run_shell("wavemendctl encode in.y4m a.wvm --gof %d %s", GOF, options), 0);
	ctl_ok("decode", "a.wvm", "whole.y4m");
	return (uint8_t *)file_read("a.wvm", size);
}

/* Where the group that starts with this picture does, or the end. */
static size_t group_offset(const uint8_t *stream, size_t size, uint32_t picture)
{
	struct frame frame;
	size_t at = 0;

	for (size_t next = 0;
	     frame_next(stream, size, &next, &frame) && frame.prefix.picture < picture;)
		at = next;
	return at;
}

Test(damage, a_longer_prefix_never_looks_worse_and_whole_groups_are_untouched)
{
	size_t size;
	AUTO_FREE uint8_t *stream = make_stream("--profile erc", &size);
	AUTO_CLIP struct clip in = clip_read("in.y4m"), whole = clip_read("whole.y4m");
	const size_t first = group_offset(stream, size, GOF);
	double before = 0;

	for (size_t cut = 400; cut < size; cut += cut / 2 + 1) {
		file_write("cut.wvm", stream, cut);
		assert_contains(ctl_ok("decode", "cut.wvm", "out.y4m")->err, "damaged");
		{
			AUTO_CLIP struct clip out = clip_read("out.y4m");

			cr_assert_eq(out.frames, GOF * (1 + cut / first));
			assert_at_least(clip_frame_psnr(&in, 3, &out, 3), before);
			before = clip_frame_psnr(&in, 3, &out, 3);
			cr_assert_eq(clip_frames_equal(&whole, 3, &out, 3), cut >= first);
		}
	}
}

static void assert_survives(const uint8_t *stream, size_t size, bool must_decode)
{
	const struct run *run;

	file_write("bad.wvm", stream, size);
	run = ctl("decode", "bad.wvm", "out.y4m");
	cr_assert(run->status == 0 || (run->status == 1 && !must_decode), "%s", run->err);
	if (run->status)
		cr_assert(strstr(run->err, "too damaged") || strstr(run->err, "link frame") ||
				  strstr(run->err, "empty"),
			  "%s", run->err);
	else
		cr_assert(must_decode ? file_frames("out.y4m") == FRAMES
				      : file_frames("out.y4m") <= FRAMES);
}

Test(damage, any_cut_and_any_overwritten_bytes_decode_to_what_can_be_had)
{
	uint64_t seed = 1;

	for (size_t i = 0; i < ARRAY_SIZE(pipelines); i++) {
		size_t size;
		AUTO_FREE uint8_t *stream = make_stream(pipelines[i], &size), *copy = malloc(size);

		for (uint32_t trial = 0; trial < test_effort(SANITIZED ? 2 : 4, 60); trial++) {
			const uint32_t spots = 1u << test_random(&seed) % 9;

			assert_survives(stream, test_random(&seed) % (trial % 2 ? size : 300),
					false);
			memcpy(copy, stream, size);
			for (uint32_t k = 0; k < spots; k++) {
				const size_t length = 1 + test_random(&seed) % (512 / spots);

				test_random_bytes(
					&seed, copy + test_random(&seed) % (size - length), length);
			}
			assert_survives(copy, size, true);
		}
	}
}

Test(damage, bytes_that_go_missing_or_creep_in_cost_only_their_link_frame)
{
	size_t size;
	AUTO_FREE uint8_t *stream = make_stream("--profile broadcast", &size);
	const json_t *report;

	run_expect(
		run_shell("{ echo junk; head -c 3000 a.wvm; tail -c +3100 a.wvm | head -c 14000; "
			  "echo WMWMWM; tail -c +17100 a.wvm; } >bad.wvm"),
		0);
	report = ctl_json("decode", "bad.wvm", "out.y4m");
	cr_assert_eq(json_number_at(report, "link_frames_lost"), 0);
	cr_assert_eq(json_number_at(report, "packets_failed"), 2);
	cr_assert_eq(file_frames("out.y4m"), FRAMES);
}

Test(damage, a_lost_group_repeats_the_last_picture_or_is_grey_if_there_is_none)
{
	size_t size;
	AUTO_FREE uint8_t *stream = make_stream("--profile erc", &size);
	AUTO_CLIP struct clip whole = clip_read("whole.y4m");

	for (uint32_t lost = 0; lost < 2; lost++) {
		run_expect(run_shell("{ head -c %zu a.wvm; tail -c +%zu a.wvm; } | wavemendctl "
				     "decode - out.y4m",
				     group_offset(stream, size, lost * GOF),
				     group_offset(stream, size, (lost + 1) * GOF) + 1),
			   0);
		{
			AUTO_CLIP struct clip out = clip_read("out.y4m");

			cr_assert_eq(out.frames, FRAMES);
			for (uint32_t t = 0; t < FRAMES; t++) {
				if (t / GOF != lost)
					cr_assert(clip_frames_equal(&out, t, &whole, t));
				else if (lost)
					cr_assert(clip_frames_equal(&out, t, &whole, GOF - 1));
				else
					cr_assert_eq(clip_frame(&out, t)[t], 128);
			}
		}
	}
}

Test(damage, streams_laid_end_to_end_decode_one_after_the_other)
{
	make_clip("in.y4m", 64, 48, 1, 20);
	make_clip("one.y4m", 32, 32, 3, 5);
	ctl_ok("encode", "in.y4m", "a.wvm");
	ctl_ok("encode", "one.y4m", "b.wvm", "--bpp", "4");
	run_expect(run_shell("cat a.wvm a.wvm b.wvm b.wvm a.wvm | wavemendctl decode - out.y4m"),
		   0);
	cr_assert_eq(file_frames("out.y4m"), 20 + 20 + 5 + 5 + 20);
	run_expect(run_shell("{ cat a.wvm; tail -c +100 a.wvm; } | wavemendctl decode - out.y4m"),
		   0);
	cr_assert_eq(file_frames("out.y4m"), 20 + 20);
}

/* Writes the frames of one source, or of all, with each group's final frame one place late. */
static void write_shuffled(const uint8_t *stream, size_t size, int source)
{
	AUTO_FREE uint8_t *copy = malloc(size);
	struct frame frame, held = { 0 };
	size_t length = 0;

	for (size_t at = 0; frame_next(stream, size, &at, &frame);) {
		const struct frame pair[] = { frame, held };

		held = frame;
		if (!frame.prefix.final || at == size)
			held.body = NULL;
		for (size_t i = held.body ? 1 : 0; i < 2 && pair[i].body; i++) {
			if (source >= 0 && pair[i].prefix.source != source)
				continue;
			frame_write(&pair[i], copy + length);
			length += frame_size(&pair[i].prefix);
		}
	}
	file_write("bad.wvm", copy, length);
}

Test(damage, info_counts_as_decode_does_when_groups_overlap_or_files_are_joined)
{
	size_t size;
	AUTO_FREE uint8_t *stream = make_stream("--profile erc", &size);
	const json_t *report;

	write_shuffled(stream, size, -1);
	cr_assert_not(files_equal("a.wvm", "bad.wvm"));
	ctl_ok("decode", "bad.wvm", "out.y4m");
	cr_assert(files_equal("whole.y4m", "out.y4m"));
	report = ctl_json("info", "bad.wvm");
	cr_assert_eq(json_number_at(report, "sources.0.frames"), FRAMES);
	cr_assert_eq(json_number_at(report, "sources.0.link_frames_lost"), 0);

	ctl_ok("encode", "in.y4m", "a.wvm", "--gof", "32");
	report = run_json(run_shell("cat a.wvm a.wvm | wavemendctl --json info -"));
	cr_assert_eq(json_number_at(report, "sources.0.frames"), 2 * FRAMES);
}

Test(damage, a_source_that_is_wholly_lost_is_a_failure_and_not_bad_usage)
{
	size_t size;
	AUTO_FREE uint8_t *stream = NULL;

	make_clip("in.y4m", 128, 96, 1, 4);
	ctl_ok("encode", "in.y4m", "in.y4m", "a.wvm");
	stream = (uint8_t *)file_read("a.wvm", &size);
	write_shuffled(stream, size, 1);
	assert_contains(run_expect(ctl("decode", "bad.wvm", "out.y4m"), 1)->err, "--source 2");
	ctl_ok("decode", "bad.wvm", "out.y4m", "--source", "2");
}

/* A whole budget of 8 KB, at the worst loss and the worst bit error rate. */
Test(damage, the_header_outlasts_the_coded)
{
#define SMALL "simulate", "in.y4m", "--bpp", "0.25", "--runs", SANITIZED ? "40" : "300"
	const json_t *lossy, *noisy;

	make_clip("in.y4m", 128, 128, 1, 16);
	noisy = ctl_json(SMALL, "--profile", "erc", "--fec", "rcpc:rate=1/3,list=1", "--channel",
			 "bsc:ber=0.16");
	cr_assert_eq(json_number_at(noisy, "groups_lost"), 0);
	assert_at_least(json_number_at(noisy, "packets_failed"),
			json_number_at(noisy, "packets") / 2);

	/* Any one of the seven link frames is enough, and 0.6^6 of the time the six full ones go.
	 */
	lossy = ctl_json(SMALL, "--channel", "erasure:loss=0.6");
	cr_assert_leq(json_number_at(lossy, "groups_lost"), 0.08 * json_number_at(lossy, "groups"));
}
