/* A daemon whose jobs and scanners are stand-ins, with the test playing the jobs. */
#ifndef TESTS_SUPERVISOR_STAGE_H
#define TESTS_SUPERVISOR_STAGE_H

#include "tests/unit/supervisor/client.h"

struct actor {
	int control;
	int registry;
	int lifeline; /* the process exits when this is closed */
	pid_t pid;
	json_t *start; /* the message */
	json_t *reply; /* to StartJob, for await() */
	const char *path;
};

/* Starts the bus, with no modules and stand-ins for the daemon's programs. */
struct run *stage_set(void);

/* Writes a stand-in module. `algorithm` overrides the fields of a sound FEC called crc, and
 * `answer` those of the scanner's message. */
void stage_module(const char *path, const char *algorithm, const char *answer);

json_t *start_job(sd_bus *bus, const char *options);
json_t *swap_job(sd_bus *bus, const struct actor *job, const char *options);
json_t *tune_job(sd_bus *bus, const struct actor *job, int input, const char *options);
json_t *stop_job(sd_bus *bus, const struct actor *job);

/* Takes on the process of the StartJob call that `reply` is for. `file` gets its first descriptor
 * unless NULL. */
struct actor actor_enter(json_t *reply, int *file);

/* A job that has said `started`. */
struct actor actor_start(sd_bus *bus, const char *options);

void actor_say(const struct actor *job, const char *type, const char *body);
json_t *actor_hear(const struct actor *job, const char *type);
json_t *actor_hear_tune(const struct actor *job, int *input);
bool actor_has_mail(const struct actor *job);

/* The reply; a descriptor's contents are its `copy`. */
json_t *actor_ask(const struct actor *job, const char *type, const json_t *question);
json_t *actor_resolve(const struct actor *job, const char *name, int revision);

/* Says `finished` and exits. */
void actor_finish(struct actor *job, const char *body);

#endif
