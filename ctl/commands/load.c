/* wavemendctl load: adds a module to a running daemon. */
#include "ctl/client.h"

static int run_load(const struct invocation *call, struct client *client, struct error *error)
{
	return client_call(client, DAEMON_PATH, DAEMON_INTERFACE, "LoadModule", call->operands[0],
			   NULL, error);
}

const struct command command_load = {
	.name = "load",
	.operands = "MODULE",
	.summary = "add a module to the daemon",
	.details =
		"Loads and self-tests a module from one of the daemon's plugin folders. MODULE is\n"
		"its name, such as fec-crc.\n",
	.min_operands = 1,
	.max_operands = 1,
	.needs_daemon = true,
	.run = run_load,
};
