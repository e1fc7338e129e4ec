/* Requests to the supervisor, and the module copies that it hands out. */
#include "job/worker/registry.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "base/protocol.h"
#include "base/spec.h"

static pthread_mutex_t socket_lock = PTHREAD_MUTEX_INITIALIZER;
static struct module_copy *modules;

static int ask(const char *type, json_t *request, struct message *reply, struct error *error)
{
	int r;

	*reply = (struct message){ .type = "" };
	pthread_mutex_lock(&socket_lock);
	r = message_send(JOB_REGISTRY_FD, type, request, NULL, 0);
	if (r >= 0)
		r = message_receive(JOB_REGISTRY_FD, reply);
	pthread_mutex_unlock(&socket_lock);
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

int registry_resolve(enum wm_kind kind, const char *name, uint32_t revision, struct driver *driver,
		     struct error *error)
{
	AUTO_MESSAGE struct message reply;
	const int r = ask("resolve",
			  json_pack("{ss ss% sI}", "kind", kind_name(kind), "name", name,
				    spec_name_length(name), "revision", (json_int_t)revision),
			  &reply, error);
	char asked[WM_MAX_NAME + 1];

	if (r < 0) {
		snprintf(asked, sizeof(asked), "%.*s", (int)spec_name_length(name), name);
		return error_set_stage(error, kind, asked);
	}
	*driver = (struct driver){ .kind = kind,
				   .module = take_module(&reply),
				   .revision = json_get_integer(reply.body, "revision") };
	snprintf(driver->algorithm, sizeof(driver->algorithm), "%s",
		 json_get_string(reply.body, "name"));
	snprintf(driver->name, sizeof(driver->name), "%s", json_get_string(reply.body, "driver"));
	return driver->module ? 0 : fail_memory(error);
}

void driver_release(struct driver *driver)
{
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
	AUTO_MESSAGE struct message reply;
	struct error ignored;

	if (ask("drivers",
		json_pack("{ss ss sI}", "kind", kind_name(driver->kind), "name", driver->algorithm,
			  "revision", (json_int_t)driver->revision),
		&reply, &ignored) < 0)
		return NULL;
	return json_incref(json_object_get(reply.body, "drivers"));
}

json_t *registry_recall(const char *key)
{
	AUTO_MESSAGE struct message reply;
	struct error ignored;

	if (ask("recall", json_pack("{ss}", "key", key), &reply, &ignored) < 0)
		return NULL;
	return json_incref(json_object_get(reply.body, "value"));
}

void registry_remember(const char *key, json_t *value)
{
	AUTO_MESSAGE struct message reply;
	struct error ignored;

	ask("remember", json_pack("{ss sO}", "key", key, "value", value), &reply, &ignored);
}
