/* The text of --help. */
#ifndef CTL_HELP_H
#define CTL_HELP_H

#include "ctl/command.h"

/* For one command, or for the whole program if that is NULL. */
void help_print(const struct command *command);

#endif
