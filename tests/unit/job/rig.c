/* Stands in for the supervisor at link time: for message_try_send(), the registry and claims. */
#include "tests/unit/job/rig.h"

#include <stdio.h>

#include "base/spec.h"
#include "job/worker/claim.h"
#include "job/worker/registry.h"

static json_t *told; /* an array of messages for each type */
static int64_t generation = 1;
static unsigned int held;

__typeof__(message_try_send) record_message __asm__("__wrap_message_try_send");

int record_message(UNUSED int socket, const char *type, json_t *body)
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
	memcpy(driver->algorithm, driver->name, sizeof(driver->algorithm));
	held++;
	return 0;
}

void driver_release(struct driver *driver)
{
	held -= !!driver->module;
	free(TAKE(driver->module, NULL));
}

int claim_set(struct claim *claim, uint64_t bytes, UNUSED struct error *error)
{
	claim->bytes = bytes;
	return 0;
}

int claim_set_task(struct claim *claim, uint64_t bytes, struct error *error)
{
	return claim_set(claim, bytes, error);
}

int claim_set_lent(struct claim *claim, uint64_t bytes, struct error *error)
{
	return claim_set(claim, bytes, error);
}

void claim_stop_waiting(UNUSED uint64_t room)
{
}

void registry_stop_waiting(void)
{
}
