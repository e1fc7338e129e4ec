/* Looks up network interfaces through a socket. A job may have a network namespace of its own and
 * no right to make sockets, so if_nametoindex() and netlink would fail or answer for the wrong
 * network. */
#ifndef LINK_TRANSPORT_INTERFACE_H
#define LINK_TRANSPORT_INTERFACE_H

#include <net/if.h>

#include "link/transport/address.h"

/* Returns 0 if there is none of that name. */
unsigned int interface_index(int fd, const char *name);

bool interface_exists(int fd, unsigned int index);

/* Finds the one that has an IPv4 address. If none has, `name` stays as it is. */
void interface_with_address(int fd, const struct ip_address *address, char name[IF_NAMESIZE]);

#endif
