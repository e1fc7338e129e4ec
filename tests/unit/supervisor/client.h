/* A bus client that speaks JSON. JSON text in these calls has ' for ". */
#ifndef TESTS_SUPERVISOR_CLIENT_H
#define TESTS_SUPERVISOR_CLIENT_H

#include "supervisor/api.h"
#include "tests/support/bus.h"

#define NOBODY 65534

/* Like SCRATCH_SUITE. Every result below lasts until the test ends. */
#define CLIENT_SUITE(name) \
	TestSuite(name, .init = scratch_enter, .fini = client_leave, .timeout = 120)
void client_leave(void);

json_t *keep(json_t *value);
json_t *parse(const char *format, ...) __attribute__((format(printf, 1, 2)));
const char *text_at(const json_t *root, const char *path);
void assert_json(const json_t *value, const char *expected);

/* A connection that records every signal. Only root can be another user; others skip the test. */
sd_bus *client_connect(void);
sd_bus *client_connect_as(uid_t user);
sd_bus *client_connect_to(int peer);

/* `types` has a space between one argument's type and the next. */
sd_bus_message *method(sd_bus *bus, const char *path, const char *interface, const char *member,
		       const char *types, const json_t *arguments);

/* Takes over the message. The result stays empty until await() has seen the reply, and then has
 * either `error` and `message` or an array of `values`. */
json_t *begin(sd_bus_message *message);
json_t *await(sd_bus *bus, json_t *result);

json_t *call_daemon(sd_bus *bus, const char *member, const char *argument);
json_t *property(sd_bus *bus, const char *path, const char *interface, const char *name);
json_t *objects(sd_bus *bus);

/* Returns once the daemon has dealt with all that this client sent before. */
void settle(sd_bus *bus);

/* The first value of a reply that is no error. */
json_t *assert_success(json_t *result);
void assert_error(const json_t *result, const char *name, const char *part);

/* The arguments of the oldest such signal that has not been returned before. */
json_t *await_signal(sd_bus *bus, const char *member);

#endif
