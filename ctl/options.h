/* Every option of the command line, in sets that commands pick from. */
#ifndef CTL_OPTIONS_H
#define CTL_OPTIONS_H

#include "base/option.h"
#include "ctl/command.h"

/* Each kind of job is a set too. */
enum option_set {
	OPTIONS_GENERAL = JOBS_ALL + 1, /* every command has these */
	OPTIONS_SIMULATE = OPTIONS_GENERAL << 1,
	OPTIONS_SWEEP = OPTIONS_GENERAL << 2,
	OPTIONS_PLOT = OPTIONS_GENERAL << 3,
	OPTIONS_TUNE = OPTIONS_GENERAL << 4,
};

/* In the order of --help; NULL past the last. */
const struct option_info *option_at(size_t index);

bool option_is_in(const struct option_info *option, uint32_t sets);

/* With no command, only the general options apply. */
bool option_applies(const struct option_info *option, const struct command *command);

/* Whether the option goes to the job, rather than staying with this program. */
bool option_is_for_job(const struct option_info *option);

/* The kind of algorithm that an option names, or NULL. */
const char *option_kind(const char *name);

#endif
