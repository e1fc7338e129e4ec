/* What carries link frames: a socket's datagrams, or the bytes of a file, a pipe or a serial line.
 * Nothing above this layer sends or receives. */
#ifndef LINK_TRANSPORT_TRANSPORT_H
#define LINK_TRANSPORT_TRANSPORT_H

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "base/error.h"

struct transport {
	const struct transport_ops *ops;
	int fd;
	const char *name; /* starts its error messages */
};

struct transport_ops {
	/* What is sent comes whole or not at all, at the sender's pace, and never ends. */
	bool has_datagrams;

	int (*send)(const struct transport *transport, const void *data, size_t size,
		    struct error *error);
	ssize_t (*receive)(const struct transport *transport, void *data, size_t size,
			   struct error *error);
};

extern const struct transport_ops datagram_transport;
extern const struct transport_ops byte_transport;

/* Picks the table that suits the descriptor. Borrows both. */
struct transport transport_of(int fd, const char *name);

bool transport_has_datagrams(const struct transport *transport);

/* All of the bytes, or one datagram. The loss of a datagram is no error. */
int transport_send(const struct transport *transport, const void *data, size_t size,
		   struct error *error);

/* Returns how many bytes came. It waits for bytes, and then 0 is their end. It does not wait for a
 * datagram, and then 0 is none. */
ssize_t transport_receive(const struct transport *transport, void *data, size_t size,
			  struct error *error);

/* Whether there is something to receive, within so many seconds. */
bool transport_wait(const struct transport *transport, double seconds);

/* Of a regular file, or 0. */
uint64_t transport_size(const struct transport *transport);

#endif
