/* wavemendctl load: adds a module to a running daemon. */
#include "ctl/loading.h"

static int run_load(const struct invocation *call, struct client *client, struct error *error)
{
	return load_and_warn(client, "LoadModule", call->operands[0], error);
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
