/* wavemendctl plugins: lists algorithms, those that were skipped, and modules that were rejected.
 */
#include "ctl/print.h"
#include "ctl/query.h"
#include "ctl/table.h"

static const struct field algorithm_fields[] = {
	{ "kind", "KIND", AS_TEXT, NULL },	 { "name", "NAME", AS_TEXT, NULL },
	{ "driver", "DRIVER", AS_TEXT, NULL },	 { "priority", "PRIORITY", AS_COUNT, NULL },
	{ "summary", "SUMMARY", AS_TEXT, NULL }, { 0 },
};

static const struct field skipped_fields[] = {
	{ "driver", "SKIPPED DRIVER", AS_TEXT, NULL },
	{ "module", "MODULE", AS_TEXT, NULL },
	{ "reason", "REASON", AS_TEXT, NULL },
	{ 0 },
};

static const struct field rejected_fields[] = {
	{ "name", "REJECTED MODULE", AS_TEXT, NULL },
	{ "reason", "REASON", AS_TEXT, NULL },
	{ "path", "FILE", AS_TEXT, NULL },
	{ 0 },
};

static void print_plugins(FILE *stream, const json_t *report, UNUSED const struct invocation *call)
{
	AUTO_JSON json_t *algorithms = json_deep_copy(json_object_get(report, "algorithms"));
	AUTO_JSON json_t *rejected = json_array();
	const json_t *skipped = json_object_get(report, "skipped");
	json_t *row;
	size_t i;

	json_array_foreach (algorithms, i, row)
		if (json_field_is(row, "driver", json_get_string(row, "name")))
			json_object_del(row, "driver");
	json_array_foreach (json_object_get(report, "modules"), i, row)
		if (json_field_is(row, "state", "rejected"))
			json_array_append(rejected, row);

	if (!json_array_size(algorithms))
		fputs("No algorithms.\n", stream);
	table_print(stream, algorithm_fields, algorithms);
	if (json_array_size(skipped))
		fputc('\n', stream);
	table_print(stream, skipped_fields, skipped);
	if (json_array_size(rejected))
		fputc('\n', stream);
	table_print(stream, rejected_fields, rejected);
}

static int run_plugins(const struct invocation *call, struct client *client, struct error *error)
{
	AUTO_JSON json_t *algorithms = NULL, *modules = NULL, *skipped = NULL, *report = NULL;
	int r = query_algorithms(client, &algorithms, error);

	if (r >= 0)
		r = query_modules(client, &modules, error);
	if (r >= 0)
		r = query_skipped(client, "", &skipped, error);
	if (r < 0)
		return r;
	report = json_pack("{sO sO sO}", "algorithms", algorithms, "modules", modules, "skipped",
			   skipped);
	print_report(stdout, report, call, print_plugins);
	return 0;
}

const struct command command_plugins = {
	.name = "plugins",
	.operands = "",
	.summary = "list algorithms and rejected modules",
	.details =
		"Lists the algorithms that can be chosen, and each module that was rejected with\n"
		"the reason. A name picks the driver of highest priority.\n",
	.run = run_plugins,
};
