/* Method calls that depend on who made them, and are answered later. */
#ifndef SUPERVISOR_CALL_H
#define SUPERVISOR_CALL_H

#include "supervisor/supervisor.h"

struct call {
	struct supervisor *supervisor;
	sd_bus_message *message;
	uid_t user;
};

/* If it fails, the caller gets the error. If not, it must see to an answer. */
typedef int call_handler(const struct call *call, struct error *error);

/* Runs the handler once the broker has said who is calling; sd-bus's own way to ask would block.
 * Handlers run in the order of their calls. Returns what an sd-bus method handler should. */
int call_identify(struct supervisor *supervisor, sd_bus_message *message, call_handler *handler);

/* Answers with the error, or with nothing if that is NULL. `message` may be NULL. */
void call_reply(sd_bus_message *message, const struct error *error);

#endif
