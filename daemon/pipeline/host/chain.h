/* Channel models, one after another, at work on link frames. */
#ifndef PIPELINE_HOST_CHAIN_H
#define PIPELINE_HOST_CHAIN_H

#include "base/buffer.h"
#include "pipeline/host/instance.h"
#include "pipeline/task.h"

/* With no models it is a clean channel. */
struct chain {
	struct instance *models[CHAIN_MAX];
	uint32_t count;
	struct buffer scratch;
};

/* Refuses a model that needs soft values, if none before it gives them. */
int chain_add(struct chain *chain, struct instance *model, struct error *error);

bool chain_is_soft(const struct chain *chain);

int chain_describe(const struct chain *chain, uint32_t frames, double code_rate,
		   struct wm_conditions *conditions, struct error *error);

/* Damages the body of one link frame. `frame->soft` has room for soft values, and holds some on
 * entry if `*soft` says so. */
int chain_damage_body(struct chain *chain, struct wm_channel_state *states,
		      struct wm_link_frame *frame, bool *soft, struct error *error);

/* Damages link frames laid end to end. `out` needs eight times their size if the chain is soft.
 * `rates` has a code rate for each frame, or is NULL. */
int chain_damage(struct chain *chain, struct channel_task *task, const uint8_t *in,
		 const double *rates, uint8_t *out, size_t capacity, struct error *error);

#endif
