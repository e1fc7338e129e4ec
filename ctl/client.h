/* The connection to a daemon. Replies and signals come out as JSON. */
#ifndef CTL_CLIENT_H
#define CTL_CLIENT_H

#include "base/bus-json.h"
#include "ctl/command.h"

#define DAEMON_NAME	     "org.wavemend.Daemon1"
#define DAEMON_PATH	     "/org/wavemend/Daemon1"
#define DAEMON_INTERFACE     "org.wavemend.Daemon1"
#define JOB_INTERFACE	     "org.wavemend.Job1"
#define ALGORITHM_INTERFACE  "org.wavemend.Algorithm1"
#define PROPERTIES_INTERFACE "org.freedesktop.DBus.Properties"
#define MANAGER_INTERFACE    "org.freedesktop.DBus.ObjectManager"

/* A wait that SIGINT, SIGTERM or SIGHUP cut short. */
#define ERROR_INTERRUPTED (-EINTR)

/* The daemon lacks the method that was called. */
#define ERROR_OLD_DAEMON (-ENOSYS)

enum bus_choice {
	BUS_SYSTEM,
	BUS_USER,
	BUS_PRIVATE,
	BUS_ANY,
};

extern const char *const bus_names[BUS_ANY];

struct client {
	const struct invocation *call;
	enum bus_choice choice; /* no longer BUS_ANY once connected */
	sd_bus *bus;
	char *owner;  /* the daemon's unique name; NULL for a private one */
	pid_t daemon; /* a private one that has not been reaped */
	bool daemon_left;
	json_t *signals;       /* not yet taken; NULL until client_subscribe() */
	int interrupts;	       /* a signalfd, or -1 */
	double interrupted_at; /* 0 if never */
};

/* Settles which daemon is wanted. The first call connects, unless client_connect() has. */
int client_init(struct client *client, const struct invocation *call, struct error *error);
int client_connect(struct client *client, struct error *error);

/* Fails if a private daemon does not end well. */
int client_close(struct client *client, struct error *error);

int client_new_call(struct client *client, const char *path, const char *interface,
		    const char *member, sd_bus_message **call, struct error *error);

/* Waits for as long as the daemon lives. `result`, unless NULL, gets the reply's first value. */
int client_send_call(struct client *client, sd_bus_message *call, json_t **result,
		     struct error *error);

/* Both steps, for a method that takes one string, or nothing if `argument` is NULL. */
int client_call(struct client *client, const char *path, const char *interface, const char *member,
		const char *argument, json_t **result, struct error *error);

/* From now on, keeps the daemon's signals and lets an interrupt end a wait, not the program. */
int client_subscribe(struct client *client, struct error *error);

/* Waits for the next one: {path, member, arguments: [...]}. */
int client_next_signal(struct client *client, json_t **signal, struct error *error);

#endif
