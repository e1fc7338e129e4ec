/* wavemendctl: the command line of wavemendd. It speaks D-Bus and opens files, and no more. */
#include <fcntl.h>

#include "ctl/client.h"
#include "ctl/help.h"
#include "ctl/invocation.h"
#include "ctl/print.h"

#define EXIT_USAGE 2

const struct command *const commands[] = {
	&command_encode,
	&command_channel,
	&command_decode,
	&command_info,
	&command_simulate,
	&command_sweep,
	&command_exit_chart,
	&command_send,
	&command_receive,
	&command_swap,
	&command_tune,
	&command_jobs,
	&command_status,
	&command_monitor,
	&command_stop,
	&command_plugins,
	&command_profiles,
	&command_inspect,
	&command_load,
	&command_unload,
	&command_reload,
	&command_check,
	NULL,
};

/* Otherwise an output file could take the number of a closed one, and get our messages. */
static void occupy_standard_descriptors(void)
{
	int fd;

	do
		fd = open("/dev/null", O_RDONLY);
	while (fd >= 0 && fd <= STDERR_FILENO);
	close_fd(&fd);
}

static int check_operands(const struct invocation *call, struct error *error)
{
	const struct command *command = call->command;

	if (!command)
		return fail(error, ERROR_OPTION,
			    "no command given; '" PROGRAM " --help' lists them");
	if (call->operand_count < command->min_operands)
		return fail(error, ERROR_OPTION, "too few operands; usage: " PROGRAM " %s %s",
			    command->name, command->operands);
	if (call->operand_count > command->max_operands)
		return fail(error, ERROR_OPTION,
			    "'%s' is one operand too many; usage: " PROGRAM " %s %s",
			    call->operands[command->max_operands], command->name,
			    command->operands);
	return 0;
}

static int run_command(const struct invocation *call, struct error *error)
{
	struct error later;
	struct client client;
	int r = check_operands(call, error);

	if (r < 0)
		return r;
	r = client_init(&client, call, error);
	if (r < 0)
		return r;
	r = call->command->run(call, &client, error);
	if (r >= 0)
		r = print_flush(error);
	if (client_close(&client, r < 0 ? &later : error) < 0 && r >= 0)
		r = error->code;
	return r;
}

static int run(int argc, char **argv, struct error *error)
{
	AUTO_INVOCATION struct invocation call = { 0 };
	const int r = invocation_parse(&call, argc, argv, error);

	if (r < 0)
		return r;
	if (has_setting(&call, "help"))
		help_print(call.command);
	else if (has_setting(&call, "version"))
		puts(PROGRAM " " PACKAGE_VERSION);
	else
		return run_command(&call, error);
	return print_flush(error);
}

int main(int argc, char **argv)
{
	struct error error = { 0 };
	int r;

	occupy_standard_descriptors();
	r = run(argc, argv, &error);
	if (r >= 0)
		return EXIT_SUCCESS;
	print_message("%s", error.message);
	if (error_is_usage(r))
		return EXIT_USAGE;
	return EXIT_FAILURE;
}
