/* recvmmsg(), and the control messages that come with it. */
#include "link/transport/inbox.h"

#include <string.h>
#include <sys/socket.h>

#include "base/timing.h"
#include "base/util.h"

/* Of the buffer, in a second: a gigabit, of which the kernel counts each byte about twice. */
#define FASTEST_FILLING 250e6

struct envelope {
	union socket_address sender;
	struct iovec part;
	_Alignas(struct cmsghdr) char control[sizeof(union packet_control)];
};

void inbox_prepare_socket(int fd)
{
	setsockopt(fd, SOL_SOCKET, SO_TIMESTAMPNS, &(int){ 1 }, sizeof(int));
	setsockopt(fd, SOL_SOCKET, SO_RXQ_OVFL, &(int){ 1 }, sizeof(int));
}

double inbox_safe_nap(int fd)
{
	int buffer = 0;

	getsockopt(fd, SOL_SOCKET, SO_RCVBUF, &buffer, &(socklen_t){ sizeof(buffer) });
	return MAX(buffer / FASTEST_FILLING, INBOX_LEAST_NAP);
}

int inbox_init(struct inbox *inbox, struct transport *transport, struct error *error)
{
	inbox_prepare_socket(transport->fd);
	*inbox = (struct inbox){ .transport = transport,
				 .nap = inbox_safe_nap(transport->fd),
				 .heard_until = now() - INBOX_OLDEST,
				 .slots = malloc(INBOX_SLOTS * sizeof(*inbox->slots)) };
	return inbox->slots ? 0 : fail_memory(error);
}

void inbox_release(struct inbox *inbox)
{
	free(TAKE(inbox->slots, NULL));
}

static bool find_control(struct msghdr *message, int type, void *value, size_t size)
{
	for (struct cmsghdr *at = CMSG_FIRSTHDR(message); at; at = CMSG_NXTHDR(message, at)) {
		if (at->cmsg_level == SOL_SOCKET && at->cmsg_type == type &&
		    at->cmsg_len == CMSG_LEN(size)) {
			memcpy(value, CMSG_DATA(at), size);
			return true;
		}
	}
	return false;
}

/* The kernel's stamps are by the wall clock, which is `ahead` of now(), and may have been set. */
static double arrival_of(const struct inbox *inbox, struct msghdr *message, double present,
			 double ahead)
{
	struct timespec stamp;
	double time;

	if (!find_control(message, SCM_TIMESTAMPNS, &stamp, sizeof(stamp)))
		return present;
	time = (double)stamp.tv_sec + (double)stamp.tv_nsec * 1e-9 - ahead;
	return MIN(MAX(time, inbox->heard_until), present);
}

static void take_messages(struct inbox *inbox, struct mmsghdr *messages, int count)
{
	const double present = now(), ahead = clock_seconds(CLOCK_REALTIME) - present;

	for (int i = 0; i < count; i++) {
		struct msghdr *message = &messages[i].msg_hdr;

		inbox->heard_until = arrival_of(inbox, message, present, ahead);
		find_control(message, SO_RXQ_OVFL, &inbox->overflowed, sizeof(inbox->overflowed));
		if (!listener_accepts(inbox->transport, message))
			continue;
		if (message->msg_flags & MSG_TRUNC)
			inbox->oversized++;
		else
			inbox->datagrams[inbox->count++] =
				(struct timed_datagram){ inbox->slots[i], messages[i].msg_len,
							 inbox->heard_until };
	}
}

void inbox_fill(struct inbox *inbox)
{
	struct envelope envelopes[INBOX_SLOTS];
	struct mmsghdr messages[INBOX_SLOTS];
	const double start = now();
	int count;

	for (int i = 0; i < INBOX_SLOTS; i++) {
		struct envelope *envelope = &envelopes[i];

		envelope->sender.any.sa_family = AF_UNSPEC;
		envelope->part = (struct iovec){ inbox->slots[i], INBOX_MAX_SIZE };
		messages[i].msg_hdr =
			(struct msghdr){ .msg_name = &envelope->sender,
					 .msg_namelen = sizeof(envelope->sender),
					 .msg_iov = &envelope->part,
					 .msg_iovlen = 1,
					 .msg_control = envelope->control,
					 .msg_controllen = sizeof(envelope->control) };
	}
	count = recvmmsg(inbox->transport->fd, messages, INBOX_SLOTS, MSG_DONTWAIT, NULL);
	inbox->count = 0;
	take_messages(inbox, messages, count);
	inbox->is_drained = count < INBOX_SLOTS;
	if (inbox->is_drained)
		inbox->heard_until = MAX(inbox->heard_until, start);
}
