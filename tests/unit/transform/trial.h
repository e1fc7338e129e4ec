/* A group on its way through a transform. */
#ifndef TESTS_TRANSFORM_TRIAL_H
#define TESTS_TRANSFORM_TRIAL_H

#include "tests/support/support.h"

struct transform_trial {
	struct instance *transform;
	struct wm_format format;
	uint32_t frames;
	size_t samples;
	size_t bytes;
	struct volume volume;
	int32_t *coefficients;
	uint8_t *output;
};

/* The trial owns the transform from here on. */
void trial_start(struct transform_trial *trial, struct instance *transform, struct wm_format format,
		 uint32_t frames);
void trial_end(struct transform_trial *trial);

void trial_forward(struct transform_trial *trial, const void *video);
void trial_inverse(struct transform_trial *trial);
int32_t trial_sample(const struct transform_trial *trial, const void *video, size_t i);

/* Noise, or only the darkest and brightest values, which make the largest coefficients. */
void *trial_random_video(const struct transform_trial *trial, uint64_t *seed);

#endif
