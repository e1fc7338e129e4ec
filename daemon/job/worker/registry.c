/* Requests to the supervisor, and the module copies that it hands out. */
#include "job/worker/registry.h"

#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "base/protocol.h"
#include "base/spec.h"
#include "base/timing.h"
#include "job/status.h"

#define MAX_KNOWN 32

/* A source that has a worker of its own asks from its thread. */
#define AUTO_LOCK UNUSED CLEANUP(unlock) const int locked = pthread_mutex_lock(&lock)

static pthread_mutex_t lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static struct module_copy *modules;
static bool is_hasty;
static double asked_at = INFINITY; /* of the question that is still open, if there is one */

/* The latest answers, oldest first. Each holds its module. */
static struct known {
	char asked[WM_MAX_NAME + 1];
	struct driver driver;
} known[MAX_KNOWN];
static size_t known_count;

static void unlock(UNUSED const int *locked)
{
	pthread_mutex_unlock(&lock);
}

void registry_stop_waiting(void)
{
	AUTO_LOCK;

	is_hasty = true;
}

static bool has_reply(double deadline)
{
	struct pollfd socket = { .fd = JOB_REGISTRY_FD, .events = POLLIN };

	while (poll(&socket, 1, (int)ceil(1e3 * MAX(deadline - now(), 0))) <= 0)
		if (now() >= deadline)
			return false;
	return true;
}

/* The reply to the open question. Returns as message_receive() does. */
static int receive(double wait, struct message *reply)
{
	if (is_hasty && !has_reply(asked_at + wait))
		return -ETIMEDOUT;
	asked_at = INFINITY;
	return message_receive(JOB_REGISTRY_FD, reply);
}

/* A hasty job gives up once the supervisor has been silent for `wait`, counted from an earlier
 * question if that is still open. The reply then has no body. */
static int ask(const char *type, json_t *body, double wait, struct message *reply,
	       struct error *error)
{
	AUTO_JSON json_t *request = body;
	int r;

	*reply = (struct message){ .type = "" };
	r = isfinite(asked_at) ? receive(wait, reply) : 0;
	message_release(reply);
	if (r >= 0)
		r = message_send(JOB_REGISTRY_FD, type, TAKE(request, NULL), NULL, 0);
	if (r >= 0) {
		asked_at = now();
		r = receive(wait, reply);
	}
	if (r == -ETIMEDOUT)
		job_tell("unanswered", json_object());
	if (r <= 0)
		return fail(error, ERROR_FAILED, "the daemon did not answer its job");
	return json_get_error(reply->body, error);
}

static struct module_copy *take_module(struct message *reply)
{
	const int64_t generation = json_get_integer(reply->body, "generation");
	const char *name = json_get_string(reply->body, "module");
	struct module_copy *module = modules;

	while (module && module->generation != generation)
		module = module->next;
	if (!module) {
		module = reply->fd_count ? malloc(sizeof(*module) + strlen(name) + 1) : NULL;
		if (!module)
			return NULL;
		*module = (struct module_copy){ modules, 0, generation, TAKE(reply->fds[0], -1) };
		memcpy(module->name, name, strlen(name) + 1);
		modules = module;
	}
	module->references++;
	return module;
}

static struct driver driver_copy(const struct driver *driver)
{
	driver->module->references++;
	return *driver;
}

static bool answers(const struct known *entry, enum wm_kind kind, const char *asked,
		    uint32_t revision)
{
	return entry->driver.kind == kind && !strcmp(entry->asked, asked) &&
	       (!revision || entry->driver.revision == revision);
}

static const struct driver *find_known(enum wm_kind kind, const char *asked, uint32_t revision)
{
	for (size_t i = known_count; i--;)
		if (answers(&known[i], kind, asked, revision))
			return &known[i].driver;
	return NULL;
}

static void forget(size_t index)
{
	driver_release(&known[index].driver);
	memmove(known + index, known + index + 1, (--known_count - index) * sizeof(*known));
}

static void forget_answers(enum wm_kind kind, const char *asked, uint32_t revision)
{
	for (size_t i = known_count; i--;)
		if (answers(&known[i], kind, asked, revision))
			forget(i);
}

static void learn(const char *asked, const struct driver *driver)
{
	const struct module_copy *module = driver->module;

	forget_answers(driver->kind, asked, driver->revision);
	for (size_t i = known_count; i--;)
		if (known[i].driver.module != module &&
		    !strcmp(known[i].driver.module->name, module->name))
			forget(i);
	if (known_count == MAX_KNOWN)
		forget(0);
	snprintf(known[known_count].asked, sizeof(known->asked), "%s", asked);
	known[known_count++].driver = driver_copy(driver);
}

static int take_driver(struct message *reply, enum wm_kind kind, struct driver *driver,
		       struct error *error)
{
	*driver = (struct driver){ .kind = kind,
				   .module = take_module(reply),
				   .revision = json_get_integer(reply->body, "revision") };
	snprintf(driver->algorithm, sizeof(driver->algorithm), "%s",
		 json_get_string(reply->body, "name"));
	snprintf(driver->name, sizeof(driver->name), "%s", json_get_string(reply->body, "driver"));
	return driver->module ? 0 : fail_memory(error);
}

int registry_resolve(enum wm_kind kind, const char *name, uint32_t revision, struct driver *driver,
		     struct error *error)
{
	AUTO_LOCK;
	AUTO_MESSAGE struct message reply;
	const struct driver *before;
	char asked[WM_MAX_NAME + 1];
	int r;

	snprintf(asked, sizeof(asked), "%.*s", (int)spec_name_length(name), name);
	before = find_known(kind, asked, revision);
	r = ask("resolve",
		json_pack("{ss ss% sI}", "kind", kind_name(kind), "name", name,
			  spec_name_length(name), "revision", (json_int_t)revision),
		before ? DAEMON_WAIT : DAEMON_LONG_WAIT, &reply, error);
	if (!reply.body && before) {
		*driver = driver_copy(before);
		return 0;
	}
	if (r < 0) {
		forget_answers(kind, asked, revision);
		return error_set_stage(error, kind, asked);
	}
	r = take_driver(&reply, kind, driver, error);
	if (r >= 0)
		learn(asked, driver);
	return r;
}

void driver_release(struct driver *driver)
{
	AUTO_LOCK;
	struct module_copy *module = TAKE(driver->module, NULL), **link = &modules;

	if (!module || --module->references)
		return;
	while (*link != module)
		link = &(*link)->next;
	*link = module->next;
	close(module->fd);
	free(module);
}

json_t *registry_drivers(const struct driver *driver)
{
	AUTO_LOCK;
	AUTO_MESSAGE struct message reply;
	struct error ignored;

	if (ask("drivers",
		json_pack("{ss ss sI}", "kind", kind_name(driver->kind), "name", driver->algorithm,
			  "revision", (json_int_t)driver->revision),
		DAEMON_LONG_WAIT, &reply, &ignored) < 0)
		return NULL;
	return json_incref(json_object_get(reply.body, "drivers"));
}

json_t *registry_recall(const char *key)
{
	AUTO_LOCK;
	AUTO_MESSAGE struct message reply;
	struct error ignored;

	if (ask("recall", json_pack("{ss}", "key", key), DAEMON_LONG_WAIT, &reply, &ignored) < 0)
		return NULL;
	return json_incref(json_object_get(reply.body, "value"));
}

void registry_remember(const char *key, json_t *value)
{
	AUTO_LOCK;
	AUTO_MESSAGE struct message reply;
	struct error ignored;

	ask("remember", json_pack("{ss sO}", "key", key, "value", value), DAEMON_WAIT, &reply,
	    &ignored);
}
