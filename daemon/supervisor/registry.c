/* Picks a driver by name and priority, and explains a name that picks none. */
#include "supervisor/registry.h"

#include <inttypes.h>
#include <string.h>

#include "base/kind.h"
#include "base/text.h"

static bool has(const struct listed_driver *driver, const char *property, const char *value)
{
	return !strcasecmp(json_get_string(driver->algorithm, property), value);
}

static int64_t number(const struct listed_driver *driver, const char *property)
{
	return json_get_integer(driver->algorithm, property);
}

bool registry_next(const struct supervisor *supervisor, struct listed_driver *driver)
{
	if (driver->module)
		driver->index++;
	else
		driver->module = TAILQ_FIRST(&supervisor->modules);
	for (; driver->module; driver->module = TAILQ_NEXT(driver->module, link)) {
		driver->algorithm = json_array_get(driver->module->algorithms, driver->index);
		if (driver->algorithm)
			return true;
		driver->index = 0;
	}
	return false;
}

struct module *registry_find_module(const struct supervisor *supervisor, const char *name)
{
	struct module *module;

	TAILQ_FOREACH (module, &supervisor->modules, link) {
		if (!strcmp(module->name, name))
			break;
	}
	return module;
}

struct module *registry_guess_module(const struct supervisor *supervisor, const char *word,
				     struct error *error)
{
	AUTO_FREE char *stem = layout_stem(word, MODULE_SUFFIX);
	struct module *module = registry_find_module(supervisor, stem ? stem : word);
	char all[768] = "", matches[768] = "";
	struct module *match = NULL;
	unsigned int count = 0;

	if (module)
		return module;
	TAILQ_FOREACH (module, &supervisor->modules, link) {
		text_append_item(all, sizeof(all), module->name);
		if (!module_offers(module, NULL, word))
			continue;
		text_append_item(matches, sizeof(matches), module->name);
		match = module;
		count++;
	}
	if (count == 1)
		return match;
	if (count)
		error_format(error, ERROR_OPTION, "'%.64s' is in several modules; name one of %s",
			     word, matches);
	else
		error_format(error, ERROR_NOT_FOUND,
			     "no module or algorithm is called '%.64s'; %s%s", word,
			     all[0] ? "the modules are " : "none is loaded", all);
	return NULL;
}

static void list_names(const struct supervisor *supervisor, const char *kind, char *list,
		       size_t size)
{
	AUTO_JSON json_t *names = json_object();
	const char *name;
	json_t *unused;

	for (struct listed_driver driver = { 0 }; registry_next(supervisor, &driver);) {
		if (!has(&driver, "Kind", kind))
			continue;
		json_object_set(names, json_get_string(driver.algorithm, "Name"), json_null());
		json_object_set(names, json_get_string(driver.algorithm, "Driver"), json_null());
	}
	json_object_foreach (names, name, unused)
		text_append_item(list, size, name);
}

/* Of equal priorities, the one loaded first wins. */
static bool find_best(const struct supervisor *supervisor, const char *kind, const char *property,
		      const char *name, int64_t revision, struct listed_driver *best)
{
	*best = (struct listed_driver){ 0 };
	for (struct listed_driver driver = { 0 }; registry_next(supervisor, &driver);) {
		if (!has(&driver, "Kind", kind) || !has(&driver, property, name) ||
		    (revision && revision != number(&driver, "Revision")))
			continue;
		if (!best->module || number(&driver, "Priority") > number(best, "Priority"))
			*best = driver;
	}
	return best->module;
}

static bool find_driver(const struct supervisor *supervisor, const char *kind, const char *name,
			int64_t revision, struct listed_driver *driver)
{
	return find_best(supervisor, kind, "Name", name, revision, driver) ||
	       find_best(supervisor, kind, "Driver", name, revision, driver);
}

/* A rejected module has no list of algorithms, but a failed self-test names its own. */
static bool was_meant(const struct module *rejected, const char *kind, const char *name)
{
	const struct error_stage *stage = &rejected->at_fault;

	return module_offers(rejected, kind, name) || !strcasecmp(rejected->name, name) ||
	       (stage->is_known && !strcmp(kind_name(stage->kind), kind) &&
		!strcmp(stage->driver, name));
}

/* One of an unknown kind cannot be told from the kind that was asked for. */
static bool is_called(const json_t *skipped, const char *kind, const char *name)
{
	const char *own_kind = json_get_string(skipped, "kind");

	return (!own_kind[0] || !strcmp(own_kind, kind)) &&
	       (!strcasecmp(json_get_string(skipped, "name"), name) ||
		!strcasecmp(json_get_string(skipped, "driver"), name));
}

/* Adds to the error, if an algorithm of this name was skipped. */
static bool explain_skipped(const struct supervisor *supervisor, const char *kind, const char *name,
			    struct error *error)
{
	const struct module *module;
	json_t *skipped;
	size_t i;

	TAILQ_FOREACH (module, &supervisor->modules, link) {
		json_array_foreach (module->skipped, i, skipped) {
			if (!is_called(skipped, kind, name))
				continue;
			error_format(error, error->code, "%s; %s in the module %s was skipped: %s",
				     error->message, json_get_string(skipped, "driver"),
				     module->name, json_get_string(skipped, "reason"));
			return true;
		}
	}
	return false;
}

static int explain_unknown(const struct supervisor *supervisor, const char *kind, const char *name,
			   struct error *error)
{
	const struct module *module;
	char valid[400] = "";

	list_names(supervisor, kind, valid, sizeof(valid));
	error_format(error, ERROR_ALGORITHM, "no %.32s plugin is called '%.64s'; %s%s", kind, name,
		     valid[0] ? "choose from " : "none is loaded", valid);
	if (explain_skipped(supervisor, kind, name, error))
		return ERROR_ALGORITHM;
	TAILQ_FOREACH (module, &supervisor->modules, link) {
		if (module->reason && was_meant(module, kind, name))
			return fail(error, ERROR_ALGORITHM, "%s; the module %s was rejected: %s",
				    error->message, module->name, module->reason);
	}
	return ERROR_ALGORITHM;
}

int registry_resolve(const struct supervisor *supervisor, const char *kind, const char *name,
		     int64_t revision, struct listed_driver *driver, struct error *error)
{
	if (find_driver(supervisor, kind, name, revision, driver))
		return 0;
	if (!find_driver(supervisor, kind, name, 0, driver))
		return explain_unknown(supervisor, kind, name, error);
	error_format(error, ERROR_ALGORITHM,
		     "the %s plugin '%s' is needed in format revision %" PRId64
		     ", but the module %s has revision %" PRId64,
		     kind, name, revision, driver->module->name, number(driver, "Revision"));
	explain_skipped(supervisor, kind, name, error);
	return ERROR_ALGORITHM;
}

json_t *registry_list_skipped(const struct supervisor *supervisor, const char *word)
{
	AUTO_FREE char *stem = layout_stem(word, MODULE_SUFFIX);
	const struct module *named = registry_find_module(supervisor, stem ? stem : word), *module;
	json_t *list = json_array(), *skipped;
	size_t i;

	TAILQ_FOREACH (module, &supervisor->modules, link) {
		if (word[0] &&
		    (named ? module != named : !module_offers(module, NULL, stem ? stem : word)))
			continue;
		json_array_foreach (module->skipped, i, skipped)
			json_array_append_new(list, json_pack("[sssss]", module->name,
							      json_get_string(skipped, "kind"),
							      json_get_string(skipped, "name"),
							      json_get_string(skipped, "driver"),
							      json_get_string(skipped, "reason")));
	}
	return list;
}

json_t *registry_list_drivers(const struct supervisor *supervisor, const char *kind,
			      const char *name, int64_t revision)
{
	json_t *names = json_array();

	for (struct listed_driver driver = { 0 }; registry_next(supervisor, &driver);)
		if (has(&driver, "Kind", kind) && has(&driver, "Name", name) &&
		    number(&driver, "Revision") == revision)
			json_array_append(names, json_object_get(driver.algorithm, "Driver"));
	return names;
}

int registry_check_drivers(const struct supervisor *supervisor, const struct module *module,
			   struct error *error)
{
	json_t *algorithm;
	size_t i;

	json_array_foreach (module->algorithms, i, algorithm) {
		const char *kind = json_get_string(algorithm, "Kind");
		const char *name = json_get_string(algorithm, "Driver");
		struct listed_driver other;

		if (find_best(supervisor, kind, "Driver", name, 0, &other) &&
		    strcmp(other.module->name, module->name) != 0)
			return fail(error, ERROR_IN_USE,
				    "the module %s already has a driver of kind %s called '%s'",
				    other.module->name, kind, name);
	}
	return 0;
}
