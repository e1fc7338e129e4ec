/* The spiht plugin between a transform and its inverse. */
#include <fcntl.h>
#include <math.h>

#include "media/video.h"
#include "tests/unit/embedded/rig.h"

#define GROUP_FRAMES 16

/* Of 1 bit/pixel, what headers and link frames leave. */
#define SOURCE_RATE 0.982

const struct rated_coder rated_coder = { "spiht", 0.25 };

TestSuite(spiht_video, .timeout = 600);

struct quality {
	double psnr; /* the mean over frames */
	double error;
	double predicted_error;
};

/* For the caller to free. */
static uint8_t *reconstruct(struct rig *rig, struct instance *transform)
{
	const struct wm_side side = { .struct_size = sizeof(side) };
	const uint32_t frames = rig->decoded.abi.frames;
	uint8_t *video = calloc(frames, format_frame_size(&rig->decoded.format));
	struct volume pictures = { 0 };
	struct error error;

	cr_assert_not_null(video);
	volume_wrap(&pictures, &rig->decoded.format, frames, video);
	assert_ok(CALL(&error, transform, transform, inverse, &rig->decoded.abi, &side,
		       &pictures.abi));
	return video;
}

/* Of grey pictures, with the rate split equally. */
static void add_group(struct quality *quality, const struct volume *pictures, const char *spec,
		      const char *partitioning, double rate)
{
	struct instance *transform = test_plugin(WM_KIND_TRANSFORM, "cdf97");
	struct instance *coder = test_plugin(WM_KIND_ENTROPY, spec);
	struct rig *rig = rig_from_pictures(pictures, transform, partitioning);
	const size_t area = format_frame_samples(&pictures->format);
	const uint32_t each = rate * rig->samples / 8 / rig->count;
	const uint8_t *source = pictures->planes[0].data;
	AUTO_FREE uint8_t *decoded = NULL;

	rig_encode(rig, coder, each, 0);
	rig_cut(rig, each);
	rig_decode(rig, coder);
	decoded = reconstruct(rig, transform);
	for (size_t first = 0; first < rig->samples; first += area) {
		double error = 0;

		for (size_t i = first; i < first + area; i++)
			error += (source[i] - decoded[i]) * (source[i] - decoded[i]);
		quality->psnr += 10 * log10(255.0 * 255 * area / error);
		quality->error += error;
	}
	quality->predicted_error += rig_predicted_error(rig);
	rig_free(rig);
	test_plugin_free(coder);
	test_plugin_free(transform);
}

static struct quality football(const char *spec, const char *partitioning, double rate)
{
	const char *path = footage_path("football.y4m");
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);
	const struct video_hints hints = { 0 };
	AUTO_FREE uint8_t *video = NULL;
	struct quality quality = { 0 };
	struct volume pictures = { 0 };
	struct video_reader *reader;
	struct video_tags tags;
	struct error error;
	int count, frames = 0;

	assert_ok(video_reader_open(fd, path, &hints, &reader, &error));
	video = calloc(GROUP_FRAMES, format_frame_size(video_reader_format(reader)));
	cr_assert_not_null(video);
	for (; (count = video_reader_read(reader, video, GROUP_FRAMES, &tags, &error)) > 0;
	     frames += count) {
		volume_wrap(&pictures, video_reader_format(reader), count, video);
		add_group(&quality, &pictures, spec, partitioning, rate);
	}
	video_reader_free(reader);
	cr_assert_eq(frames, 48);
	quality.psnr /= frames;
	return quality;
}

/* Table 1 of Cho and Pearlman. */
Test(spiht_video, football_is_as_good_as_in_the_paper)
{
	static const struct {
		const char *partitioning;
		double psnr;
	} rows[] = {
		{ "erc:substreams=1", 34.20 },	{ "erc:substreams=55", 33.35 },
		{ "erc:substreams=16", 33.79 }, { "erc:substreams=4", 34.04 },
		{ "erc:substreams=10", 33.97 },
	};

	for (uint32_t i = 0; i < test_effort(2, ARRAY_SIZE(rows)); i++) {
		const struct quality quality = football("spiht", rows[i].partitioning, SOURCE_RATE);

		cr_assert_geq(quality.psnr, rows[i].psnr, "%s: %.2f dB", rows[i].partitioning,
			      quality.psnr);
		cr_assert_float_eq(10 * log10(quality.predicted_error / quality.error), 0, 0.1);
	}
}

Test(spiht_video, arithmetic_coding_beats_raw_bits)
{
	cr_assert_gt(football("spiht", "erc", 0.1).psnr,
		     football("spiht:raw=true", "erc", 0.1).psnr + 0.3);
}

Test(spiht_video, legall53_is_lossless_when_the_stream_is_complete)
{
	struct instance *transform = test_plugin(WM_KIND_TRANSFORM, "legall53");
	struct instance *coder = test_plugin(WM_KIND_ENTROPY, "spiht");

	for (uint32_t depth = 8; depth <= 16; depth += 8) {
		const struct wm_format format = test_format(75, 53, 3, depth);
		AUTO_FREE void *video = test_video(&format, 7, depth);
		AUTO_FREE void *decoded = NULL;
		struct volume pictures = { 0 };
		struct rig *rig;

		volume_wrap(&pictures, &format, 7, video);
		rig = rig_from_pictures(&pictures, transform, "erc:substreams=4");
		rig_encode_all(rig, coder);
		rig_decode(rig, coder);
		decoded = reconstruct(rig, transform);
		cr_assert(!memcmp(decoded, video, 7 * format_frame_size(&format)));
		cr_assert_lt(rig_bytes(rig), 7 * format_frame_size(&format));
		rig_free(rig);
	}
	test_plugin_free(coder);
	test_plugin_free(transform);
}
