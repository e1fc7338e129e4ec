/* wavemendctl unload: takes a module out of a running daemon. */
#include "ctl/client.h"

static int run_unload(const struct invocation *call, struct client *client, struct error *error)
{
	return client_call(client, DAEMON_PATH, DAEMON_INTERFACE, "UnloadModule", call->operands[0],
			   NULL, error);
}

const struct command command_unload = {
	.name = "unload",
	.operands = "MODULE",
	.summary = "take a module out",
	.details = "Withdraws a module's algorithms. If jobs use it, this fails and names them.\n",
	.min_operands = 1,
	.max_operands = 1,
	.needs_daemon = true,
	.run = run_unload,
};
