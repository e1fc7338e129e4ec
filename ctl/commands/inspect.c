/* wavemendctl inspect: an algorithm and its parameters. */
#include "base/text.h"
#include "ctl/print.h"
#include "ctl/query.h"
#include "ctl/table.h"

static const struct field algorithm_fields[] = {
	{ "name", "Name", AS_TEXT, NULL },
	{ "kind", "Kind", AS_TEXT, NULL },
	{ "summary", "Summary", AS_TEXT, NULL },
	{ "driver", "Driver", AS_TEXT, NULL },
	{ "module", "Module", AS_TEXT, NULL },
	{ "priority", "Priority", AS_COUNT, NULL },
	{ "revision", "Format revision", AS_COUNT, NULL },
	{ "offers", "Offers", AS_TEXT, NULL },
	{ "needs", "Needs", AS_TEXT, NULL },
	{ 0 },
};

static void print_parameter(FILE *stream, const json_t *parameter)
{
	const json_t *choices = json_object_get(parameter, "choices");
	const json_t *preset = json_object_get(parameter, "default");
	char line[1024] = "";

	if (choices) {
		text_append(line, sizeof(line), "one of ");
		value_append(line, sizeof(line), choices);
	} else {
		text_append(line, sizeof(line), "%s", json_get_string(parameter, "type"));
	}
	if (!choices && json_object_get(parameter, "min"))
		text_append(line, sizeof(line), " from %.10g to %.10g",
			    json_get_real(parameter, "min"), json_get_real(parameter, "max"));
	if (preset)
		text_append(line, sizeof(line), "; default ");
	value_append(line, sizeof(line), preset);
	fprintf(stream, "  %-17s %s\n  %-17s %s; %s scope\n", json_get_string(parameter, "name"),
		json_get_string(parameter, "help"), "", line, json_get_string(parameter, "scope"));
}

static void print_algorithms(FILE *stream, const json_t *report,
			     UNUSED const struct invocation *call)
{
	json_t *algorithm;
	size_t i;

	json_array_foreach (report, i, algorithm) {
		const json_t *parameters = json_object_get(algorithm, "parameters");

		if (i)
			fputc('\n', stream);
		list_print(stream, algorithm_fields, algorithm);
		fputs(json_array_size(parameters) ? "Parameters\n" : "No parameters\n", stream);
		for (size_t k = 0; k < json_array_size(parameters); k++)
			print_parameter(stream, json_array_get(parameters, k));
	}
}

/* `wanted` is NAME or KIND/NAME. */
static bool is_wanted(const json_t *algorithm, const char *wanted)
{
	const char *kind = json_get_string(algorithm, "kind");
	const size_t length = strlen(kind);

	if (!strncmp(wanted, kind, length) && wanted[length] == '/')
		wanted += length + 1;
	return algorithm_is_called(algorithm, wanted, strlen(wanted));
}

static int refuse_name(const json_t *algorithms, const char *wanted, struct error *error)
{
	char names[sizeof(error->message)] = "";
	const char *kind = "", *name = "";
	json_t *algorithm;
	size_t i;

	json_array_foreach (algorithms, i, algorithm) {
		if (!json_field_is(algorithm, "kind", kind)) {
			kind = json_get_string(algorithm, "kind");
			text_append(names, sizeof(names), "; %s:", kind);
			name = "";
		}
		if (!json_field_is(algorithm, "name", name)) {
			name = json_get_string(algorithm, "name");
			text_append(names, sizeof(names), " %s", name);
		}
	}
	return fail(error, ERROR_ALGORITHM, "no algorithm is called '%.80s'%s", wanted, names);
}

/* Says why the algorithm was skipped if it was, and otherwise lists the names. */
static int explain_absence(struct client *client, const json_t *algorithms, const char *wanted,
			   struct error *error)
{
	AUTO_JSON json_t *skipped = NULL;
	json_t *algorithm;
	size_t i;

	if (query_skipped(client, "", &skipped, error) < 0)
		return error->code;
	json_array_foreach (skipped, i, algorithm)
		if (is_wanted(algorithm, wanted))
			return fail(error, ERROR_ALGORITHM, "%s in the module %s was skipped: %s",
				    json_get_string(algorithm, "driver"),
				    json_get_string(algorithm, "module"),
				    json_get_string(algorithm, "reason"));
	return refuse_name(algorithms, wanted, error);
}

static int run_inspect(const struct invocation *call, struct client *client, struct error *error)
{
	AUTO_JSON json_t *algorithms = NULL, *found = json_array();
	json_t *algorithm;
	size_t i;
	const int r = query_algorithms(client, &algorithms, error);

	if (r < 0)
		return r;
	json_array_foreach (algorithms, i, algorithm)
		if (is_wanted(algorithm, call->operands[0]))
			json_array_append(found, algorithm);
	if (!json_array_size(found))
		return explain_absence(client, algorithms, call->operands[0], error);
	print_report(stdout, found, call, print_algorithms);
	return 0;
}

const struct command command_inspect = {
	.name = "inspect",
	.operands = "[KIND/]NAME",
	.summary = "show an algorithm and its parameters",
	.details =
		"Shows every algorithm or driver of that name, with the type, range and default\n"
		"of each parameter.\n"
		"\n"
		"  wavemendctl inspect fec/rcpc\n",
	.min_operands = 1,
	.max_operands = 1,
	.run = run_inspect,
};
