/* Takes a socket's datagrams several at a time, each with the time at which the kernel got it. So
 * a reader can sleep through many, and still knows when they came. */
#ifndef LINK_TRANSPORT_INBOX_H
#define LINK_TRANSPORT_INBOX_H

#include "link/transport/transport.h"

#define INBOX_SLOTS    32
#define INBOX_MAX_SIZE 65536 /* of a datagram; more than UDP allows */

struct timed_datagram {
	const uint8_t *data;
	size_t size;
	double time; /* by now(); never falls from one to the next */
};

struct inbox {
	struct transport *transport;
	double nap; /* inbox_safe_nap() */

	/* Set by inbox_fill(). */
	struct timed_datagram datagrams[INBOX_SLOTS];
	uint32_t count;
	bool is_drained;     /* no more were waiting */
	double heard_until;  /* all that came before this time have been taken */
	uint32_t overflowed; /* so far, for want of room in the socket's buffer */
	uint32_t oversized;  /* so far, and left out */

	/* Only the pages that datagrams reach are ever touched. */
	uint8_t (*slots)[INBOX_MAX_SIZE];
};

/* Has the kernel note when datagrams come. Those that come before this is asked get the time at
 * which they are taken. */
void inbox_prepare_socket(int fd);

/* The longest that the socket's buffer can safely be left alone. */
double inbox_safe_nap(int fd);

/* Borrows the transport, which has datagrams. */
int inbox_init(struct inbox *inbox, struct transport *transport, struct error *error);
void inbox_release(struct inbox *inbox);

/* Replaces its datagrams with the next ones, if any. It does not wait. */
void inbox_fill(struct inbox *inbox);

#endif
