/* What the commands that take a module share. */
#ifndef CTL_LOADING_H
#define CTL_LOADING_H

#include "ctl/client.h"

/* Calls LoadModule or ReloadModule, and warns of each algorithm that the daemon skipped. */
int load_and_warn(struct client *client, const char *method, const char *module,
		  struct error *error);

/* `where` is the module or its file, and `skipped` has the driver and the reason. */
void warn_of_skipped(const char *where, const json_t *skipped);

#endif
