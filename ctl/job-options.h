/* A job's options as StartJob and Swap take them. */
#ifndef CTL_JOB_OPTIONS_H
#define CTL_JOB_OPTIONS_H

#include "ctl/client.h"

/* Appends a{sv}: the options, and the contents of each file that they or the profile they name
 * give to a plugin, since the daemon opens no path for a client. */
int job_options_append(struct client *client, sd_bus_message *call, const json_t *options,
		       struct error *error);

#endif
