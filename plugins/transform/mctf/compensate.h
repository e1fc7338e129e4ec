/* Overlapped motion compensation of one block, in the direction of either lifting step. */
#ifndef MCTF_COMPENSATE_H
#define MCTF_COMPENSATE_H

#include "blend.h"

/* Positions are in these parts of a sample: a quarter of luma, in chroma that is shifted by 2. */
#define PHASE_BITS 4
#define PHASES	   (1 << PHASE_BITS)
#define MAX_SHIFT  2

/* What every group needs, and none changes. */
struct compensator {
	blend_fn *blend;
	struct fade fades[MAX_SHIFT + 1];
	struct filter sharp[PHASES];
	struct filter cubic[PHASES];
};

struct axis {
	int32_t length; /* in the plane's samples */
	int32_t luma_length;
	uint32_t shift;
	int32_t first; /* only samples from here to before `end` may be written */
	int32_t end;
};

/* Some rows of a plane of one frame, to which blocks are added. */
struct canvas {
	const struct compensator *compensator;
	float *samples;
	struct axis x;
	struct axis y;
	const struct filter *filters; /* for each phase */
};

void compensator_make(struct compensator *compensator, uint32_t cpu);

/* Each adds `gain` times something under the block's window. For a prediction that is what `to`
 * points at in the reference. An update takes the block's residual back there. */
void canvas_predict(const struct canvas *canvas, struct block block, struct vector to,
		    const float *reference, float gain);
void canvas_update(const struct canvas *canvas, struct block block, struct vector to,
		   const float *residual, float gain);
void canvas_fill(const struct canvas *canvas, struct block block, float gain);

#endif
