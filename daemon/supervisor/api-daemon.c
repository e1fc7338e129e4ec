/* org.wavemend.Daemon1: the daemon's own object. */
#include <limits.h>
#include <string.h>

#include "base/text.h"
#include "supervisor/api.h"
#include "supervisor/job-process.h"
#include "supervisor/loader.h"
#include "supervisor/registry.h"

static int reply_json(sd_bus_message *call, const char *type, const json_t *value)
{
	AUTO_BUS_MESSAGE sd_bus_message *reply = NULL;
	int r = sd_bus_message_new_method_return(call, &reply);

	if (r >= 0)
		r = bus_append_json(reply, type, value);
	return r < 0 ? r : sd_bus_send(NULL, reply, NULL);
}

static int start_job(const struct call *call, struct error *error)
{
	AUTO_REQUEST struct client_request request = { 0 };
	const int r = request_read_start(&request, call->supervisor, call->message, error);

	return r < 0 ? r : job_process_start(call, &request, error);
}

static int on_start_job(sd_bus_message *call, void *supervisor, sd_bus_error *error UNUSED)
{
	return call_identify(supervisor, call, start_job);
}

static int on_find_job(sd_bus_message *call, void *context, sd_bus_error *unused UNUSED)
{
	const struct supervisor *supervisor = context;
	const char *name = "";
	const struct job_process *job;
	char running[768] = "";
	struct error error;

	sd_bus_message_read(call, "s", &name);
	job = job_process_find(supervisor, name);
	if (job)
		return sd_bus_reply_method_return(call, "o", job->path);
	TAILQ_FOREACH (job, &supervisor->jobs, link)
		text_append_item(running, sizeof(running), job->name);
	error_format(&error, ERROR_NOT_FOUND, "no job is called '%.64s'; %s%s", name,
		     running[0] ? "the jobs are " : "none is running", running);
	call_reply(call, &error);
	return 1;
}

static int on_list_profiles(sd_bus_message *call, void *context, sd_bus_error *unused UNUSED)
{
	const struct supervisor *supervisor = context;
	AUTO_JSON json_t *list = json_array();
	const char *name;
	json_t *profile;

	json_object_foreach (supervisor->profiles, name, profile) {
		json_t *options = json_object_get(profile, "options");

		json_array_append_new(
			list, json_pack("[sssO*]", name, json_get_string(profile, "description"),
					json_get_string(profile, "message"), options));
	}
	return reply_json(call, "a(sssa{ss})", list);
}

static int on_list_modules(sd_bus_message *call, void *context, sd_bus_error *unused UNUSED)
{
	const struct supervisor *supervisor = context;
	AUTO_JSON json_t *list = json_array();
	const struct module *module;

	TAILQ_FOREACH (module, &supervisor->modules, link) {
		json_array_append_new(list, json_pack("[sosso]", module->name,
						      json_string_nocheck(module->path),
						      module->algorithms ? "loaded" : "rejected",
						      module->reason ? module->reason : "",
						      jobs_using(supervisor, module->name)));
	}
	return reply_json(call, "a(ssssas)", list);
}

static int on_list_skipped(sd_bus_message *call, void *supervisor, sd_bus_error *unused UNUSED)
{
	AUTO_JSON json_t *list = NULL;
	const char *word = "";

	sd_bus_message_read(call, "s", &word);
	list = registry_list_skipped(supervisor, word);
	return reply_json(call, "a(sssss)", list);
}

static const struct {
	const char *method;
	int (*run)(struct supervisor *supervisor, const char *word, sd_bus_message *call,
		   struct error *error);
} module_methods[] = {
	{ "LoadModule", loader_load },
	{ "UnloadModule", loader_unload },
	{ "ReloadModule", loader_reload },
};

static int change_module(const struct call *call, struct error *error)
{
	const bool system = call->supervisor->mode == MODE_SYSTEM;
	const char *word = "";

	if (call->user != 0 && (system || call->user != geteuid()))
		return fail(error, ERROR_DENIED, "only %s may load, unload and reload modules",
			    system ? "root" : "the daemon's user");
	if (call->supervisor->stopping)
		return fail(error, ERROR_STOPPED, "the daemon is stopping");
	if (sd_bus_message_read(call->message, "s", &word) < 0 || strlen(word) >= PATH_MAX)
		return fail(error, ERROR_LIMIT, "a module's name is over %d bytes long",
			    PATH_MAX - 1);
	for (size_t i = 0; i < ARRAY_SIZE(module_methods); i++)
		if (sd_bus_message_is_method_call(call->message, NULL, module_methods[i].method))
			return module_methods[i].run(call->supervisor, word, call->message, error);
	return fail(error, ERROR_FAILED, "unknown method");
}

static int on_change_module(sd_bus_message *call, void *supervisor, sd_bus_error *error UNUSED)
{
	return call_identify(supervisor, call, change_module);
}

static int get_version(sd_bus *bus UNUSED, const char *path UNUSED, const char *interface UNUSED,
		       const char *name UNUSED, sd_bus_message *reply, void *context UNUSED,
		       sd_bus_error *error UNUSED)
{
	return sd_bus_message_append(reply, "s", PACKAGE_VERSION);
}

static int get_default_profile(sd_bus *bus UNUSED, const char *path UNUSED,
			       const char *interface UNUSED, const char *name UNUSED,
			       sd_bus_message *reply, void *context, sd_bus_error *error UNUSED)
{
	const struct supervisor *supervisor = context;

	return sd_bus_message_append(reply, "s", supervisor->config.default_profile);
}

/* Every method is "unprivileged" to sd-bus, whose own check blocks and has no notion of owners. */
#define MODULE_METHOD(name)                                                       \
	SD_BUS_METHOD_WITH_ARGS(name, SD_BUS_ARGS("s", module), SD_BUS_NO_RESULT, \
				on_change_module, SD_BUS_VTABLE_UNPRIVILEGED)

static const sd_bus_vtable vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("StartJob",
				SD_BUS_ARGS("s", kind, "a(ssh)", files, "a{sv}", options),
				SD_BUS_RESULT("o", job), on_start_job, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("FindJob", SD_BUS_ARGS("s", name), SD_BUS_RESULT("o", job),
				on_find_job, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("ListProfiles", SD_BUS_NO_ARGS,
				SD_BUS_RESULT("a(sssa{ss})", profiles), on_list_profiles,
				SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("ListModules", SD_BUS_NO_ARGS, SD_BUS_RESULT("a(ssssas)", modules),
				on_list_modules, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("ListSkipped", SD_BUS_ARGS("s", module),
				SD_BUS_RESULT("a(sssss)", algorithms), on_list_skipped,
				SD_BUS_VTABLE_UNPRIVILEGED),
	MODULE_METHOD("LoadModule"),
	MODULE_METHOD("UnloadModule"),
	MODULE_METHOD("ReloadModule"),
	SD_BUS_PROPERTY("Version", "s", get_version, 0, SD_BUS_VTABLE_PROPERTY_CONST),
	SD_BUS_PROPERTY("DefaultProfile", "s", get_default_profile, 0,
			SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE),
	SD_BUS_VTABLE_END,
};

int api_publish(struct supervisor *supervisor)
{
	int r = sd_bus_add_object_vtable(supervisor->bus, NULL, DAEMON_PATH, DAEMON_NAME, vtable,
					 supervisor);

	if (r >= 0)
		r = sd_bus_add_object_manager(supervisor->bus, NULL, DAEMON_PATH);
	if (r >= 0)
		r = api_publish_jobs(supervisor);
	return r < 0 ? r : api_publish_algorithms(supervisor);
}

void api_default_profile_changed(const struct supervisor *supervisor)
{
	if (supervisor->bus)
		sd_bus_emit_properties_changed(supervisor->bus, DAEMON_PATH, DAEMON_NAME,
					       "DefaultProfile", NULL);
}
