/* Reads whole clips and measures them. */
#include "tests/system/clip.h"

#include <fcntl.h>
#include <math.h>

#include "media/video.h"

struct clip clip_read(const char *path)
{
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);
	struct video_reader *reader;
	struct clip clip = { 0 };
	struct video_tags tags;
	struct error error;
	const char *warning;
	size_t size;
	int count;

	cr_assert_geq(fd, 0, "%s: %s", path, strerror(errno));
	assert_ok(video_reader_open(fd, path, &(struct video_hints){ 0 }, &reader, &error));
	clip.format = *video_reader_format(reader);
	size = format_frame_size(&clip.format);
	clip.samples = malloc(2 * file_size(path) + size);
	cr_assert_not_null(clip.samples);
	while ((count = video_reader_read(reader, clip.samples + clip.frames * size, 1, &tags,
					  &error)) > 0)
		clip.frames++;
	assert_ok(count);
	warning = video_reader_warning(reader);
	cr_assert_null(warning, "%s", warning);
	video_reader_free(reader);
	return clip;
}

void clip_release(struct clip *clip)
{
	free(clip->samples);
}

const uint8_t *clip_frame(const struct clip *clip, uint32_t index)
{
	cr_assert_lt(index, clip->frames);
	return clip->samples + index * format_frame_size(&clip->format);
}

bool clip_frames_equal(const struct clip *a, uint32_t i, const struct clip *b, uint32_t j)
{
	return !memcmp(clip_frame(a, i), clip_frame(b, j), format_frame_size(&a->format));
}

double clip_frame_psnr(const struct clip *a, uint32_t i, const struct clip *b, uint32_t j)
{
	const uint8_t *x = clip_frame(a, i), *y = clip_frame(b, j);
	const uint32_t pixels = a->format.width * a->format.height;
	double sum = 0;

	cr_assert(format_same_layout(&a->format, &b->format) && a->format.depth == 8);
	for (uint32_t k = 0; k < pixels; k++)
		sum += (x[k] - y[k]) * (x[k] - y[k]);
	return sum > 0 ? 10 * log10(255.0 * 255 * pixels / sum) : 100;
}

double files_psnr(const char *a, const char *b)
{
	AUTO_CLIP struct clip x = clip_read(a), y = clip_read(b);
	double sum = 0;

	cr_assert_eq(x.frames, y.frames, "%s has %u frames and %s has %u", a, x.frames, b,
		     y.frames);
	for (uint32_t i = 0; i < x.frames; i++)
		sum += clip_frame_psnr(&x, i, &y, i);
	return sum / x.frames;
}

uint32_t file_frames(const char *path)
{
	AUTO_CLIP struct clip clip = clip_read(path);

	return clip.frames;
}

void make_clip(const char *path, uint32_t width, uint32_t height, uint32_t planes, uint32_t frames)
{
	const struct wm_format format = test_format(width, height, planes, 8);

	write_test_video(path, &format, frames, width + frames);
}

void limit_memory(const char *size)
{
	run_expect(run_shell("mkdir -p wavemend; "
			     "printf '[daemon]\\nmemory-per-user = %s' >wavemend/wavemend.conf",
			     size),
		   0);
}
