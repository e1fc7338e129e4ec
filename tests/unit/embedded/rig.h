/* A volume, its partition and its substreams, for putting an embedded coder through its paces. */
#ifndef TESTS_EMBEDDED_RIG_H
#define TESTS_EMBEDDED_RIG_H

#include "tests/support/support.h"

struct shape {
	uint32_t width;
	uint32_t height;
	uint32_t planes;
	uint32_t frames;
	uint32_t temporal_levels;
	uint32_t levels[WM_MAX_PLANES];
	uint32_t substreams;
	uint32_t bits;	    /* of the largest magnitudes */
	uint32_t zero_bits; /* at most */
};

struct rig {
	struct volume source;
	struct volume decoded;
	struct partition partition;
	uint32_t count;
	size_t samples;
	uint64_t target;			      /* for the demand */
	struct wm_substream coded[WM_MAX_SUBSTREAMS]; /* with copies of the plugin's memory */
	struct wm_received received[WM_MAX_SUBSTREAMS];
	uint16_t *owner; /* of each sample */
};

/* The coder that rate.c tests. Each program that links it names its own. */
extern const struct rated_coder {
	const char *spec;
	double early_tolerance; /* in dB, for its points in the first 32 bytes */
} rated_coder;

struct shape random_shape(uint64_t *seed);

/* Sparse random coefficients, with trees dealt at random. */
struct rig *rig_new(const struct shape *shape, uint64_t seed);
struct rig *rig_from_pictures(const struct volume *pictures, struct instance *transform,
			      const char *partitioning);
void rig_free(struct rig *rig);

/* Leaves every substream as received whole. */
void rig_encode(struct rig *rig, struct instance *coder, uint32_t each, uint64_t total);
void rig_encode_all(struct rig *rig, struct instance *coder);

/* The plugin gets each prefix in a buffer of just that size. */
void rig_decode(struct rig *rig, struct instance *coder);
void rig_cut(struct rig *rig, uint32_t bytes);
uint64_t rig_bytes(const struct rig *rig);
bool rig_is_exact(const struct rig *rig);

/* Summed over the coefficients. */
double rig_error(const struct rig *rig);

/* Summed over the substreams' curves, at the prefixes received. */
double rig_predicted_error(const struct rig *rig);

/* All planes, one after another. */
static inline int32_t *samples_of(const struct volume *volume)
{
	return volume->planes[0].data;
}

#endif
