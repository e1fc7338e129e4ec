/* Looks up modules and algorithms by name. loader.h changes which there are. */
#ifndef SUPERVISOR_REGISTRY_H
#define SUPERVISOR_REGISTRY_H

#include "supervisor/module.h"
#include "supervisor/supervisor.h"

/* An algorithm's properties and the module that holds it. */
struct listed_driver {
	const struct module *module;
	json_t *algorithm;
	size_t index; /* in the module */
};

/* Steps through every algorithm, from a zeroed `driver`. */
bool registry_next(const struct supervisor *supervisor, struct listed_driver *driver);

struct module *registry_find_module(const struct supervisor *supervisor, const char *name);

/* By its name, or else by the name of an algorithm that no other module has. */
struct module *registry_guess_module(const struct supervisor *supervisor, const char *word,
				     struct error *error);

/* The driver of this name with the highest priority, or else the one with this driver name.
 * A revision of 0 is any. */
int registry_resolve(const struct supervisor *supervisor, const char *kind, const char *name,
		     int64_t revision, struct listed_driver *driver, struct error *error);

/* The rows of ListSkipped, for the modules that `word` may mean, or for all if it is empty. */
json_t *registry_list_skipped(const struct supervisor *supervisor, const char *word);

/* Refuses a module with a driver that a module of another name already has. */
int registry_check_drivers(const struct supervisor *supervisor, const struct module *module,
			   struct error *error);

/* The names of the drivers that interoperate as this algorithm, in a new array. */
json_t *registry_list_drivers(const struct supervisor *supervisor, const char *kind,
			      const char *name, int64_t revision);

#endif
