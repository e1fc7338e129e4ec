/* Serves objects whose properties are kept as JSON. */
#include <string.h>

#include "supervisor/api.h"

const sd_bus_vtable *api_find_property(const sd_bus_vtable *vtable, const char *name)
{
	for (; vtable->type != _SD_BUS_VTABLE_END; vtable++)
		if (vtable->type == _SD_BUS_VTABLE_PROPERTY &&
		    !strcmp(vtable->x.property.member, name))
			return vtable;
	return NULL;
}

int api_append_property(sd_bus_message *reply, const sd_bus_vtable *vtable, const char *name,
			const json_t *properties)
{
	const sd_bus_vtable *entry = api_find_property(vtable, name);

	if (!entry)
		return -ENOENT;
	return bus_append_json(reply, entry->x.property.signature,
			       json_object_get(properties, name));
}

int api_list_nodes(const json_t *paths, char ***nodes)
{
	size_t count = 0, i;
	json_t *path;

	*nodes = calloc(json_array_size(paths) + 1, sizeof(**nodes));
	if (!*nodes)
		return -ENOMEM;
	json_array_foreach (paths, i, path) {
		(*nodes)[count] = strdup(json_string_value(path));
		count += (*nodes)[count] != NULL;
	}
	return 0;
}
