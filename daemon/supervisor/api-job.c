/* org.wavemend.Job1: an object for each job. */
#include <string.h>

#include "supervisor/api.h"
#include "supervisor/job-process.h"
#include "supervisor/log.h"

static struct job_process *job_at(const struct supervisor *supervisor, const char *path)
{
	struct job_process *job;

	TAILQ_FOREACH (job, &supervisor->jobs, link) {
		if (!strcmp(job->path, path))
			break;
	}
	return job;
}

/* The job that a call is for, if it is still there and the caller's to control. */
static struct job_process *controlled_job(const struct call *call, struct error *error)
{
	struct job_process *job = job_at(call->supervisor, sd_bus_message_get_path(call->message));

	if (job && (call->user == job->owner || call->user == 0))
		return job;
	if (job)
		error_format(error, ERROR_DENIED,
			     "the job %s belongs to user %u; only that user and root control it",
			     job->name, job->owner);
	else
		error_format(error, ERROR_NOT_FOUND, "the job has ended");
	return NULL;
}

static int swap(const struct call *call, struct error *error)
{
	struct job_process *job = controlled_job(call, error);
	AUTO_REQUEST struct client_request request = { 0 };

	if (!job || request_read_swap(&request, call->supervisor, call->message, error) < 0)
		return error->code;
	return job_process_swap(job, "swap", call->message, &request, error);
}

static int tune(const struct call *call, struct error *error)
{
	struct job_process *job = controlled_job(call, error);
	AUTO_REQUEST struct client_request request = { 0 };

	if (!job || request_read_tune(&request, call->message, error) < 0)
		return error->code;
	return job_process_swap(job, "tune", call->message, &request, error);
}

static int stop(const struct call *call, struct error *error)
{
	struct job_process *job = controlled_job(call, error);

	return job ? job_process_stop_and_reply(job, call->message, error) : error->code;
}

static int on_swap(sd_bus_message *message, void *job, sd_bus_error *error UNUSED)
{
	return call_identify(((struct job_process *)job)->supervisor, message, swap);
}

static int on_tune(sd_bus_message *message, void *job, sd_bus_error *error UNUSED)
{
	return call_identify(((struct job_process *)job)->supervisor, message, tune);
}

static int on_stop(sd_bus_message *message, void *job, sd_bus_error *error UNUSED)
{
	return call_identify(((struct job_process *)job)->supervisor, message, stop);
}

static int get_property(sd_bus *bus, const char *path, const char *interface, const char *name,
			sd_bus_message *reply, void *job, sd_bus_error *error);

#define FIXED(name, type) SD_BUS_PROPERTY(name, type, get_property, 0, SD_BUS_VTABLE_PROPERTY_CONST)
#define CHANGING(name, type) \
	SD_BUS_PROPERTY(name, type, get_property, 0, SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE)

static const sd_bus_vtable vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("Swap", SD_BUS_ARGS("a{sv}", options), SD_BUS_NO_RESULT, on_swap,
				SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("Tune", SD_BUS_ARGS("h", input, "s", name, "a{sv}", options),
				SD_BUS_NO_RESULT, on_tune, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD("Stop", "", "", on_stop, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_SIGNAL_WITH_ARGS("Finished", SD_BUS_ARGS("s", error, "s", message, "a{sv}", report),
				0),
	SD_BUS_SIGNAL_WITH_ARGS("Notice", SD_BUS_ARGS("s", level, "s", message), 0),
	SD_BUS_SIGNAL_WITH_ARGS("Fault", SD_BUS_ARGS("s", algorithm, "s", message), 0),
	SD_BUS_SIGNAL_WITH_ARGS("Tuned", SD_BUS_ARGS("s", name), 0),
	SD_BUS_SIGNAL_WITH_ARGS("TuneFailed", SD_BUS_ARGS("s", name, "s", message), 0),
	FIXED("Id", "u"),
	FIXED("Name", "s"),
	FIXED("Kind", "s"),
	FIXED("Owner", "u"),
	FIXED("Detached", "b"),
	CHANGING("State", "s"),
	CHANGING("Pipeline", "a{ss}"),
	CHANGING("Quarantined", "as"),
	CHANGING("Progress", "d"),
	CHANGING("Frames", "t"),
	CHANGING("FramesRepeated", "t"),
	CHANGING("FramesDropped", "t"),
	CHANGING("Bitrate", "d"),
	CHANGING("Loss", "d"),
	CHANGING("BitErrorRate", "d"),
	CHANGING("Concealed", "d"),
	CHANGING("Latency", "d"),
	CHANGING("Reception", "s"),
	CHANGING("Address", "s"),
	SD_BUS_VTABLE_END,
};

static int get_property(sd_bus *bus UNUSED, const char *path UNUSED, const char *interface UNUSED,
			const char *name, sd_bus_message *reply, void *job,
			sd_bus_error *error UNUSED)
{
	return api_append_property(reply, vtable, name,
				   ((const struct job_process *)job)->properties);
}

static int find(sd_bus *bus UNUSED, const char *path, const char *interface UNUSED,
		void *supervisor, void **found, sd_bus_error *error UNUSED)
{
	*found = job_at(supervisor, path);
	return *found != NULL;
}

static int enumerate(sd_bus *bus UNUSED, const char *prefix UNUSED, void *context, char ***nodes,
		     sd_bus_error *error UNUSED)
{
	const struct supervisor *supervisor = context;
	AUTO_JSON json_t *paths = json_array();
	const struct job_process *job;

	TAILQ_FOREACH (job, &supervisor->jobs, link)
		json_array_append_new(paths, json_string(job->path));
	return api_list_nodes(paths, nodes);
}

int api_publish_jobs(struct supervisor *supervisor)
{
	const int r = sd_bus_add_fallback_vtable(supervisor->bus, NULL, JOB_PATH, JOB_INTERFACE,
						 vtable, find, supervisor);

	if (r < 0)
		return r;
	return sd_bus_add_node_enumerator(supervisor->bus, NULL, JOB_PATH, enumerate, supervisor);
}

void api_job_added(const struct job_process *job)
{
	sd_bus_emit_object_added(job->supervisor->bus, job->path);
}

/* One value of the wrong type would make GetManagedObjects fail for every client. */
static bool may_set(const struct job_process *job, const sd_bus_vtable *entry, const json_t *value)
{
	AUTO_BUS_MESSAGE sd_bus_message *trial = NULL;

	return entry && entry->flags & SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE &&
	       sd_bus_message_new(job->supervisor->bus, &trial, SD_BUS_MESSAGE_SIGNAL) >= 0 &&
	       bus_append_json(trial, entry->x.property.signature, value) >= 0;
}

void api_job_update(struct job_process *job, json_t *properties)
{
	const char *changed[ARRAY_SIZE(vtable)] = { NULL };
	size_t count = 0;
	const char *name;
	json_t *value;

	json_object_foreach (properties, name, value) {
		if (json_equal(value, json_object_get(job->properties, name)))
			continue;
		if (may_set(job, api_find_property(vtable, name), value) &&
		    json_object_set(job->properties, name, value) >= 0)
			changed[count++] = name;
		else
			log_line(LOG_DEBUG, "job %s: cannot set the property %s", job->name, name);
	}
	if (count)
		sd_bus_emit_properties_changed_strv(job->supervisor->bus, job->path, JOB_INTERFACE,
						    (char **)changed);
}

/* Takes over `arguments`, an array with a value for each of the types, which end with NULL. */
static int emit(const struct job_process *job, const char *name, const char *const *types,
		json_t *arguments)
{
	AUTO_BUS_MESSAGE sd_bus_message *signal = NULL;
	int r = sd_bus_message_new_signal(job->supervisor->bus, &signal, job->path, JOB_INTERFACE,
					  name);

	for (size_t i = 0; r >= 0 && types[i]; i++)
		r = bus_append_json(signal, types[i], json_array_get(arguments, i));
	json_decref(arguments);
	return r < 0 ? r : sd_bus_send(NULL, signal, NULL);
}

void api_job_tell(const struct job_process *job, const char *signal, const char *topic,
		  const char *message)
{
	emit(job, signal, (const char *[]){ "s", "s", NULL }, json_pack("[ss]", topic, message));
}

void api_job_tuned(const struct job_process *job, const char *name)
{
	emit(job, "Tuned", (const char *[]){ "s", NULL }, json_pack("[s]", name));
}

void api_job_finished(const struct job_process *job, const struct error *error,
		      const json_t *report)
{
	static const char *const types[] = { "s", "s", "a{sv}", NULL };

	if (emit(job, "Finished", types,
		 json_pack("[ssO*]", error ? error_name(error->code) : "",
			   error ? error->message : "", report)) < 0)
		emit(job, "Finished", types,
		     json_pack("[ss]", error_name(ERROR_FAILED),
			       "the job's report could not be sent"));
	sd_bus_emit_object_removed(job->supervisor->bus, job->path);
}
