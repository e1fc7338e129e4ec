/* Raw video, made by FFmpeg from the clips that Debian ships. */
#ifndef BENCH_CLIP_H
#define BENCH_CLIP_H

#include "base/format.h"

#define CLIP_720P  "/usr/lib/python3/dist-packages/imageio/resources/images/cockatoo.mp4"
#define CLIP_1080P "/usr/share/forensics-samples/original-files/movie1/VID_20191220_170832.mp4"

#define CLIP_FPS 30

struct clip {
	const char *path;
	const char *operand; /* the path, and the options that describe it to wavemendctl */
	struct wm_format format;
	uint32_t frames;
};

/* Scales and loops `origin` as needed. With three planes it is 4:2:0, and with one it is luma. */
struct clip clip_make(const char *origin, uint32_t width, uint32_t height, uint32_t planes,
		      uint32_t frames);

uint8_t *clip_load(const struct clip *clip);

/* Runs a command that writes the clip's first frames to standard output, and returns their mean
 * luma PSNR. Gives up if the count is wrong or that is below `least`. */
double clip_check(const struct clip *clip, uint32_t frames, const char *command, double least);

#endif
