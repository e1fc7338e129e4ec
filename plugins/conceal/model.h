/* What likely video looks like: a quadratic cost on a scene, which is refitted as it improves. */
#ifndef CONCEAL_MODEL_H
#define CONCEAL_MODEL_H

#include "common/scratch.h"
#include "conceal/edges.h"
#include "conceal/motion.h"

/* Points into itself, so is never copied. */
struct model {
	struct scene scene;
	struct edges edges;
	struct motion motion;
	struct scratch samples;
	struct scratch cells;
	struct scratch matches;
};

/* Makes room for a scene whose sizes are set. False if memory ran out. */
bool model_prepare(struct model *model);
void model_release(struct model *model);

/* Both take the scene's image as pictures. The second leaves a gradient with respect to bands. */
void model_learn(struct model *model);
void model_slope(struct model *model);

#endif
