/* Small groups of any format, as pictures and as coefficients. */
#ifndef FUZZ_SCENE_H
#define FUZZ_SCENE_H

#include <wavemend/transform.h>

#include "tests/fuzz/rig.h"

/* A format, and a number of frames that together have at most `pixels` of luma. */
struct wm_format scene_format(struct tape *tape, uint32_t pixels, uint32_t *frames);

/* Picks a transform, an entropy coder, a partitioner and a format, and fills rig->shape with a
 * block of memory for each plane. */
bool scene_pick(struct rig *rig, uint32_t pixels);

/* Gives each plane of a shape its own block. */
void scene_allocate(struct rig *rig, struct volume *volume);

/* A textured slope that drifts from frame to frame. */
void scene_draw(struct volume *pictures, uint64_t *random);

/* Draws the pictures and transforms them, if the rig has a transform that does. */
bool scene_film(struct rig *rig, struct wm_side *side);

/* The coded volume as the host would show it to a stage, which may be a wider copy. */
struct volume *scene_show(struct rig *rig, enum wm_kind kind);

/* Any values at all, from the tape. */
void scene_scramble(struct rig *rig, struct volume *volume);

/* Writes the samples to rig->out. */
void scene_record(struct rig *rig, const struct volume *volume);

void scene_require_in_range(const struct volume *pictures);

#endif
