/* Sends datagrams through whatever the network does, and tells of outages.
 *
 * connect() would pin the source address and the interface's index, and fails while there is no
 * route. So wavemendctl's socket has no peer, and each datagram is routed afresh. */
#include <string.h>
#include <sys/socket.h>

#include "base/util.h"
#include "link/transport/interface.h"
#include "link/transport/transport.h"

/* An ICMP error about an earlier datagram fails a send in its place, and another may follow. */
#define ATTEMPTS 3

#define MAX_DRAINED 64 /* errors at a time, since they may never stop coming */

static void find_interface(struct transport *transport)
{
	struct datagram_state *state = &transport->datagram;

	if (state->endpoint.interface[0])
		state->interface = interface_index(transport->fd, state->endpoint.interface);
}

void sender_adopt(struct transport *transport, const struct endpoint *endpoint)
{
	union socket_address address = { 0 };
	socklen_t size = sizeof(address);

	if (!getpeername(transport->fd, &address.any, &size) ||
	    getsockname(transport->fd, &address.any, &size) < 0 ||
	    address.any.sa_family != endpoint->host.family)
		return;
	transport->datagram.endpoint = *endpoint;
	transport->datagram.sender.is_addressed = true;
	find_interface(transport);
}

static size_t put_control(union packet_control *control, int level, int type, const void *data,
			  size_t size)
{
	control->header = (struct cmsghdr){ .cmsg_len = CMSG_LEN(size),
					    .cmsg_level = level,
					    .cmsg_type = type };
	memcpy(control->bytes + CMSG_LEN(0), data, size);
	return CMSG_SPACE(size);
}

/* Unlike SO_BINDTODEVICE, this needs no privilege on any kernel. Returns its size. */
static size_t put_origin(const struct datagram_state *state, union packet_control *control)
{
	const struct ip_address *local = &state->endpoint.local;
	const struct in_pktinfo v4 = { (int)state->interface, .ipi_spec_dst = local->v4 };
	const struct in6_pktinfo v6 = { local->v6, state->interface };

	if (!state->interface && address_is_any(local))
		return 0;
	if (state->endpoint.host.family == AF_INET6)
		return put_control(control, IPPROTO_IPV6, IPV6_PKTINFO, &v6, sizeof(v6));
	return put_control(control, IPPROTO_IP, IP_PKTINFO, &v4, sizeof(v4));
}

/* A link that has stopped draining costs the socket's timeout once, not for every datagram. */
static int send_addressed(const struct transport *transport, const void *data, size_t size)
{
	const struct datagram_state *state = &transport->datagram;
	const struct endpoint *endpoint = &state->endpoint;
	union socket_address to = address_with_port(&endpoint->host, endpoint->port);
	const int flags = MSG_NOSIGNAL | (state->sender.is_congested ? MSG_DONTWAIT : 0);
	struct iovec part = { (void *)data, size };
	union packet_control control = { .bytes = "" };
	const struct msghdr message = { .msg_name = &to,
					.msg_namelen = address_socket_size(&endpoint->host),
					.msg_iov = &part,
					.msg_iovlen = 1,
					.msg_control = &control,
					.msg_controllen = put_origin(state, &control) };

	if (endpoint->interface[0] && !state->interface)
		return ENODEV;
	return sendmsg(transport->fd, &message, flags) < 0 ? errno : 0;
}

/* With IP_RECVERR, which a socket with no peer needs to hear of ICMP, errors also queue up. */
static void drain_errors(int fd)
{
	for (int i = 0; i < MAX_DRAINED; i++)
		if (recvmsg(fd, &(struct msghdr){ 0 }, MSG_ERRQUEUE | MSG_DONTWAIT) < 0)
			break;
}

/* Returns an errno, or 0. */
static int send_once(const struct transport *transport, const void *data, size_t size)
{
	int number;

	if (!transport->datagram.sender.is_addressed)
		return send(transport->fd, data, size, MSG_NOSIGNAL) < 0 ? errno : 0;
	number = send_addressed(transport, data, size);
	if (number)
		drain_errors(transport->fd);
	return number;
}

/* Faults of the descriptor or the datagram, which no change in the network can mend. */
static bool is_lasting(int number, size_t size)
{
	return number == EDESTADDRREQ || number == ENOTCONN || number == EPIPE || number == EBADF ||
	       (number == EMSGSIZE && size > UDP_MAX_PAYLOAD);
}

static bool is_congestion(int number)
{
	return number == EAGAIN || number == ENOBUFS;
}

static const char *explain(const struct transport *transport, int number)
{
	const struct datagram_state *state = &transport->datagram;

	if (number == ENODEV)
		return "the interface is not there";
	if (number == ECONNREFUSED)
		return "nothing listens on that port";
	if (number == EMSGSIZE && transport->is_plain)
		return "the datagrams are larger than the path's MTU";
	if (number == EMSGSIZE)
		return "link frames are larger than the path's MTU; lower --frame-size";
	if (is_congestion(number))
		return "the link is too slow for the stream, or the host does not answer";
	if ((number == ENETUNREACH || number == EINVAL) && !address_is_any(&state->endpoint.local))
		return "localaddr is not an address of this machine, or there is no route";
	if (number == ENETUNREACH && address_is_multicast(&state->endpoint.host) &&
	    !state->interface)
		return "there is no route to the group; try ?iface=NAME";
	return strerror(number);
}

int sender_send(struct transport *transport, const void *data, size_t size, struct error *error)
{
	struct datagram_sender *sender = &transport->datagram.sender;
	int number = send_once(transport, data, size), earlier = 0;

	for (int i = 1; i < ATTEMPTS && number && !is_congestion(number); i++) {
		earlier = number == EINTR ? earlier : number;
		number = send_once(transport, data, size);
	}
	if (is_lasting(number, size))
		return fail(error, ERROR_IO, "%s: cannot send %zu bytes: %s", transport->name, size,
			    strerror(number));
	sender->is_congested = number == EAGAIN;
	if (number) {
		sender->evidence.lost = number;
		error_format(error, ERROR_IO, "%s", explain(transport, number));
		return 0;
	}
	sender->evidence.went = true;
	if (earlier == EMSGSIZE)
		sender->has_met_mtu = true;
	else if (earlier)
		sender->evidence.refused = earlier;
	return 1;
}

void sender_tend(struct transport *transport, double time)
{
	struct datagram_sender *sender = &transport->datagram.sender;
	const struct send_evidence evidence = TAKE(sender->evidence, (struct send_evidence){ 0 });
	const enum outage_change change = outage_step(&sender->outage, &evidence, time);

	find_interface(transport);
	if (change == OUTAGE_BEGAN)
		transport_tell(transport, "sends keep failing: %s",
			       explain(transport, evidence.lost ?: evidence.refused));
	if (change == OUTAGE_ENDED)
		transport_tell(transport, "sending works again, after an outage of %.1f s",
			       sender->outage.last - sender->outage.first);
	if (!sender->has_met_mtu || TAKE(sender->has_told_mtu, true))
		return;
	if (transport->is_plain)
		transport_tell(transport,
			       "datagrams are larger than the path's MTU, and go in fragments");
	else
		transport_tell(transport, "link frames are larger than the path's MTU, and go in "
					  "fragments; a lower --frame-size would lose fewer");
}
