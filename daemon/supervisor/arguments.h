/* The command line of wavemendd. */
#ifndef SUPERVISOR_ARGUMENTS_H
#define SUPERVISOR_ARGUMENTS_H

#include <stdbool.h>

#include "supervisor/layout.h"

struct arguments {
	enum mode mode;
	int peer; /* of a private daemon */
	bool no_sandbox;
	const char *config;
	json_t *plugin_folders; /* absolute; the caller's to release, whatever the result */
};

/* Returns 1 to run, 0 if it has printed all that was asked for, or an error. */
int arguments_parse(struct arguments *arguments, int argc, char **argv, struct error *error);

#endif
