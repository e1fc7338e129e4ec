/* The instances that play one role in a worker, made from a "configure" request. */
#ifndef WORKER_INSTANCE_SET_H
#define WORKER_INSTANCE_SET_H

#include "base/message.h"
#include "pipeline/encoder.h"

#define LIBRARY_MAX_MODULES 128

/* The modules that this worker has loaded. */
struct library {
	struct {
		int64_t generation;
		const struct wm_module *module;
	} entries[LIBRARY_MAX_MODULES];
	size_t count;
};

/* The algorithm that {generation, kind, driver} names, or NULL. */
const struct wm_algorithm *library_find(const struct library *library, const json_t *stage);

/* Starts zeroed. */
struct instance_set {
	bool ready;
	struct instance *instances[ROLE_MAX_STAGES];
	size_t count;
	struct pipeline pipeline;
	struct chain chain;
	struct encoder *encoder;
	struct named_file *files;
	json_t *data; /* which the files' paths point into */
};

/* Replaces the set, and adds to `reply` what the job needs to know of it. */
int instance_set_configure(struct instance_set *set, enum role role, struct runtime *runtime,
			   const struct library *library, const json_t *request, json_t *reply,
			   struct error *error);

#endif
