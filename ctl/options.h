/* Every option of the command line, in sets that commands pick from. */
#ifndef CTL_OPTIONS_H
#define CTL_OPTIONS_H

#include "ctl/command.h"

enum option_set {
	OPTIONS_GENERAL = 1 << 0, /* every command has these */
	OPTIONS_JOB = 1 << 1,
	OPTIONS_ALGORITHMS = 1 << 2,
	OPTIONS_CODING = 1 << 3,
	OPTIONS_CHANNEL = 1 << 4,
	OPTIONS_SELECTION = 1 << 5,
	OPTIONS_TRIALS = 1 << 6,
	OPTIONS_SIMULATE = 1 << 7,
	OPTIONS_SWEEP = 1 << 8,
	OPTIONS_PLOT = 1 << 9,
	OPTIONS_LIVE = 1 << 10,
	OPTIONS_SEND = 1 << 11,
	OPTIONS_RECEIVE = 1 << 12,
	OPTIONS_CHECK = 1 << 13,
};

#define OPTIONS_ENCODER	  (OPTIONS_JOB | OPTIONS_ALGORITHMS | OPTIONS_CODING)
#define OPTIONS_DECODER	  (OPTIONS_JOB | OPTIONS_ALGORITHMS | OPTIONS_SELECTION)
#define OPTIONS_SIMULATOR (OPTIONS_ENCODER | OPTIONS_SELECTION | OPTIONS_CHANNEL | OPTIONS_TRIALS)

/* Where a value goes, and what giving it again does. */
enum option_use {
	FOR_JOB,       /* the last one counts */
	FOR_JOB_CHAIN, /* joined with '+' */
	FOR_JOB_LIST,  /* joined with ',' */
	FOR_CLIENT,
	FOR_CLIENT_LIST, /* collected in an array */
};

struct option_info {
	const char *name;
	const char *value; /* its placeholder, or NULL for a flag */
	uint32_t set;	   /* OPTIONS_* */
	enum option_use use;
	const char *help;
};

/* Ends with a NULL name. */
extern const struct option_info option_table[];

/* NULL if there is no such option. */
const struct option_info *option_find(const char *name);

/* With no command, only the general options apply. */
bool option_applies(const struct option_info *option, const struct command *command);

/* Whether the option goes to the job, rather than staying with this program. */
bool option_is_for_job(const struct option_info *option);

#endif
