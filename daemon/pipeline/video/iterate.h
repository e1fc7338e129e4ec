/* Iterative decoding of raw bit planes between any soft-output FEC and any source model. */
#ifndef PIPELINE_VIDEO_ITERATE_H
#define PIPELINE_VIDEO_ITERATE_H

#include "pipeline/video/beliefs.h"
#include "pipeline/video/volume.h"

/* Scratch memory only: one iterator can serve any number of streams in turn. */
struct iterator;

struct iterator *iterator_new(void);
void iterator_free(struct iterator *iterator);

/* From now on so many lanes come before the bit planes, and are passed over. */
void iterator_skip_lanes(struct iterator *iterator, uint32_t count);

/* Decodes a group into `pictures`, which has its shape and memory.
 *
 * The packets are ordered by lane and then by position in it, all have soft values, and are left
 * as they are. `memory` is all that passes from one group of a stream to the next. It starts empty,
 * is the caller's to release, and is started afresh if the plugins or the format have changed. */
int iterator_decode(struct iterator *iterator, struct instance *fec, struct instance *mrf,
		    struct wm_packet *const *packets, uint32_t count, struct buffer *memory,
		    struct volume *pictures, struct error *error);

/* Asks a model what it needs for a format, and checks the answer. */
int iterator_describe(struct instance *mrf, const struct wm_format *format,
		      struct wm_mrf_info *info, struct error *error);

/* Sees the newest frame's beliefs after each pass of the FEC, beside the prior that it had. */
typedef void iterator_observer_fn(void *context, uint32_t iteration, const struct beliefs *beliefs);

void iterator_observe(struct iterator *iterator, iterator_observer_fn *observer, void *context);

#endif
