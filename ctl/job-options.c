/* Puts options on the bus, with the files that plugin parameters name. */
#include "ctl/job-options.h"

#include <fcntl.h>

#include "base/io.h"
#include "base/spec.h"
#include "base/text.h"
#include "ctl/options.h"
#include "ctl/query.h"

#define FILE_MAX_MIB 4
#define FILE_MAX     ((size_t)FILE_MAX_MIB << 20)

/* Adds the paths in one option's value to the keys of `paths`. */
static int find_paths_in_chain(const json_t *algorithms, const char *kind, const char *chain,
			       json_t *paths, struct error *error)
{
	AUTO_FREE char *copy = strdup(chain);
	char *rest = copy, *spec, *key, *value;

	if (!copy)
		return fail_memory(error);
	while ((spec = spec_next_in_chain(&rest))) {
		char *list =
			spec + (spec_params(spec)[0] ? spec_name_length(spec) + 1 : strlen(spec));

		while (spec_next_param(&list, &key, &value))
			if (value && json_field_is(parameter_find(algorithms, kind, spec, key),
						   "type", "file"))
				json_object_set_new_nocheck(paths, value, json_true());
	}
	return 0;
}

static int find_paths(struct client *client, const json_t *options, json_t *paths,
		      struct error *error)
{
	AUTO_JSON json_t *algorithms = NULL;
	const char *option;
	json_t *value;
	int r = 0;

	json_object_foreach ((json_t *)options, option, value) {
		const char *kind = option_kind(option), *chain = json_string_value(value);

		if (!kind || !chain || !strchr(chain, '='))
			continue;
		if (!algorithms)
			r = query_algorithms(client, &algorithms, error);
		if (r >= 0)
			r = find_paths_in_chain(algorithms, kind, chain, paths, error);
		if (r < 0)
			break;
	}
	return r;
}

static int find_paths_with_profile(struct client *client, const json_t *options, json_t *paths,
				   struct error *error)
{
	AUTO_JSON json_t *profiles = NULL, *merged = json_copy((json_t *)options);
	const char *name = json_string_value(json_object_get(options, "profile"));
	const int r = name ? query_profiles(client, &profiles, error) : 0;

	if (r < 0)
		return r;
	if (name)
		json_object_update_missing(merged, profile_options(profiles, name));
	return find_paths(client, merged, paths, error);
}

static int append_file(sd_bus_message *call, const char *path, struct error *error)
{
	AUTO_FREE uint8_t *data = malloc(FILE_MAX + 1);
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	const ssize_t size = fd < 0 || !data ? -errno : io_read(fd, data, FILE_MAX + 1);
	char key[SPEC_MAX + sizeof("file:")];

	if (size < 0)
		return fail(error, ERROR_IO, "%s: %s", path, strerror(-size));
	if ((size_t)size > FILE_MAX)
		return fail(error, ERROR_LIMIT, "%s: a plugin's file can be at most %d MiB", path,
			    FILE_MAX_MIB);
	snprintf(key, sizeof(key), "file:%s", path);
	text_make_plain(key); /* as the option that names it will be */
	if (sd_bus_message_open_container(call, 'e', "sv") < 0 ||
	    sd_bus_message_append(call, "s", key) < 0 ||
	    sd_bus_message_open_container(call, 'v', "ay") < 0 ||
	    sd_bus_message_append_array(call, 'y', data, size) < 0 ||
	    sd_bus_message_close_container(call) < 0)
		return fail_memory(error);
	return sd_bus_message_close_container(call) < 0 ? fail_memory(error) : 0;
}

static int append_option(sd_bus_message *call, const char *key, const json_t *value,
			 struct error *error)
{
	AUTO_JSON json_t *name = json_string_nocheck(key);

	if (sd_bus_message_open_container(call, 'e', "sv") < 0 ||
	    bus_append_json(call, "s", name) < 0 || bus_append_json(call, "v", value) < 0 ||
	    sd_bus_message_close_container(call) < 0)
		return fail_memory(error);
	return 0;
}

int job_options_append(struct client *client, sd_bus_message *call, const json_t *options,
		       struct error *error)
{
	AUTO_JSON json_t *paths = json_object();
	const char *key;
	json_t *value;
	const int r = find_paths_with_profile(client, options, paths, error);

	if (r < 0)
		return r;
	if (sd_bus_message_open_container(call, 'a', "{sv}") < 0)
		return fail_memory(error);
	json_object_foreach ((json_t *)options, key, value)
		if (append_option(call, key, value, error) < 0)
			return error->code;
	json_object_foreach (paths, key, value)
		if (append_file(call, key, error) < 0)
			return error->code;
	return sd_bus_message_close_container(call) < 0 ? fail_memory(error) : 0;
}
