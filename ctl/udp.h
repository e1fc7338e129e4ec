/* Opens the socket of a live job: udp://HOST:PORT[?ttl=HOPS&iface=NAME]. */
#ifndef CTL_UDP_H
#define CTL_UDP_H

#include <netdb.h>

#include "ctl/command.h"

struct udp_url {
	char host[NI_MAXHOST]; /* without brackets; empty for every local address */
	uint16_t port;
	int ttl;		/* -1 for the system's default */
	unsigned int interface; /* an index, or 0 to let the routes decide */
};

enum udp_end {
	UDP_SENDER,   /* connected */
	UDP_RECEIVER, /* bound, and a member if the address is a multicast group's */
};

bool udp_is_url(const char *text);
int udp_parse(const char *text, struct udp_url *url, struct error *error);

/* Returns the socket. */
int udp_open(const char *text, enum udp_end end, struct error *error);

#endif
