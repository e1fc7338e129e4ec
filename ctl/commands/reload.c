/* wavemendctl reload: moves running jobs to the new code of a module. */
#include "ctl/client.h"

static int run_reload(const struct invocation *call, struct client *client, struct error *error)
{
	return client_call(client, DAEMON_PATH, DAEMON_INTERFACE, "ReloadModule", call->operands[0],
			   NULL, error);
}

const struct command command_reload = {
	.name = "reload",
	.operands = "MODULE",
	.summary = "move jobs to a rebuilt module",
	.details =
		"Reads a module's file again and, if it passes its self-test, moves running jobs\n"
		"to the new code at their next group boundary.\n",
	.min_operands = 1,
	.max_operands = 1,
	.needs_daemon = true,
	.run = run_reload,
};
