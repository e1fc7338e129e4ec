/* Reads a job's files and options off the bus, within limits. */
#include "supervisor/request.h"

#include <float.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/kind.h"
#include "base/spec.h"
#include "base/text.h"
#include "supervisor/profile.h"

#define MAX_OPTIONS  128
#define MAX_KEY	     64
#define MAX_DATA_MIB 16
#define DATA_PREFIX  "file:"

#define PAYLOAD_PROFILE "tv"

static int malformed(struct error *error, int code)
{
	return fail(error, ERROR_OPTION, "cannot read the call's arguments: %s", strerror(-code));
}

static int check_file_name(const char *name, struct error *error)
{
	if (strlen(name) >= PATH_MAX)
		return fail(error, ERROR_LIMIT, "a file's name is over %d bytes long",
			    PATH_MAX - 1);
	return 0;
}

static int add_file(struct client_request *request, const char *role, const char *name, int fd,
		    struct error *error)
{
	json_t *files = json_object_get(request->body, "files");

	if (request->fd_count == JOB_MAX_FILES)
		return fail(error, ERROR_LIMIT, "a job can have at most %d files", JOB_MAX_FILES);
	if (!name_is_valid(role))
		return fail(error, ERROR_OPTION, "'%.64s' is not the role of a file", role);
	if (check_file_name(name, error) < 0)
		return error->code;
	if (json_array_append_new(files, json_pack("{ss ss}", "role", role, "name", name)) < 0)
		return fail_memory(error);
	request->fds[request->fd_count++] = fd;
	return 0;
}

static int read_files(struct client_request *request, sd_bus_message *call, struct error *error)
{
	int r = sd_bus_message_enter_container(call, 'a', "(ssh)");
	const char *role, *name;
	int fd;

	while (r >= 0 && (r = sd_bus_message_read(call, "(ssh)", &role, &name, &fd)) > 0)
		if (add_file(request, role, name, fd, error) < 0)
			return error->code;
	if (r >= 0)
		r = sd_bus_message_exit_container(call);
	return r < 0 ? malformed(error, r) : 0;
}

/* With the fewest digits that read back as the same number. */
static json_t *real_to_text(double real)
{
	char text[32];

	for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
		snprintf(text, sizeof(text), "%.*g", digits, real);
		if (strtod(text, NULL) == real)
			break;
	}
	return json_string(text);
}

static json_t *value_to_text(json_t *value)
{
	if (json_is_boolean(value))
		return json_string(json_is_true(value) ? "true" : "false");
	if (json_is_integer(value))
		return json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(value));
	return json_is_real(value) ? real_to_text(json_real_value(value)) : json_incref(value);
}

static int read_word(json_t *options, const char *key, const char *type, sd_bus_message *call,
		     struct error *error)
{
	AUTO_JSON json_t *value = NULL;
	int r;

	if (strlen(key) > MAX_KEY)
		return fail(error, ERROR_OPTION, "there is no option '%.*s...'", MAX_KEY, key);
	if (!strchr("sbynqiuxtd", type[0]))
		return fail(error, ERROR_OPTION, "%s: expected a string, a boolean or a number",
			    key);
	r = bus_read_json(call, &value);
	if (r < 0)
		return malformed(error, r);
	if (json_is_null(value))
		return fail(error, ERROR_OPTION, "%s: the number is not finite", key);
	if (json_string_length(value) >= SPEC_MAX)
		return fail(error, ERROR_LIMIT, "%s: a value can have at most %d bytes", key,
			    SPEC_MAX - 1);
	return json_object_set_new(options, key, value_to_text(value)) < 0 ? fail_memory(error) : 0;
}

/* `room` is how many bytes the call's files may still take. */
static int read_data(json_t *data, const char *path, size_t *room, sd_bus_message *call,
		     struct error *error)
{
	const void *bytes;
	size_t size;

	if (strlen(path) >= SPEC_MAX)
		return fail(error, ERROR_LIMIT, "a path can have at most %d bytes", SPEC_MAX - 1);
	if (sd_bus_message_read_array(call, 'y', &bytes, &size) <= 0)
		return fail(error, ERROR_OPTION, "%s: expected the file's contents as bytes", path);
	if (size > *room)
		return fail(error, ERROR_LIMIT, "%s: parameters' files can total at most %d MiB",
			    path, MAX_DATA_MIB);
	*room -= size;
	if (json_object_set_new(data, path, json_from_bytes(bytes, size)) < 0)
		return fail_memory(error);
	return 0;
}

static int read_option(json_t *body, size_t *room, sd_bus_message *call, struct error *error)
{
	const char *key = "", *type = "";
	int r = sd_bus_message_read(call, "s", &key);

	if (r >= 0)
		r = sd_bus_message_peek_type(call, NULL, &type);
	if (r >= 0)
		r = sd_bus_message_enter_container(call, 'v', type);
	if (r < 0)
		return malformed(error, r);
	if (!strncmp(key, DATA_PREFIX, strlen(DATA_PREFIX)))
		r = read_data(json_object_get(body, "data"), key + strlen(DATA_PREFIX), room, call,
			      error);
	else
		r = read_word(json_object_get(body, "options"), key, type, call, error);
	if (r < 0)
		return r;
	r = sd_bus_message_exit_container(call);
	return r < 0 ? malformed(error, r) : 0;
}

static int read_options(json_t *body, sd_bus_message *call, struct error *error)
{
	int r = sd_bus_message_enter_container(call, 'a', "{sv}");
	size_t room = MAX_DATA_MIB << 20;
	unsigned int count = 0;

	while (r >= 0 && (r = sd_bus_message_enter_container(call, 'e', "sv")) > 0) {
		if (++count > MAX_OPTIONS)
			return fail(error, ERROR_LIMIT, "more than %d options", MAX_OPTIONS);
		if (read_option(body, &room, call, error) < 0)
			return error->code;
		r = sd_bus_message_exit_container(call);
	}
	return r < 0 ? malformed(error, r) : 0;
}

static const char *option(const struct client_request *request, const char *key)
{
	return json_string_value(json_object_get(json_object_get(request->body, "options"), key));
}

/* A job whose input proves to be a payload turns to it, unless the default is one for payloads. */
static void offer_payload_profile(struct client_request *request,
				  const struct supervisor *supervisor)
{
	struct error ignored;
	const json_t *profile = profile_find(supervisor->profiles, PAYLOAD_PROFILE, &ignored);

	if (!profile || json_object_get(json_object_get(request->body, "profile"), "payload"))
		return;
	json_object_set(request->body, "payload_profile", json_object_get(profile, "options"));
	json_object_set(request->body, "payload_origins", json_object_get(profile, "origins"));
}

static int add_profile(struct client_request *request, const struct supervisor *supervisor,
		       const char *name, struct error *error)
{
	const json_t *profile = profile_find(supervisor->profiles, name, error);

	if (!profile)
		return error->code;
	if (json_object_set(request->body, "profile", json_object_get(profile, "options")) < 0 ||
	    json_object_set(request->body, "origins", json_object_get(profile, "origins")) < 0)
		return fail_memory(error);
	return 0;
}

static int take_name(struct client_request *request, const char *name, struct error *error)
{
	snprintf(request->name, sizeof(request->name), "%s", name);
	text_make_plain(request->name);
	if (!name[0] || strcmp(request->name, name) != 0)
		return fail(error, ERROR_OPTION, "name: expected 1 to %zu bytes of plain text",
			    sizeof(request->name) - 1);
	if (!name[strspn(name, "0123456789")])
		return fail(error, ERROR_OPTION, "name: '%s' would be taken for a job's id", name);
	return 0;
}

/* Takes out the options that the job never sees. */
static int take_own_options(struct client_request *request, enum mode mode, struct error *error)
{
	const char *name = option(request, "name"), *detach = option(request, "detach");
	json_t *options = json_object_get(request->body, "options");

	if (name && take_name(request, name, error) < 0)
		return error->code;
	if (detach && !text_to_bool(detach, &request->detach))
		return fail(error, ERROR_OPTION, "detach: '%.64s' is neither true nor false",
			    detach);
	if (request->detach && mode == MODE_PRIVATE)
		return fail(error, ERROR_OPTION,
			    "detach: a private daemon ends with its client; use a daemon on a bus");
	json_object_del(options, "name");
	json_object_del(options, "detach");
	return 0;
}

int request_read_start(struct client_request *request, const struct supervisor *supervisor,
		       sd_bus_message *call, struct error *error)
{
	const char *kind = "", *profile;

	if (sd_bus_message_read(call, "s", &kind) < 0 || !name_is_valid(kind))
		return fail(error, ERROR_OPTION, "'%.64s' is not a kind of job", kind);
	if (!strcmp(kind, "check") && supervisor->mode != MODE_PRIVATE)
		return fail(error, ERROR_DENIED,
			    "check runs the caller's code, so only a private daemon does it");
	request->body = json_pack(
		"{ss so sb sI s[] s{} s{}}", "kind", kind, "worker",
		json_string(supervisor->layout.worker), "sandbox", supervisor->sandbox, "memory",
		(json_int_t)supervisor->config.memory_per_user, "files", "options", "data");
	if (!request->body)
		return fail(error, ERROR_FAILED, "out of memory, or the path %s is not UTF-8",
			    supervisor->layout.worker);
	if (read_files(request, call, error) < 0 || read_options(request->body, call, error) < 0 ||
	    take_own_options(request, supervisor->mode, error) < 0)
		return error->code;
	profile = option(request, "profile");
	if (add_profile(request, supervisor, profile ?: supervisor->config.default_profile, error) <
	    0)
		return error->code;
	if (!profile)
		offer_payload_profile(request, supervisor);
	return 0;
}

int request_read_swap(struct client_request *request, const struct supervisor *supervisor,
		      sd_bus_message *call, struct error *error)
{
	const char *profile;

	request->body = json_pack("{s{} s{}}", "options", "data");
	if (!request->body)
		return fail_memory(error);
	if (read_options(request->body, call, error) < 0)
		return error->code;
	if (option(request, "name") || option(request, "detach"))
		return fail(error, ERROR_OPTION, "name and detach are fixed when a job starts");
	profile = option(request, "profile");
	return profile ? add_profile(request, supervisor, profile, error) : 0;
}

int request_read_tune(struct client_request *request, sd_bus_message *call, struct error *error)
{
	const char *name = "";
	const int r = sd_bus_message_read(call, "hs", &request->fds[0], &name);

	if (r < 0)
		return malformed(error, r);
	request->fd_count = 1;
	if (check_file_name(name, error) < 0)
		return error->code;
	request->body = json_pack("{ss s{} s{}}", "name", name, "options", "data");
	if (!request->body)
		return fail_memory(error);
	if (read_options(request->body, call, error) < 0)
		return error->code;
	if (json_object_size(json_object_get(request->body, "data")))
		return fail(error, ERROR_OPTION, "tune takes no plugin's file");
	json_object_del(request->body, "data");
	return 0;
}

void request_release(struct client_request *request)
{
	json_decref(TAKE(request->body, NULL));
}
