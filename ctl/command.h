/* What a command is, and what it is called with. */
#ifndef CTL_COMMAND_H
#define CTL_COMMAND_H

#include <stdbool.h>
#include <string.h>

#include "base/message.h"

#define PROGRAM "wavemendctl"

struct client;

struct invocation {
	const struct command *command; /* NULL if none was named */
	const char **operands;
	size_t operand_count;
	json_t *options;  /* for the job: strings, and true for a flag */
	json_t *settings; /* for this program: the same, or an array if the option may be repeated
			   */
};

struct command {
	const char *name;
	const char *operands; /* as the usage line shows them */
	const char *summary;
	const char *details; /* whole lines, for --help */
	size_t min_operands;
	size_t max_operands;
	uint32_t options;  /* its kind of job, and OPTIONS_* of options.h */
	bool needs_daemon; /* makes no sense on a private one */
	int (*run)(const struct invocation *call, struct client *client, struct error *error);
};

/* In the order of --help, and ending with NULL. */
extern const struct command *const commands[];

extern const struct command command_encode, command_channel, command_decode, command_info,
	command_simulate, command_sweep, command_exit_chart, command_send, command_receive,
	command_swap, command_tune, command_jobs, command_status, command_monitor, command_stop,
	command_plugins, command_profiles, command_inspect, command_load, command_unload,
	command_reload, command_check;

static inline bool has_setting(const struct invocation *call, const char *name)
{
	return json_object_get(call->settings, name);
}

/* NULL if it was not given. */
static inline const char *setting(const struct invocation *call, const char *name)
{
	return json_string_value(json_object_get(call->settings, name));
}

#endif
