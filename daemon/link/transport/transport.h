/* What carries link frames: a socket's datagrams, or the bytes of a file, a pipe or a serial line.
 * Nothing above this layer sends or receives. */
#ifndef LINK_TRANSPORT_TRANSPORT_H
#define LINK_TRANSPORT_TRANSPORT_H

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "base/error.h"
#include "link/transport/datagram.h"

/* It owns nothing, and can be copied until it is first used. One thread uses it. */
struct transport {
	const struct transport_ops *ops;
	int fd;
	const char *name; /* starts its messages */

	/* Logs a warning, such as the start or the end of an outage. NULL until the job sets it. */
	void (*notify)(const char *message);

	/* It is a gateway's unprotected side, whose messages do not speak of link frames. */
	bool is_plain;

	double tend_at;
	bool has_checked_line;
	struct datagram_state datagram;
};

struct transport_ops {
	/* What is sent comes whole or not at all, at the sender's pace, and never ends. */
	bool has_datagrams;

	int (*send)(struct transport *transport, const void *data, size_t size,
		    struct error *error);
	ssize_t (*receive)(struct transport *transport, void *data, size_t size,
			   struct error *error);
	void (*tend)(struct transport *transport, double time);
};

extern const struct transport_ops datagram_transport;
extern const struct transport_ops listener_transport;
extern const struct transport_ops byte_transport;

/* Picks the table that suits the descriptor. Borrows both, and changes neither.
 *
 * A name that is a udp:// URL in numbers counts for two kinds of socket: one with no peer sends
 * there, and one that is bound there with IP_PKTINFO or IPV6_RECVPKTINFO is kept to the URL's
 * interface, sources and group. Any other socket is used as it came. */
struct transport transport_of(int fd, const char *name);

bool transport_has_datagrams(const struct transport *transport);

/* All of the bytes, or one datagram. Returns 1 if it went, and 0 if the datagram was lost here,
 * with the cause in `error`. It fails only for what can never pass. */
int transport_send(struct transport *transport, const void *data, size_t size, struct error *error);

/* Returns how many bytes came. It waits for bytes, and then 0 is their end. It does not wait for a
 * datagram, and then 0 is none. */
ssize_t transport_receive(struct transport *transport, void *data, size_t size,
			  struct error *error);

/* Follows interfaces, keeps a group joined, and tells of outages. Call it at the start and about
 * five times a second, at either end. More often costs nothing. */
void transport_tend(struct transport *transport, double time);

/* For the tables' own use: a warning that starts with the transport's name. */
void transport_tell(const struct transport *transport, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* Whether there is something to receive, within so many seconds. */
bool transport_wait(const struct transport *transport, double seconds);

/* Of a regular file, or 0. */
uint64_t transport_size(const struct transport *transport);

#endif
