/* Reads and writes whole videos for the tests. */
#include "tests/unit/media/clip.h"

#include <fcntl.h>
#include <stdio.h>

struct clip clip_read_fd(int fd, const char *name, const struct video_hints *hints)
{
	struct video_reader *reader;
	struct clip clip = { 0 };
	const char *warning;

	clip.result = video_reader_open(fd, name, hints, &reader, &clip.error);
	if (clip.result < 0)
		return clip;
	clip.format = *video_reader_format(reader);
	clip.frames = malloc(format_frame_size(&clip.format) * WM_MAX_FRAMES);
	cr_assert_not_null(clip.frames);
	clip.result =
		video_reader_read(reader, clip.frames, WM_MAX_FRAMES, &clip.tags, &clip.error);
	clip.size = MAX(clip.result, 0) * format_frame_size(&clip.format);
	warning = video_reader_warning(reader);
	snprintf(clip.warning, sizeof(clip.warning), "%s", warning ? warning : "");
	video_reader_free(reader);
	return clip;
}

struct clip clip_read(const char *path, const struct video_hints *hints)
{
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);

	cr_assert_geq(fd, 0, "%s", path);
	return clip_read_fd(fd, path, hints);
}

/* ext4 writes a file that was truncated to the disk as it closes, which would take most of the time
 * of a test that makes thousands. */
static const char *afresh(const char *path)
{
	unlink(path);
	return path;
}

struct clip clip_parse(const void *data, size_t size, const struct video_hints *hints)
{
	file_write(afresh("in"), data, size);
	return clip_read("in", hints);
}

void clip_write(const struct clip *clip, const char *path, enum container container)
{
	AUTO_CLOSE int fd = open(afresh(path), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
	struct video_writer *writer;
	struct error error;

	cr_assert_gt(clip->result, 0, "%s", clip->error.message);
	assert_ok(video_writer_open(fd, path, container, &clip->format, &clip->tags, &writer,
				    &error));
	for (int i = 0; i < clip->result; i++)
		assert_ok(video_writer_write(writer, &clip->format,
					     clip->frames + i * format_frame_size(&clip->format),
					     &clip->tags, i, &error));
	video_writer_free(writer);
}

void clip_release(struct clip *clip)
{
	free(clip->frames);
}

void assert_frames(const struct clip *clip, int count, const void *samples, size_t size)
{
	cr_assert_eq(clip->result, count, "%d frames: %s", clip->result, clip->error.message);
	cr_assert_eq(clip->size, size);
	cr_assert_eq(memcmp(clip->frames, samples, size), 0);
}

void assert_file(const char *path, const void *data, size_t size)
{
	size_t actual_size;
	AUTO_FREE char *actual = file_read(path, &actual_size);

	cr_assert(actual_size == size && !memcmp(actual, data, size), "%.200s\nis not\n%.*s",
		  actual, (int)MIN(size, 200), (const char *)data);
}
