/* The pictures that a plane's coarser bands stand for, in floating point. */
#ifndef CONCEAL_SCENE_H
#define CONCEAL_SCENE_H

#include "common/wavelet/lifting.h"

/* Samples of padding round every frame, which loops over whole cells and windows may touch. */
#define SCENE_MARGIN 8

/* The frames hold either pictures or unweighted bands, and are lifted in place from one to the
 * other. There are two sets of one layout: `image`, and the `slope` of a cost at that image. */
struct scene {
	const struct wm_host *host;
	const struct wavelet *wavelet;
	uint32_t width;
	uint32_t height;
	uint32_t frames;
	uint32_t levels;
	uint32_t temporal_levels;
	ptrdiff_t stride;
	ptrdiff_t frame_stride;
	float *image; /* sample (0, 0) of the first frame */
	float *slope;
	float *halves; /* scratch for each thread */
	float noise;   /* squared differences this small may be no more than the coder's error */
};

/* Defines `name`(part, index) as `body`, compiled for the best level that the host allows. The
 * loops are plain C of fixed lengths and fix the order of their sums, so the bits are the same. */
#if HAVE_X86
#define SCENE_TASK(name, body, type)                                                        \
	static TARGET_AVX2                                                                  \
		__attribute__((flatten)) void name##_avx2(const type *part, uint32_t index) \
	{                                                                                   \
		body(part, index);                                                          \
	}                                                                                   \
	void name(const type *part, uint32_t index)                                         \
	{                                                                                   \
		(part->scene->host->cpu & WM_CPU_AVX2 ? name##_avx2 : (body))(part, index); \
	}
#else
#define SCENE_TASK(name, body, type)                \
	void name(const type *part, uint32_t index) \
	{                                           \
		body(part, index);                  \
	}
#endif

/* Sets the strides from the sizes, and returns how many floats scene_place() needs. */
size_t scene_lay_out(struct scene *scene);
void scene_place(struct scene *scene, float *memory);

/* Where row `y` of a band starts in the frame at time `t`, from `image` or `slope`. */
ptrdiff_t scene_band_row(const struct scene *scene, uint32_t t, uint32_t index, uint32_t y);

/* Zeroes a frame of `image` or `slope` with its margins. */
void scene_clear(const struct scene *scene, float *samples, uint32_t t);

/* Repeats the edges of a frame of `image` across its margins. */
void scene_extend(const struct scene *scene, uint32_t t);

/* Turns `image` from bands into pictures. */
void scene_synthesise(struct scene *scene);

/* Turns `slope` from a gradient with respect to pictures into one with respect to bands. */
void scene_pull_back(struct scene *scene);

#endif
