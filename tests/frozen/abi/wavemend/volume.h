/* A group of frames, as pictures or as wavelet coefficients. */
#ifndef WAVEMEND_VOLUME_H
#define WAVEMEND_VOLUME_H

#include <wavemend/base.h>

#define WM_MAX_BANDS (1 + 3 * WM_MAX_LEVELS)

struct wm_format {
	uint32_t struct_size;
	uint32_t width; /* of luma, from 1 */
	uint32_t height;
	uint32_t planes;	 /* 1 (grey) or 3 (Y, Cb, Cr) */
	uint32_t chroma_shift_x; /* chroma is luma shifted down by this, rounded up */
	uint32_t chroma_shift_y;
	uint32_t depth;	   /* bits in a sample, 1 to 16 */
	uint32_t rate_num; /* frames a second; neither is 0 */
	uint32_t rate_den;
};

enum wm_sample {
	WM_SAMPLE_U8,  /* pictures of up to 8 bits */
	WM_SAMPLE_U16, /* deeper pictures */
	WM_SAMPLE_I32, /* coefficients, of magnitude below 2^30 */
	WM_SAMPLE_I16, /* coefficients, only ever shown to a stage that offers WM_TRAIT_NARROW */
};

/* Sample (x, y) of frame t is data[(t * frame_stride) + (y * width) + x].
 *
 * Each frame of coefficients is a Mallat pyramid of `levels` levels. A level splits the n samples
 * of both axes into (n + 1) / 2 low ones followed by n / 2 high ones, so a band may be empty.
 * Band 0 is the root; bands 3k + 1, 3k + 2 and 3k + 3 lie to the right of, below and diagonally
 * from the low band after k finer steps. */
struct wm_plane {
	uint32_t struct_size;
	uint32_t width;
	uint32_t height;
	uint32_t levels;
	size_t frame_stride; /* in samples */
	void *data;

	/* An integer transform weights a band by shifting it up. This many low bits are then zero
	 * throughout [frame][band], and are not worth coding. */
	uint8_t zero_bits[WM_MAX_FRAMES][WM_MAX_BANDS];
};

/* Frames of coefficients are ordered like the samples of one axis: the temporal low band first,
 * then the high bands from coarse to fine. Zero everywhere is a mid-grey picture. */
struct wm_volume {
	uint32_t struct_size;
	uint32_t sample; /* enum wm_sample */
	uint32_t frames; /* 1 to WM_MAX_FRAMES */
	uint32_t temporal_levels;
	const struct wm_format *format;
	struct wm_plane *plane[WM_MAX_PLANES];

	/* An error of 1 in a coefficient adds about unit * unit to the pictures' squared error. */
	double unit;
};

/* How many of `size` samples are in the low band after `levels` splits. */
static inline uint32_t wm_low_size(uint32_t size, uint32_t levels)
{
	return (size + (1u << levels) - 1) >> levels;
}

struct wm_band {
	uint32_t x;
	uint32_t y;
	uint32_t width;
	uint32_t height;
	uint32_t scale; /* the root of its sample (x, y) is (x >> scale, y >> scale) */
};

/* Where band `index`, below 1 + 3 * levels, lies in a frame. */
static inline struct wm_band wm_plane_band(const struct wm_plane *plane, uint32_t index)
{
	const uint32_t scale = index ? (index - 1) / 3 : 0;
	const uint32_t side = index ? (index - 1) % 3 + 1 : 0;
	const uint32_t level = plane->levels - scale;
	struct wm_band band = { 0, 0, wm_low_size(plane->width, level),
				wm_low_size(plane->height, level), scale };

	if (side & 1) {
		band.x = band.width;
		band.width = wm_low_size(plane->width, level - 1) - band.x;
	}
	if (side & 2) {
		band.y = band.height;
		band.height = wm_low_size(plane->height, level - 1) - band.y;
	}
	return band;
}

#endif
