/* Plugins and pipelines of the build tree, loaded into the benchmark itself with one thread. */
#ifndef BENCH_RIG_H
#define BENCH_RIG_H

#include "pipeline/host/chain.h"
#include "pipeline/pipeline.h"

struct instance *rig_plugin(enum wm_kind kind, const char *spec);

/* It points into itself. */
struct rig {
	const char *specs[KIND_COUNT]; /* the channel's is the one to design for */
	uint32_t gof;
	struct pipeline pipeline;
	struct chain design;
};

/* Fills in the rest, taking from the profile each spec that is NULL. */
void rig_load(struct rig *rig, const char *profile);

#endif
