/* The lavc plugin, through its ABI. */
#include <math.h>

#include "tests/support/run.h"

#define AUTO_RIG    CLEANUP(rig_release)
#define FRAME_BYTES 300

SCRATCH_SUITE(lavc, 300);

static const struct {
	const char *spec;
	const char *demuxer; /* FFmpeg's name */
} codecs[] = {
	{ "lavc:codec=mpeg2video", "mpegvideo" },
	{ "lavc:codec=libx264,preset=veryfast", "h264" },
};

struct rig {
	struct wm_format format;
	uint32_t frames;
	size_t size; /* of the pictures */
	uint8_t *source, *decoded;
	struct instance *coder;
	struct wm_substream substream;
	uint8_t *bytes, *sound; /* a copy of it to damage */
};

static struct rig rig_new(const char *spec, struct wm_format format, uint32_t frames)
{
	const size_t size = format_frame_size(&format) * frames;

	return (struct rig){ .format = format,
			     .frames = frames,
			     .size = size,
			     .source = test_video(&format, frames, 7),
			     .decoded = malloc(size),
			     .coder = test_plugin(WM_KIND_ENTROPY, spec) };
}

static void rig_release(struct rig *rig)
{
	free(rig->source);
	free(rig->decoded);
	free(rig->bytes);
	free(rig->sound);
	test_plugin_free(rig->coder);
}

static void rig_mend(struct rig *rig)
{
	memcpy(rig->bytes, rig->substream.data, rig->substream.size);
	memset(rig->sound, 1, rig->substream.size);
}

static void rig_encode(struct rig *rig, uint64_t total)
{
	const struct wm_demand demand = { .struct_size = sizeof(demand),
					  .total = total,
					  .frame_bytes = FRAME_BYTES };
	struct wm_substream *const list = &rig->substream;
	struct volume volume = { 0 };
	struct error error;

	rig->substream = (struct wm_substream){ .struct_size = sizeof(rig->substream) };
	volume_wrap(&volume, &rig->format, rig->frames, rig->source);
	assert_ok(CALL(&error, entropy, rig->coder, encode, &volume.abi, NULL, &demand, &list));
	cr_assert_leq(rig->substream.size, total);
	free(rig->bytes);
	free(rig->sound);
	rig->bytes = malloc(rig->substream.size);
	rig->sound = malloc(rig->substream.size);
	rig_mend(rig);
}

static void rig_lose(struct rig *rig, size_t from, size_t size)
{
	memset(rig->bytes + from, 0, size);
	memset(rig->sound + from, 0, size);
}

static double sample_at(const struct rig *rig, const void *samples, size_t index)
{
	return rig->format.depth > 8 ? ((const uint16_t *)samples)[index]
				     : ((const uint8_t *)samples)[index];
}

/* Returns the squared error. */
static double rig_decode(struct rig *rig)
{
	struct wm_received received = { .struct_size = sizeof(received),
					.size = rig->substream.size,
					.data = rig->bytes,
					.sound = rig->sound };
	struct wm_received *const list = &received;
	struct volume volume = { 0 };
	struct error error;
	double sum = 0;

	memset(rig->decoded, 0xff, rig->size);
	volume_wrap(&volume, &rig->format, rig->frames, rig->decoded);
	assert_ok(CALL(&error, entropy, rig->coder, decode, &list, NULL, &volume.abi));
	for (size_t i = 0; i < format_frame_samples(&rig->format) * rig->frames; i++)
		sum += pow(sample_at(rig, rig->decoded, i) - sample_at(rig, rig->source, i), 2);
	return sum;
}

static double rig_psnr(struct rig *rig)
{
	const double samples = (double)format_frame_samples(&rig->format) * rig->frames;

	return 10 * log10(pow((1 << rig->format.depth) - 1, 2) * samples / rig_decode(rig));
}

/* Where the next start code is, or the end. */
static size_t next_start(const struct rig *rig, size_t from)
{
	const uint8_t *found = memmem(rig->bytes + from, rig->substream.size - from, "\0\0\1", 3);

	return found ? (size_t)(found - rig->bytes) : rig->substream.size;
}

static size_t stuffing(const struct rig *rig)
{
	size_t end = rig->substream.size;

	while (end && !rig->bytes[end - 1])
		end--;
	return rig->substream.size - end;
}

Test(lavc, a_group_fills_its_budget_with_pictures_and_knows_its_distortion)
{
	for (size_t c = 0; c < ARRAY_SIZE(codecs); c++) {
		AUTO_RIG struct rig rig = rig_new(codecs[c].spec, test_format(176, 144, 3, 8), 8);
		const struct wm_substream *substream = &rig.substream;
		double last = INFINITY;

		for (uint32_t budget = 6000; budget <= 24000; budget *= 2) {
			rig_encode(&rig, budget);
			cr_assert_geq(substream->size, 0.99 * budget);
			cr_assert_leq(stuffing(&rig), 0.03 * budget, "%s", codecs[c].spec);
			cr_assert_lt(substream->points[substream->point_count - 1].distortion,
				     last);
			last = substream->points[substream->point_count - 1].distortion;
			cr_assert_eq(rig_decode(&rig), last);
		}
	}
}

Test(lavc, without_its_tags_a_substream_is_a_standard_stream)
{
	for (size_t c = 0; c < ARRAY_SIZE(codecs); c++) {
		AUTO_RIG struct rig rig = rig_new(codecs[c].spec, test_format(96, 64, 3, 8), 7);
		FILE *file = fopen("stream", "w");
		const struct run *peer;

		rig_encode(&rig, 4000);
		rig_decode(&rig);
		for (size_t at = 0, end; at < rig.substream.size; at = end) {
			end = next_start(&rig, at + 4);
			fwrite(rig.bytes + at, 1, 3, file);
			fwrite(rig.bytes + at + 4, 1, end - at - 4, file);
		}
		fclose(file);
		peer = run_expect(run_shell("ffmpeg -v error -xerror -idct simple -f %s -i stream "
					    "-fps_mode passthrough -f rawvideo -",
					    codecs[c].demuxer),
				  0);
		cr_assert_eq(peer->out_size, rig.size);
		cr_assert_arr_eq(peer->out, rig.decoded, rig.size);
	}
}

/* MPEG-2's encoder ends a slice only after the macroblock that passes the limit. */
Test(lavc, slices_fit_link_frames)
{
	for (size_t c = 0; c < ARRAY_SIZE(codecs); c++) {
		AUTO_RIG struct rig rig = rig_new(codecs[c].spec, test_format(352, 96, 1, 8), 4);
		size_t longest = 0;

		rig_encode(&rig, 12000);
		for (size_t at = 0, end; at < rig.substream.size; at = end) {
			end = next_start(&rig, at + 4);
			longest = MAX(longest, MIN(end, rig.substream.size - stuffing(&rig)) - at);
		}
		cr_assert_leq(longest, FRAME_BYTES * (c ? 1 : 1.2), "%zu bytes", longest);
		cr_assert_geq(longest, FRAME_BYTES * 0.8);
	}
}

Test(lavc, every_layout_size_and_length_comes_back)
{
	/* The codec, width, height, planes, chroma shifts, depth and frames. */
	static const uint32_t cases[][8] = {
		{ 0, 1, 1, 3, 1, 1, 8, 1 },    { 1, 1, 1, 3, 1, 1, 8, 1 },
		{ 0, 33, 17, 1, 0, 0, 8, 32 }, { 1, 33, 17, 1, 0, 0, 8, 32 },
		{ 0, 35, 19, 3, 1, 0, 8, 2 },  { 1, 35, 19, 3, 1, 0, 8, 2 },
		{ 1, 31, 15, 3, 0, 0, 8, 3 },  { 1, 31, 15, 3, 1, 1, 10, 3 },
		{ 1, 16, 16, 1, 0, 0, 10, 5 }, { 0, 4096, 2, 3, 1, 1, 8, 2 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const uint32_t *n = cases[i];
		const struct wm_format format = { sizeof(format), n[1], n[2], n[3], n[4],
						  n[5],		  n[6], 2398, 100 };
		AUTO_RIG struct rig rig = rig_new(codecs[n[0]].spec, format, n[7]);

		rig_encode(&rig, UINT64_MAX);
		cr_assert(rig.substream.complete, "case %zu", i);
		cr_assert_gt(rig_psnr(&rig), 40, "case %zu: %.1f dB", i, rig_psnr(&rig));
	}
}

Test(lavc, a_layout_that_the_codec_lacks_is_refused_with_those_it_has)
{
	AUTO_RIG struct rig rig = rig_new(codecs[0].spec, test_format(32, 32, 3, 10), 1);
	struct volume volume = { 0 };
	struct error error;

	volume_wrap(&volume, &rig.format, 1, NULL);
	cr_assert_eq(instance_count(rig.coder, &volume.abi, &error), ERROR_OPTION);
	assert_contains(error.message, "mpeg2video codes only grey, 4:2:0 or 4:2:2 of 8 bits");
}

Test(lavc, a_budget_below_the_coarsest_quantiser_loses_the_last_pictures)
{
	for (size_t c = 0; c < ARRAY_SIZE(codecs); c++) {
		AUTO_RIG struct rig rig = rig_new(codecs[c].spec, test_format(96, 64, 1, 8), 32);

		rig_encode(&rig, 400);
		cr_assert_lt(rig_decode(&rig), rig.substream.points[0].distortion);
	}
}

Test(lavc, the_parameters_that_open_a_group_can_be_lost)
{
	for (size_t c = 0; c < ARRAY_SIZE(codecs); c++) {
		AUTO_RIG struct rig rig = rig_new(codecs[c].spec, test_format(176, 144, 3, 8), 8);
		double whole;

		rig_encode(&rig, 30000);
		whole = rig_decode(&rig);
		rig_lose(&rig, 0, 12);
		cr_assert_eq(rig_decode(&rig), whole, "%s", codecs[c].spec);
	}
}

/* The first holds the header of the I picture, without which MPEG-2 has nothing to go on. */
Test(lavc, a_lost_link_frame_is_concealed)
{
	for (size_t c = 0; c < ARRAY_SIZE(codecs); c++) {
		AUTO_RIG struct rig rig = rig_new(codecs[c].spec, test_format(176, 144, 1, 8), 4);

		rig_encode(&rig, 9000);
		for (size_t at = FRAME_BYTES; at + FRAME_BYTES <= rig.substream.size;
		     at += FRAME_BYTES) {
			rig_mend(&rig);
			rig_lose(&rig, at, FRAME_BYTES);
			cr_assert_lt(rig_decode(&rig), rig.substream.points[0].distortion / 2,
				     "%s, at byte %zu", codecs[c].spec, at);
		}
	}
}

Test(lavc, any_damage_decodes_and_leaves_no_trace_on_the_next_group)
{
	for (size_t c = 0; c < ARRAY_SIZE(codecs); c++) {
		AUTO_RIG struct rig rig = rig_new(codecs[c].spec, test_format(64, 48, 3, 8), 6);
		uint64_t seed = 1;
		double whole;

		rig_encode(&rig, 3000);
		whole = rig_decode(&rig);
		for (uint32_t trial = 0; trial < test_effort(200, 20000); trial++) {
			for (uint32_t flips = 1u << trial % 10; flips--;) {
				const size_t at = test_random(&seed) % rig.substream.size;

				rig.bytes[at] ^= 1u << test_random(&seed) % 8;
				rig.sound[at] = trial % 3 == 0;
			}
			rig_decode(&rig);
			rig_mend(&rig);
		}
		cr_assert_eq(rig_decode(&rig), whole);
	}
}
