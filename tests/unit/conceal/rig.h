/* A partitioned volume to damage and conceal, with a quantiser in place of an entropy coder. */
#ifndef TESTS_CONCEAL_RIG_H
#define TESTS_CONCEAL_RIG_H

#include "tests/support/support.h"

#define RIG_SUBSTREAMS 16

struct rig {
	struct instance *transform;
	struct volume volume;
	struct partition partition;
	int32_t *coefficients; /* of all planes */
	size_t samples;
	uint32_t steps[RIG_SUBSTREAMS]; /* start at 0 */
};

/* The coefficients start at 0. */
void rig_start(struct rig *rig, const char *transform, const char *partitioner,
	       struct wm_format format, uint32_t frames);
void rig_end(struct rig *rig);

/* Transforms the video, and leaves of each substream what its step allows. */
void rig_receive(struct rig *rig, const void *video);

/* The step of the substream that owns a sample of `coefficients`. */
uint32_t rig_step(const struct rig *rig, size_t sample);

void rig_conceal_on(struct rig *rig, const char *spec, uint32_t cpu, uint32_t threads);
void rig_conceal(struct rig *rig, const char *spec);

/* Receives, conceals and inverts 8-bit video, and returns the PSNR over all its samples. */
double rig_psnr(struct rig *rig, const uint8_t *video, const char *spec);

#endif
