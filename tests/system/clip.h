/* Video files as the system tests compare them. */
#ifndef TESTS_SYSTEM_CLIP_H
#define TESTS_SYSTEM_CLIP_H

#include "tests/support/run.h"

#define AUTO_CLIP CLEANUP(clip_release)

#ifdef WM_SANITIZED
#define SANITIZED true
#else
#define SANITIZED false
#endif

#define NO_PROTECTION "--erasure", "none", "--fec", "crc:bits=0"

struct clip {
	struct wm_format format;
	uint32_t frames;
	uint8_t *samples;
};

/* Fails unless the file is well-formed to its last byte. */
struct clip clip_read(const char *path);
void clip_release(struct clip *clip);

const uint8_t *clip_frame(const struct clip *clip, uint32_t index);
bool clip_frames_equal(const struct clip *a, uint32_t i, const struct clip *b, uint32_t j);

/* Of luma, worked out here and not by the code under test. */
double clip_frame_psnr(const struct clip *a, uint32_t i, const struct clip *b, uint32_t j);

/* The mean over frames of two files that must have the same number. */
double files_psnr(const char *a, const char *b);
uint32_t file_frames(const char *path);

/* test_video() as a file, in 4:2:0 if it has three planes. */
void make_clip(const char *path, uint32_t width, uint32_t height, uint32_t planes, uint32_t frames);

#define mean_psnr(report) json_number_at(report, "sources.0.psnr.y.mean")

/* Sets memory-per-user for private daemons. */
void limit_memory(const char *size);

/* No process of the run took memory for large pictures. */
#define assert_small(run) cr_assert_lt((run)->peak_kib, (SANITIZED ? 400 : 40) << 10)

#define assert_at_least(value, least)                                                  \
	do {                                                                           \
		const double measured = (value), floor = (least);                      \
		cr_assert_geq(measured, floor, "%.3f is below %.3f", measured, floor); \
	} while (0)

#endif
