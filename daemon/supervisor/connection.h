/* The daemon's one bus connection, driven by libev. */
#ifndef SUPERVISOR_CONNECTION_H
#define SUPERVISOR_CONNECTION_H

#include <ev.h>

#include "supervisor/supervisor.h"

struct connection {
	sd_bus *bus;
	ev_prepare prepare;
	ev_io io;
	ev_timer timer;
};

/* Connects to the bus of the supervisor's mode, or serves `peer`, and publishes the API. */
int connection_open(struct connection *connection, struct supervisor *supervisor, int peer,
		    struct error *error);

/* Whether the other end has gone. */
bool connection_is_lost(const struct connection *connection);

/* Gives what is still unsent a moment to leave. */
void connection_close(struct connection *connection);

#endif
