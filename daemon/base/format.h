/* The sizes of a picture format, and the limits on them. */
#ifndef BASE_FORMAT_H
#define BASE_FORMAT_H

#include <stdbool.h>
#include <wavemend/volume.h>

#include "base/error.h"

#define FORMAT_MAX_SIDE	  16384
#define FORMAT_MAX_PIXELS (1u << 26) /* a little over twice 8K */
#define GROUP_MAX_SAMPLES (1u << 30)

uint32_t format_plane_width(const struct wm_format *format, uint32_t plane);
uint32_t format_plane_height(const struct wm_format *format, uint32_t plane);
size_t format_plane_samples(const struct wm_format *format, uint32_t plane);
size_t format_frame_samples(const struct wm_format *format);

/* A frame in memory is its planes one after the other, with a uint16_t for a deep sample. */
size_t format_sample_size(const struct wm_format *format);
size_t format_frame_size(const struct wm_format *format);

double format_frame_seconds(const struct wm_format *format);

/* Whether frames of the two have the same layout in memory. */
bool format_same_layout(const struct wm_format *a, const struct wm_format *b);

/* The same, and the rate in the same terms. */
bool format_equal(const struct wm_format *a, const struct wm_format *b);

/* In one group, for a format that has passed format_check(). */
uint32_t format_most_frames(const struct wm_format *format);

/* Refuses what is impossible or past the limits, for groups of so many frames. */
int format_check(const struct wm_format *format, uint32_t frames, struct error *error);

void format_fill_grey(const struct wm_format *format, void *frame);

#endif
