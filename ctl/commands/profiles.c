/* wavemendctl profiles: lists the named sets of options. */
#include "ctl/print.h"
#include "ctl/query.h"
#include "ctl/table.h"

static void print_profiles(FILE *stream, const json_t *report, UNUSED const struct invocation *call)
{
	json_t *profile;
	size_t i;

	json_array_foreach (report, i, profile) {
		const char *mistake = json_get_string(profile, "mistake");

		fprintf(stream, "%s%s%s: %s%s\n", i ? "\n" : "", json_get_string(profile, "name"),
			json_is_true(json_object_get(profile, "default")) ? " (default)" : "",
			mistake[0] ? "unusable: " : json_get_string(profile, "description"),
			mistake);
		list_print_members(stream, json_object_get(profile, "options"));
	}
}

static int run_profiles(const struct invocation *call, struct client *client, struct error *error)
{
	AUTO_JSON json_t *profiles = NULL;
	const int r = query_profiles(client, &profiles, error);

	if (r >= 0)
		print_report(stdout, profiles, call, print_profiles);
	return r;
}

const struct command command_profiles = {
	.name = "profiles",
	.operands = "",
	.summary = "list the named sets of options",
	.details = "Lists what --profile can name, with each profile's options.\n",
	.run = run_profiles,
};
