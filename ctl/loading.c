/* Has the daemon load a module, and says which of its algorithms were left out. */
#include "ctl/loading.h"

#include "ctl/print.h"
#include "ctl/query.h"

void warn_of_skipped(const char *where, const json_t *skipped)
{
	print_message("warning: %s: %s was skipped: %s", where, json_get_string(skipped, "driver"),
		      json_get_string(skipped, "reason"));
}

int load_and_warn(struct client *client, const char *method, const char *module,
		  struct error *error)
{
	AUTO_JSON json_t *skipped = NULL;
	json_t *algorithm;
	size_t i;
	int r = client_call(client, DAEMON_PATH, DAEMON_INTERFACE, method, module, NULL, error);

	if (r >= 0)
		r = query_skipped(client, module, &skipped, error);
	json_array_foreach (skipped, i, algorithm)
		warn_of_skipped(json_get_string(algorithm, "module"), algorithm);
	return r;
}
