/* wavemendctl check: puts a plugin through its contract. */
#include <limits.h>

#include "base/text.h"
#include "ctl/job.h"
#include "ctl/loading.h"
#include "ctl/options.h"
#include "ctl/table.h"

static void print_checks(FILE *stream, const json_t *report, UNUSED const struct invocation *call)
{
	static const struct field fields[] = {
		{ "kind", "KIND", AS_TEXT, NULL },     { "driver", "DRIVER", AS_TEXT, NULL },
		{ "rule", "RULE", AS_TEXT, NULL },     { "peer", "WITH", AS_TEXT, NULL },
		{ "result", "RESULT", AS_TEXT, NULL }, { 0 },
	};

	table_print(stream, fields, json_object_get(report, "checks"));
}

/* It must not keep the other files from being checked. */
static int add_unloadable(json_t *checks, const char *path, struct error *error)
{
	char file[PATH_MAX];

	snprintf(file, sizeof(file), "%s", path);
	text_make_plain(file);
	text_make_plain(error->message);
	if (json_array_append_new(checks,
				  json_pack("{ss ss ss ss}", "file", file, "rule", "loading",
					    "result", "failed", "message", error->message)) < 0)
		return fail_memory(error);
	return 0;
}

/* Adds a module's findings to `checks`. */
static int check_module(const struct invocation *call, struct client *client, const char *path,
			json_t *checks, struct error *error)
{
	const struct job_request request = {
		.kind = "check",
		.options = call->options,
		.inputs = &path,
		.input_count = 1,
	};
	AUTO_JSON json_t *report = NULL;
	const int r = job_run(client, &request, &report, error);
	bool loaded = false, tried = false;
	json_t *check;
	size_t i;

	if (r == ERROR_INTERRUPTED || error_is_usage(r))
		return r;
	if (r < 0)
		return add_unloadable(checks, path, error);
	json_array_foreach (json_object_get(report, "checks"), i, check) {
		if (json_object_get(check, "reason"))
			warn_of_skipped(path, check);
		else
			loaded = true;
		tried |= strcmp(json_get_string(check, "result"), "skipped") != 0;
		json_array_append(checks, check);
	}
	if (!loaded) {
		error_format(error, ERROR_PLUGIN, "%s: every algorithm in it was skipped", path);
		return add_unloadable(checks, path, error);
	}
	if (!tried)
		print_message("warning: %s works only with a file of its own kind, so nothing but "
			      "its declarations was checked",
			      path);
	return 0;
}

/* Every failure but the last is printed here; that one is the command's own. */
static int judge(const json_t *checks, struct error *error)
{
	json_t *check;
	size_t i;
	int r = 0;

	json_array_foreach (checks, i, check) {
		if (!json_object_get(check, "message"))
			continue;
		if (r < 0)
			print_message("%s", error->message);
		if (json_object_get(check, "driver"))
			r = fail(error, ERROR_PLUGIN, "%s: %s: %s", json_get_string(check, "file"),
				 json_get_string(check, "rule"), json_get_string(check, "message"));
		else
			r = fail(error, ERROR_PLUGIN, "%s", json_get_string(check, "message"));
	}
	return r;
}

static int run_check(const struct invocation *call, struct client *client, struct error *error)
{
	AUTO_JSON json_t *report = json_pack("{s[]}", "checks");
	json_t *checks = json_object_get(report, "checks");

	if (has_setting(call, "system") || has_setting(call, "user"))
		return fail(error, ERROR_OPTION, "check always uses a private daemon");
	client->choice = BUS_PRIVATE;
	for (size_t i = 0; i < call->operand_count; i++)
		if (check_module(call, client, call->operands[i], checks, error) < 0)
			return error->code;
	print_report(stdout, report, call, print_checks);
	return print_flush(error) < 0 ? error->code : judge(checks, error);
}

const struct command command_check = {
	.name = "check",
	.operands = "FILE.so...",
	.summary = "put plugins through their contracts",
	.details = "Tries every algorithm of each module against these rules, and says how one is "
		   "broken:\n"
		   "  contract     round trips, truncated and random input, between guard pages\n"
		   "  parameters   the same at both ends of every range, and with every choice\n"
		   "  determinism  equal results on any memory, threads and vector level\n"
		   "  concurrency  instances run side by side, and no global changes\n"
		   "  agreement    it can stand in for every other driver of its name\n",
	.min_operands = 1,
	.max_operands = SIZE_MAX,
	.options = JOB_CHECK,
	.run = run_check,
};
