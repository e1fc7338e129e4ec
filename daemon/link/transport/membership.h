/* A socket's membership of one multicast group on one interface. */
#ifndef LINK_TRANSPORT_MEMBERSHIP_H
#define LINK_TRANSPORT_MEMBERSHIP_H

#include "link/transport/url.h"

struct membership {
	bool is_held;
	unsigned int interface; /* where it is or was last held, or 0 if that is not known */
};

/* An interface of 0 lets the routes decide. It is no error if the socket is a member already.
 * Returns a negative errno. */
int membership_join(struct membership *membership, int fd, const struct endpoint *endpoint,
		    unsigned int interface);

/* Needed even when the interface has gone, since a socket can hold only twenty. */
void membership_leave(struct membership *membership, int fd, const struct endpoint *endpoint);

#endif
