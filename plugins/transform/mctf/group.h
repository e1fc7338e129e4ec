/* A group of frames on its way through the transform, and the stages that it passes. */
#ifndef MCTF_GROUP_H
#define MCTF_GROUP_H

#include "common/scratch.h"
#include "common/wavelet/lifting.h"
#include "compensate.h"

/* Energies are followed on a grid of tiles, whose side is this power of two of luma samples. */
#define TILE_ORDER 4

/* Of the picture that a sample of some frame stands for: its energy, and its inner products with
 * those of the samples before and after it on its path through the frames of its level. */
struct energy {
	float own;
	float shared[2];
	float saved; /* the part of `own` that the update step takes off a residual */
};

/* Arrays are in order of time. Lifting is in place: level k turns the frames at odd multiples of
 * 2^k into residuals, and those at even multiples into the next level's input. */
struct group {
	const struct wm_host *host;
	const struct compensator *compensator;
	const struct wm_volume *volume; /* of coefficients */
	const struct wm_format *format;
	uint32_t frames;
	uint32_t levels;
	struct field fields[WM_MAX_FRAMES];	      /* only residual frames have cells */
	float *samples[WM_MAX_PLANES][WM_MAX_FRAMES]; /* in the coefficients' memory */

	uint32_t tile_columns;
	uint32_t tile_rows;
	struct energy *energies[WM_MAX_FRAMES];
	struct norms norms; /* as they would be if nothing moved */
};

/* Returns the group's `levels` for a frame of the temporal low band. */
static inline uint32_t group_level(const struct group *group, uint32_t t)
{
	return __builtin_ctz(t | 1u << group->levels);
}

static inline bool group_is_residual(const struct group *group, uint32_t t)
{
	return group_level(group, t) < group->levels;
}

static inline float group_norm(const struct group *group, uint32_t t)
{
	return group->norms.frame[wavelet_frame_position(group->volume, t)];
}

/* How many frames a level keeps (`parity` 0) or turns into residuals (1), and their times. */
static inline uint32_t level_count(const struct group *group, uint32_t level, uint32_t parity)
{
	return (wm_low_size(group->frames, level) + 1 - parity) / 2;
}

static inline uint32_t level_time(uint32_t level, uint32_t parity, uint32_t index)
{
	return (2 * index + parity) << level;
}

static inline uint32_t plane_shift_x(const struct group *group, uint32_t plane)
{
	return plane ? group->format->chroma_shift_x : 0;
}

static inline uint32_t plane_shift_y(const struct group *group, uint32_t plane)
{
	return plane ? group->format->chroma_shift_y : 0;
}

/* energy.c: sets `energies`, and every block's `update`, from the fields alone. */
void energy_follow(const struct group *group);

/* temporal.c: between the pictures and `samples`, for a group of at least one level. */
void temporal_forward(const struct group *group, const struct wm_volume *pictures);
void temporal_inverse(const struct group *group, const struct wm_volume *pictures);

/* spatial.c: between `samples` and the coefficients. False if memory ran out. */
bool spatial_run(const struct group *group, enum direction direction, struct scratch *scratch);

/* side.c: between the fields and bytes. Writing returns the size, or -ENOMEM. Reading fills every
 * field, with a guess where the bytes run out. */
int64_t side_write(const struct group *group, struct scratch *bytes);
void side_read(const struct group *group, const uint8_t *data, size_t size);

#endif
