/* Only a plugin can judge its parameters, and by then the profile and the user's options are
 * merged. So after a refusal, the profile's line for the error's stage is tried alone. */
#include "job/worker/origin.h"

#include <string.h>

#include "job/worker/worker.h"

/* Negative for an option that names no algorithm. */
static int kind_of_option(const char *key)
{
	const struct option_info *option = job_option_find(key);

	return option && option->algorithm ? kind_from_name(option->algorithm) : -1;
}

static bool names_algorithms(json_t *options)
{
	const char *key;
	json_t *value;

	json_object_foreach (options, key, value)
		if (kind_of_option(key) >= 0)
			return true;
	return false;
}

/* The user's words either replace a line or add parameters to its end. */
static bool is_in_force(const struct settings *settings, const char *key, const char *line)
{
	const char *text = settings_text(settings, key);
	const size_t length = strlen(line);

	return !strncmp(text, line, length) && (!text[length] || strchr(",:", text[length]));
}

/* A line that is sound alone is still to blame for needs that the rest of its profile leaves unmet,
 * unless the pipeline is `mixed` with the user's own choices. */
static bool is_to_blame(const struct job *job, json_t *files, const char *line, bool mixed,
			const struct error *error)
{
	const struct error_stage *stage = &error->stage;
	AUTO_STAGE_LIST struct stage_list *alone = NULL;
	struct worker worker;
	struct error own;
	int r = stage_list_new(ROLE_PARAMETERS, files, &alone, &own);

	worker_init(&worker, job);
	if (r >= 0)
		r = stage_list_add(alone, stage->kind, line, &own);
	if (r >= 0)
		r = worker_configure(&worker, alone, &own);
	worker_release(&worker);
	if (r < 0)
		return r == error->code && error_same_stage(&own, error);
	return error->code == ERROR_INCOMPATIBLE && !mixed &&
	       stage_list_find(alone, stage->kind, stage->driver);
}

void origin_trace(const struct job *job, const json_t *message, const struct configuration *refused,
		  struct error *error)
{
	const bool mixed = names_algorithms(json_object_get(message, "options"));
	const char *key;
	json_t *value;

	if (!error_is_usage(error->code) || !error->stage.is_known)
		return;
	json_object_foreach (json_object_get(message, "profile"), key, value) {
		const char *line = json_string_value(value) ?: "";

		if (kind_of_option(key) == (int)error->stage.kind &&
		    is_in_force(&refused->settings, key, line) &&
		    is_to_blame(job, refused->files, line, mixed, error)) {
			error_prefix(error, "%s",
				     json_get_string(json_object_get(message, "origins"), key));
			return;
		}
	}
}
