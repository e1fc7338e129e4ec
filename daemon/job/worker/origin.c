/* Only a plugin can judge its parameters, and by then the profile and the user's options are
 * merged. So after a refusal each line of the profile is tried alone, to see if it gives the same.
 */
#include "job/worker/origin.h"

#include <stdio.h>
#include <string.h>

#include "job/worker/worker.h"

/* Negative for an option that names no algorithm. */
static int kind_of_option(const char *key)
{
	if (!strcmp(key, "design"))
		return WM_KIND_CHANNEL;
	return strcmp(key, "noisy-fec") ? kind_from_name(key) : WM_KIND_FEC;
}

static bool fails_alone(struct worker *worker, json_t *data, enum wm_kind kind, const char *spec,
			const struct error *error)
{
	AUTO_SETUP struct setup *trial = NULL;
	struct error own;
	int r = setup_new(ROLE_TRIAL, data, &trial, &own);

	if (r >= 0)
		r = kind == WM_KIND_CHANNEL ? setup_add_chain(trial, spec, &own)
					    : setup_add(trial, kind, spec, &own);
	if (r >= 0)
		r = worker_configure(worker, trial, &own);
	return r < 0 && strstr(error->message, own.message);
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

/* The refusal of a combination starts with the stage whose needs are not met. */
static bool is_unmet(enum wm_kind kind, const char *spec, const struct error *error)
{
	char stage[2 * WM_MAX_NAME];

	snprintf(stage, sizeof(stage), "%s %.*s ", kind_names[kind], (int)spec_name_length(spec),
		 spec);
	return error->code == ERROR_INCOMPATIBLE && !strncmp(error->message, stage, strlen(stage));
}

void origin_trace(const struct job *job, const json_t *message, struct error *error)
{
	const bool mixed = names_algorithms(json_object_get(message, "options"));
	struct worker worker;
	const char *key;
	json_t *value;

	if (!error_is_usage(error->code))
		return;
	worker_init(&worker, job);
	json_object_foreach (json_object_get(message, "profile"), key, value) {
		const char *spec = json_string_value(value) ?: "";
		const int kind = kind_of_option(key);

		if (kind >= 0 && ((!mixed && is_unmet(kind, spec, error)) ||
				  fails_alone(&worker, job->data, kind, spec, error))) {
			error_prefix(error, "%s",
				     json_get_string(json_object_get(message, "origins"), key));
			break;
		}
	}
	worker_release(&worker);
}
