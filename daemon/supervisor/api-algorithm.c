/* org.wavemend.Algorithm1: an object for each driver in the registry. */
#include <stdio.h>
#include <string.h>

#include "supervisor/api.h"
#include "supervisor/registry.h"

static int get_property(sd_bus *bus, const char *path, const char *interface, const char *name,
			sd_bus_message *reply, void *algorithm, sd_bus_error *error);

#define PROPERTY(name, type) \
	SD_BUS_PROPERTY(name, type, get_property, 0, SD_BUS_VTABLE_PROPERTY_CONST)

static const sd_bus_vtable vtable[] = {
	SD_BUS_VTABLE_START(0),
	PROPERTY("Kind", "s"),
	PROPERTY("Name", "s"),
	PROPERTY("Driver", "s"),
	PROPERTY("Summary", "s"),
	PROPERTY("Module", "s"),
	PROPERTY("Priority", "i"),
	PROPERTY("Revision", "u"),
	PROPERTY("Offers", "as"),
	PROPERTY("Needs", "as"),
	PROPERTY("Parameters", "aa{sv}"),
	SD_BUS_VTABLE_END,
};

static int get_property(sd_bus *bus UNUSED, const char *path UNUSED, const char *interface UNUSED,
			const char *name, sd_bus_message *reply, void *algorithm,
			sd_bus_error *error UNUSED)
{
	return api_append_property(reply, vtable, name, algorithm);
}

static char *path_of(const json_t *algorithm)
{
	char prefix[64];
	char *path;

	snprintf(prefix, sizeof(prefix), ALGORITHM_PATH "/%s", json_get_string(algorithm, "Kind"));
	return sd_bus_path_encode(prefix, json_get_string(algorithm, "Driver"), &path) < 0 ? NULL
											   : path;
}

static int find(sd_bus *bus UNUSED, const char *path, const char *interface UNUSED,
		void *supervisor, void **found, sd_bus_error *error UNUSED)
{
	AUTO_FREE char *kind = NULL, *name = NULL;
	const int r = sd_bus_path_decode_many(path, ALGORITHM_PATH "/%/%", &kind, &name);

	for (struct listed_driver driver = { 0 }; r > 0 && registry_next(supervisor, &driver);) {
		if (!strcmp(json_get_string(driver.algorithm, "Kind"), kind) &&
		    !strcmp(json_get_string(driver.algorithm, "Driver"), name)) {
			*found = driver.algorithm;
			return 1;
		}
	}
	return MIN(r, 0);
}

static int enumerate(sd_bus *bus UNUSED, const char *prefix UNUSED, void *supervisor, char ***nodes,
		     sd_bus_error *error UNUSED)
{
	AUTO_JSON json_t *paths = json_array();

	for (struct listed_driver driver = { 0 }; registry_next(supervisor, &driver);) {
		AUTO_FREE char *path = path_of(driver.algorithm);

		json_array_append_new(paths, json_string(path));
	}
	return api_list_nodes(paths, nodes);
}

int api_publish_algorithms(struct supervisor *supervisor)
{
	const int r = sd_bus_add_fallback_vtable(supervisor->bus, NULL, ALGORITHM_PATH,
						 ALGORITHM_INTERFACE, vtable, find, supervisor);

	if (r < 0)
		return r;
	return sd_bus_add_node_enumerator(supervisor->bus, NULL, ALGORITHM_PATH, enumerate,
					  supervisor);
}

static void announce(sd_bus *bus, const struct module *module,
		     int (*emit)(sd_bus *bus, const char *path))
{
	json_t *algorithm;
	size_t i;

	json_array_foreach (module->algorithms, i, algorithm) {
		AUTO_FREE char *path = path_of(algorithm);

		if (bus && path)
			emit(bus, path);
	}
}

void api_module_added(const struct supervisor *supervisor, const struct module *module)
{
	announce(supervisor->bus, module, sd_bus_emit_object_added);
}

void api_module_leaving(const struct supervisor *supervisor, const struct module *module)
{
	announce(supervisor->bus, module, sd_bus_emit_object_removed);
}
