/* Keeps the list of culprits. */
#include "job/live/quarantine.h"

#include <string.h>

#include "job/status.h"

struct culprit culprit_of(const struct driver *driver)
{
	struct culprit culprit = { 0 };

	if (driver) {
		culprit = (struct culprit){ driver->kind, driver->module->generation, "" };
		memcpy(culprit.driver, driver->name, sizeof(culprit.driver));
	}
	return culprit;
}

const struct driver *culprit_find(const struct culprit *culprit, const struct stage_list *list)
{
	const struct driver *driver = stage_list_find(list, culprit->kind, culprit->driver);

	return driver && driver->module->generation == culprit->generation ? driver : NULL;
}

int quarantine_check(const struct quarantine *quarantine, const struct stage_list *list,
		     struct error *error)
{
	for (size_t i = 0; i < quarantine->count; i++) {
		const struct driver *driver = culprit_find(&quarantine->culprits[i], list);

		if (driver)
			return fail(error, ERROR_PLUGIN,
				    "%s %s is quarantined in this job; reload %s to try it again",
				    kind_name(driver->kind), driver->name, driver->module->name);
	}
	return 0;
}

static void let_out(struct quarantine *quarantine, size_t index)
{
	memmove(quarantine->culprits + index, quarantine->culprits + index + 1,
		(--quarantine->count - index) * sizeof(*quarantine->culprits));
}

static bool is_same(const struct culprit *a, const struct culprit *b)
{
	return a->kind == b->kind && a->generation == b->generation &&
	       !strcmp(a->driver, b->driver);
}

void quarantine_add(struct quarantine *quarantine, const struct culprit *culprit)
{
	if (!culprit->generation)
		return;
	for (size_t i = quarantine->count; i--;)
		if (is_same(&quarantine->culprits[i], culprit))
			let_out(quarantine, i);
	if (quarantine->count == QUARANTINE_MAX)
		let_out(quarantine, 0);
	quarantine->culprits[quarantine->count++] = *culprit;
}

void quarantine_review(struct quarantine *quarantine)
{
	for (size_t i = quarantine->count; i--;) {
		const struct culprit *culprit = &quarantine->culprits[i];
		CLEANUP(driver_release) struct driver driver = { 0 };
		struct error ignored;

		if (registry_resolve(culprit->kind, culprit->driver, 0, &driver, &ignored) < 0 ||
		    (!strcmp(driver.name, culprit->driver) &&
		     driver.module->generation != culprit->generation))
			let_out(quarantine, i);
	}
}

void quarantine_announce(const struct quarantine *quarantine)
{
	json_t *names = json_array();

	for (size_t i = 0; i < quarantine->count; i++)
		json_array_append_new(names,
				      json_sprintf("%s/%s", kind_name(quarantine->culprits[i].kind),
						   quarantine->culprits[i].driver));
	job_set_property("Quarantined", names);
}
