/* Whole videos in memory, read and written through the code under test. */
#ifndef TESTS_CLIP_H
#define TESTS_CLIP_H

#include "media/video.h"
#include "tests/support/run.h"

/* A string literal with NULs in it, as two arguments. */
#define BYTES(literal) literal, sizeof(literal) - 1

#define AUTO_CLIP CLEANUP(clip_release)

struct clip {
	int result; /* the frame count, or an error's code */
	struct error error;
	char warning[1024];
	struct wm_format format;
	struct video_tags tags;
	uint8_t *frames;
	size_t size; /* of all frames */
};

/* As one group of at most WM_MAX_FRAMES frames. */
struct clip clip_read_fd(int fd, const char *name, const struct video_hints *hints);
struct clip clip_read(const char *path, const struct video_hints *hints);

/* By way of a file called "in". */
struct clip clip_parse(const void *data, size_t size, const struct video_hints *hints);

void clip_write(const struct clip *clip, const char *path, enum container container);
void clip_release(struct clip *clip);

void assert_frames(const struct clip *clip, int count, const void *samples, size_t size);
void assert_file(const char *path, const void *data, size_t size);

#endif
