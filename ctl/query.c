/* Asks the daemon about its jobs, algorithms, modules and profiles. */
#include "ctl/query.h"

#include <ctype.h>

#include "base/kind.h"
#include "base/spec.h"
#include "base/text.h"

typedef int comparison(const void *a, const void *b);

json_t *properties_from_bus(const json_t *properties)
{
	json_t *renamed = json_object(), *value;
	const char *key;

	json_object_foreach ((json_t *)properties, key, value) {
		char name[128] = "";

		for (const char *at = key; *at; at++)
			text_append(name, sizeof(name), "%s%c",
				    at > key && isupper((unsigned char)*at) ? "_" : "",
				    tolower((unsigned char)*at));
		json_object_set(renamed, name, value);
	}
	return renamed;
}

int query_properties(struct client *client, const char *path, const char *interface,
		     json_t **properties, struct error *error)
{
	AUTO_JSON json_t *reply = NULL;
	const int r =
		client_call(client, path, PROPERTIES_INTERFACE, "GetAll", interface, &reply, error);

	if (r < 0)
		return r;
	*properties = properties_from_bus(reply);
	return *properties ? 0 : fail_memory(error);
}

static int query_objects(struct client *client, const char *interface, comparison *compare,
			 json_t **list, struct error *error)
{
	AUTO_JSON json_t *objects = NULL;
	AUTO_FREE json_t **found = NULL;
	json_t *interfaces;
	const char *path;
	size_t count = 0;
	const int r = client_call(client, DAEMON_PATH, MANAGER_INTERFACE, "GetManagedObjects", NULL,
				  &objects, error);

	if (r < 0)
		return r;
	found = calloc(json_object_size(objects) + 1, sizeof(json_t *));
	if (!found)
		return fail_memory(error);
	json_object_foreach (objects, path, interfaces) {
		if (!json_object_get(interfaces, interface))
			continue;
		found[count] = properties_from_bus(json_object_get(interfaces, interface));
		json_object_set_new(found[count++], "path", json_string(path));
	}
	qsort(found, count, sizeof(json_t *), compare);
	*list = json_array();
	for (size_t i = 0; i < count; i++)
		json_array_append_new(*list, found[i]);
	return 0;
}

static int compare_integers(const json_t *a, const json_t *b, const char *key)
{
	const int64_t x = json_get_integer(a, key), y = json_get_integer(b, key);

	return (x > y) - (x < y);
}

static int compare_jobs(const void *a, const void *b)
{
	return compare_integers(*(json_t *const *)a, *(json_t *const *)b, "id");
}

static int compare_algorithms(const void *first, const void *second)
{
	const json_t *a = *(json_t *const *)first, *b = *(json_t *const *)second;
	int order = kind_from_name(json_get_string(a, "kind")) -
		    kind_from_name(json_get_string(b, "kind"));

	if (!order)
		order = strcmp(json_get_string(a, "name"), json_get_string(b, "name"));
	return order ? order : compare_integers(b, a, "priority");
}

int query_jobs(struct client *client, json_t **jobs, struct error *error)
{
	return query_objects(client, JOB_INTERFACE, compare_jobs, jobs, error);
}

int query_algorithms(struct client *client, json_t **algorithms, struct error *error)
{
	return query_objects(client, ALGORITHM_INTERFACE, compare_algorithms, algorithms, error);
}

int query_job(struct client *client, const char *name, json_t **job, struct error *error)
{
	AUTO_JSON json_t *path = NULL;
	int r = client_call(client, DAEMON_PATH, DAEMON_INTERFACE, "FindJob", name, &path, error);

	if (r >= 0)
		r = query_properties(client, json_string_value(path), JOB_INTERFACE, job, error);
	if (r >= 0)
		json_object_set(*job, "path", path);
	return r;
}

/* Calls a method that returns an array of structs, and names their members. */
static int query_records(struct client *client, const char *method, const char *argument,
			 const char *const *keys, json_t **records, struct error *error)
{
	AUTO_JSON json_t *reply = NULL;
	json_t *members;
	size_t i;
	const int r =
		client_call(client, DAEMON_PATH, DAEMON_INTERFACE, method, argument, &reply, error);

	if (r < 0)
		return r;
	*records = json_array();
	json_array_foreach (reply, i, members) {
		json_t *record = json_object();

		for (size_t k = 0; keys[k]; k++)
			json_object_set(record, keys[k], json_array_get(members, k));
		json_array_append_new(*records, record);
	}
	return 0;
}

int query_modules(struct client *client, json_t **modules, struct error *error)
{
	static const char *const keys[] = { "name", "path", "state", "reason", "jobs", NULL };

	return query_records(client, "ListModules", NULL, keys, modules, error);
}

int query_skipped(struct client *client, const char *module, json_t **skipped, struct error *error)
{
	static const char *const keys[] = { "module", "kind", "name", "driver", "reason", NULL };
	const int r = query_records(client, "ListSkipped", module, keys, skipped, error);

	if (r != ERROR_OLD_DAEMON)
		return r;
	*skipped = json_array(); /* a daemon of the first release skips nothing */
	return 0;
}

int query_profiles(struct client *client, json_t **profiles, struct error *error)
{
	static const char *const keys[] = { "name", "description", "mistake", "options", NULL };
	AUTO_JSON json_t *daemon = NULL;
	json_t *profile;
	size_t i;
	int r = query_properties(client, DAEMON_PATH, DAEMON_INTERFACE, &daemon, error);

	if (r >= 0)
		r = query_records(client, "ListProfiles", NULL, keys, profiles, error);
	if (r < 0)
		return r;
	json_array_foreach (*profiles, i, profile) {
		const bool is_default =
			json_field_is(profile, "name", json_get_string(daemon, "default_profile"));

		json_object_set_new(profile, "default", json_boolean(is_default));
	}
	return 0;
}

json_t *profile_options(const json_t *profiles, const char *name)
{
	json_t *profile;
	size_t i;

	json_array_foreach (profiles, i, profile)
		if (name ? !strcasecmp(json_get_string(profile, "name"), name)
			 : json_is_true(json_object_get(profile, "default")))
			return json_object_get(profile, "options");
	return NULL;
}

bool algorithm_is_called(const json_t *algorithm, const char *name, size_t length)
{
	static const char *const keys[] = { "name", "driver" };

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		const char *own = json_get_string(algorithm, keys[i]);

		if (strlen(own) == length && !strncmp(own, name, length))
			return true;
	}
	return false;
}

json_t *parameter_find(const json_t *algorithms, const char *kind, const char *spec,
		       const char *name)
{
	json_t *algorithm, *parameter;
	size_t i, k;

	json_array_foreach (algorithms, i, algorithm) {
		if (!json_field_is(algorithm, "kind", kind) ||
		    !algorithm_is_called(algorithm, spec, spec_name_length(spec)))
			continue;
		json_array_foreach (json_object_get(algorithm, "parameters"), k, parameter)
			if (json_field_is(parameter, "name", name))
				return parameter;
		break; /* the first has the highest priority, and is the one that would run */
	}
	return NULL;
}
