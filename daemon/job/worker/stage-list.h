/* The algorithms for one of a worker's roles, resolved to particular code. A setup holds all that
 * it takes to configure a worker, any number of times. */
#ifndef JOB_WORKER_STAGE_LIST_H
#define JOB_WORKER_STAGE_LIST_H

#include "base/protocol.h"
#include "job/worker/registry.h"
#include "link/header.h"

#define AUTO_SETUP CLEANUP(setup_free)

struct setup {
	enum role role;
	uint64_t id; /* changes whenever the request does */
	struct binding bindings[ROLE_MAX_STAGES];
	size_t count;
	json_t *request;
	json_t *reply; /* from the worker that was last configured with it */
};

/* `data` has the contents of file parameters. */
int setup_new(enum role role, json_t *data, struct setup **setup, struct error *error);
void setup_free(struct setup **setup);

/* Takes over the binding. Either of `spec`, the user's words, and `sent`, a header's, may be NULL.
 */
int setup_add_binding(struct setup *setup, struct binding *binding, const char *spec,
		      const struct header_algorithm *sent, struct error *error);
int setup_add(struct setup *setup, enum wm_kind kind, const char *spec, struct error *error);
int setup_add_chain(struct setup *setup, const char *chain, struct error *error);

/* Sets a field of the request, taking over the value. */
void setup_set(struct setup *setup, const char *key, json_t *value);

/* A yes or no from the worker's reply. */
bool setup_is(const struct setup *setup, const char *key);

bool setup_same_code(const struct setup *a, const struct setup *b);

/* As the user would type it, with channels joined by '+'. Empty if there is no such stage. */
void setup_spec(const struct setup *setup, enum wm_kind kind, char *text, size_t size);

/* Adds each stage's spec to an object, with the channels under `channel_key`. */
void setup_describe(const struct setup *setup, const char *channel_key, json_t *pipeline);

/* Tells the supervisor that the job uses the modules of these two, of which any may be NULL. */
void setups_announce(const struct setup *first, const struct setup *second);

#endif
