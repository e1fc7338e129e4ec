/* wavemendctl reload: moves running jobs to the new code of a module. */
#include "ctl/loading.h"

static int run_reload(const struct invocation *call, struct client *client, struct error *error)
{
	return load_and_warn(client, "ReloadModule", call->operands[0], error);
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
