/* Reads the clips that a coder is trained on. */
#include "tests/unit/embedded/training.h"

#include <fcntl.h>
#include <stdio.h>

#include "media/video.h"

#define GROUP_FRAMES 16

void training_check(int result, const struct error *error)
{
	if (result >= 0)
		return;
	fprintf(stderr, "%s: %s\n", program_invocation_short_name, error->message);
	exit(EXIT_FAILURE);
}

void training_load(struct instance *transform, const char *path, double bits_per_pixel,
		   struct volume *coefficients)
{
	const struct video_hints hints = { 0 };
	struct wm_side side = { .struct_size = sizeof(side) };
	struct error failure, *error = &failure;
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);
	AUTO_FREE void *frames = NULL;
	struct volume pictures = { 0 };
	const struct wm_format *format;
	struct video_reader *reader;
	struct video_tags tags;
	int count;

	training_check(fd < 0 ? fail(error, -errno, "cannot open %s", path) : 0, error);
	training_check(video_reader_open(fd, path, &hints, &reader, error), error);
	format = video_reader_format(reader);
	frames = calloc(GROUP_FRAMES, format_frame_size(format));
	training_check(frames ? 0 : fail_memory(error), error);
	count = video_reader_read(reader, frames, GROUP_FRAMES, &tags, error);
	training_check(count ? count : fail(error, -EINVAL, "%s has no frames", path), error);

	side.budget = (uint64_t)(bits_per_pixel * format->width * format->height * count / 8);
	volume_wrap(&pictures, format, count, frames);
	training_check(volume_describe(coefficients, transform, format, count, error), error);
	training_check(volume_allocate(coefficients, error), error);
	training_check(CALL(error, transform, transform, forward, &pictures.abi, &coefficients->abi,
			    &side),
		       error);
	video_reader_free(reader);
}
