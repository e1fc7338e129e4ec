/* Stands in for the supervisor at link time: for message_send(), and for job/worker/registry.c. */
#include "tests/unit/job/rig.h"

#include <stdio.h>

#include "base/spec.h"
#include "job/worker/registry.h"

static json_t *told; /* an array of messages for each type */
static int64_t generation = 1;
static unsigned int held;

__typeof__(message_send) record_message __asm__("__wrap_message_send");

int record_message(UNUSED int socket, const char *type, json_t *body, UNUSED const int *fds,
		   UNUSED size_t fd_count)
{
	told = told ?: json_object();
	if (!json_object_get(told, type))
		json_object_set_new(told, type, json_array());
	return json_array_append_new(json_object_get(told, type), body);
}

size_t told_count(const char *type)
{
	return json_array_size(json_object_get(told, type));
}

const json_t *told_last(const char *type)
{
	return json_array_get(json_object_get(told, type), told_count(type) - 1);
}

void reload_module(void)
{
	generation++;
}

unsigned int drivers_held(void)
{
	return held;
}

int registry_resolve(enum wm_kind kind, const char *name, UNUSED uint32_t revision,
		     struct driver *driver, UNUSED struct error *error)
{
	*driver = (struct driver){ .kind = kind, .module = calloc(1, sizeof(*driver->module) + 1) };
	driver->module->generation = generation;
	snprintf(driver->name, sizeof(driver->name), "%.*s", (int)spec_name_length(name), name);
	held++;
	return 0;
}

void driver_release(struct driver *driver)
{
	held -= !!driver->module;
	free(TAKE(driver->module, NULL));
}

int registry_reserve(UNUSED uint64_t bytes, UNUSED struct error *error)
{
	return 0;
}
