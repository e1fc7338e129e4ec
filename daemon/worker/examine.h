/* The worker's part in `wavemendctl check`. */
#ifndef WORKER_EXAMINE_H
#define WORKER_EXAMINE_H

#include "worker/instance-set.h"

/* Answer "survey" and "audit" (see base/protocol.h). */
int examine_survey(const struct library *library, json_t *reply, struct error *error);
int examine_rule(const struct library *library, struct runtime *runtime, const json_t *request,
		 json_t *reply, struct error *error);

/* Checks a module in this very process and unconfined, which suits debuggers and sanitizers. It
 * prints its progress, and the error if there is one. */
int examine_file(const char *path);

#endif
