/* Follows a job's signals to its end. */
#include "base/text.h"
#include "ctl/job.h"
#include "ctl/query.h"
#include "ctl/ranks.h"

static void show_progress(const char *label, const json_t *state)
{
	const double progress = json_get_real(state, "progress");
	const double bitrate = json_get_real(state, "bitrate"), loss = json_get_real(state, "loss");
	AUTO_JSON json_t *plain = ranks_plain_copy(state, ranks_are_alone_in_job(state));
	char line[256] = "";

	text_append(line, sizeof(line), "%s: %s", label, json_get_string(state, "state"));
	if (progress > 0)
		text_append(line, sizeof(line), " %.0f%%", 100 * progress);
	if (json_object_get(plain, "seconds"))
		text_append(line, sizeof(line), ", %.0f s", json_get_real(plain, "seconds"));
	else
		text_append(line, sizeof(line), ", %.0f frames", json_get_real(plain, "frames"));
	if (bitrate > 0)
		text_append(line, sizeof(line), ", %.0f kbit/s", bitrate / 1e3);
	if (loss > 0)
		text_append(line, sizeof(line), ", %.1f%% lost", 100 * loss);
	print_progress(line);
}

static const char *text_at(const json_t *arguments, size_t index)
{
	const char *text = json_string_value(json_array_get(arguments, index));

	return text ? text : "";
}

static void show_signal(const json_t *signal, const char *label, json_t *state)
{
	const json_t *arguments = json_object_get(signal, "arguments");
	const char *subject = text_at(arguments, 0), *message = text_at(arguments, 1);

	if (json_field_is(signal, "member", "PropertiesChanged")) {
		json_object_update_new(state, properties_from_bus(json_array_get(arguments, 1)));
		show_progress(label, state);
	} else if (json_field_is(signal, "member", "Notice")) {
		print_message("%s%s", strcmp(subject, "warning") ? "" : "warning: ", message);
	} else if (json_field_is(signal, "member", "Fault")) {
		print_message("fault in %s: %s", subject, message);
	}
}

static int take_outcome(const json_t *arguments, json_t **report, struct error *error)
{
	const int code = error_from_name(text_at(arguments, 0));

	if (text_at(arguments, 0)[0])
		return fail(error, code, "%s", text_at(arguments, 1));
	*report = json_incref(json_array_get(arguments, 2));
	return 0;
}

int job_follow(struct client *client, const char *path, const char *label, json_t **report,
	       struct error *error)
{
	AUTO_JSON json_t *state = json_pack("{ss}", "state", "running");

	for (;;) {
		AUTO_JSON json_t *signal = NULL;
		const int r = client_next_signal(client, &signal, error);

		if (r < 0) {
			print_progress_end();
			return r;
		}
		if (!json_field_is(signal, "path", path))
			continue;
		if (json_field_is(signal, "member", "Finished")) {
			print_progress_end();
			return take_outcome(json_object_get(signal, "arguments"), report, error);
		}
		show_signal(signal, label, state);
	}
}
