/* Receives only from the interface and the sources that a URL names, and stays in its group.
 *
 * Each datagram is checked here. SO_BINDTODEVICE holds an index that may go stale, and takes
 * privilege to change; IPv6 matches a membership without regard to its interface. */
#include <string.h>
#include <sys/socket.h>

#include "base/timing.h"
#include "base/util.h"
#include "link/transport/interface.h"
#include "link/transport/transport.h"

static bool reports_interfaces(int fd, const struct ip_address *host)
{
	const int option = host->family == AF_INET6 ? IPV6_RECVPKTINFO : IP_PKTINFO;
	int value = 0;

	return !getsockopt(fd, address_level(host), option, &value,
			   &(socklen_t){ sizeof(value) }) &&
	       value;
}

static bool is_bound_to(int fd, const struct endpoint *endpoint)
{
	union socket_address bound = { 0 };
	struct ip_address address;

	if (getsockname(fd, &bound.any, &(socklen_t){ sizeof(bound) }) < 0)
		return false;
	address = address_of_socket(&bound.any);
	/* Both families keep the port in the same place. */
	return address_equal(&address, &endpoint->host) &&
	       ntohs(bound.v4.sin_port) == endpoint->port;
}

/* localaddr stands for the interface that last had it, so a new lease does not end the stream. */
static void find_interface(struct transport *transport)
{
	struct datagram_state *state = &transport->datagram;
	struct endpoint *endpoint = &state->endpoint;

	if (!address_is_any(&endpoint->local))
		interface_with_address(transport->fd, &endpoint->local, endpoint->interface);
	if (endpoint->interface[0])
		state->interface = interface_index(transport->fd, endpoint->interface);
}

bool listener_adopt(struct transport *transport, const struct endpoint *endpoint)
{
	struct endpoint own = *endpoint;

	endpoint_settle_receiver(&own);
	if (!is_bound_to(transport->fd, &own) || !reports_interfaces(transport->fd, &own.host))
		return false;
	transport->datagram.endpoint = own;
	find_interface(transport);
	return true;
}

static bool is_confined(const struct endpoint *endpoint)
{
	return endpoint->interface[0] || !address_is_any(&endpoint->local);
}

/* Returns 0 if the message does not say. */
static unsigned int arrival_interface(struct msghdr *message)
{
	for (struct cmsghdr *at = CMSG_FIRSTHDR(message); at; at = CMSG_NXTHDR(message, at)) {
		struct in6_pktinfo v6;
		struct in_pktinfo v4;

		if (at->cmsg_level == IPPROTO_IP && at->cmsg_type == IP_PKTINFO) {
			memcpy(&v4, CMSG_DATA(at), sizeof(v4));
			return v4.ipi_ifindex;
		}
		if (at->cmsg_level == IPPROTO_IPV6 && at->cmsg_type == IPV6_PKTINFO) {
			memcpy(&v6, CMSG_DATA(at), sizeof(v6));
			return v6.ipi6_ifindex;
		}
	}
	return 0;
}

static bool is_wanted(const struct datagram_state *state, struct msghdr *message)
{
	const struct endpoint *endpoint = &state->endpoint;
	const struct ip_address sender = address_of_socket(message->msg_name);

	if (is_confined(endpoint) &&
	    (!state->interface || arrival_interface(message) != state->interface))
		return false;
	for (uint32_t i = 0; i < endpoint->source_count; i++)
		if (address_equal(&sender, &endpoint->sources[i]))
			return !endpoint->blocks_sources;
	return !endpoint->source_count || endpoint->blocks_sources;
}

bool listener_accepts(struct transport *transport, struct msghdr *message)
{
	if (!is_wanted(&transport->datagram, message))
		return false;
	transport->datagram.listener.has_heard = true;
	return true;
}

ssize_t listener_receive(struct transport *transport, void *data, size_t size,
			 UNUSED struct error *error)
{
	union socket_address sender = { 0 };
	union packet_control control;
	struct iovec part = { data, size };
	struct msghdr message = { .msg_name = &sender,
				  .msg_namelen = sizeof(sender),
				  .msg_iov = &part,
				  .msg_iovlen = 1,
				  .msg_control = &control,
				  .msg_controllen = sizeof(control) };
	const ssize_t got = recvmsg(transport->fd, &message, MSG_DONTWAIT);

	return got >= 0 && listener_accepts(transport, &message) ? got : 0;
}

static bool has_moved(const struct transport *transport)
{
	const struct datagram_state *state = &transport->datagram;
	const unsigned int held = state->listener.membership.interface;

	if (is_confined(&state->endpoint))
		return held != state->interface;
	return held && !interface_exists(transport->fd, held);
}

/* Silence is the only sign that the route has moved, that an interface was made again under its
 * old index, or that a switch has forgotten us. Returns a negative errno. */
static int keep_membership(struct transport *transport, double time)
{
	struct datagram_state *state = &transport->datagram;
	struct datagram_listener *listener = &state->listener;

	if (TAKE(listener->has_heard, false))
		listener->renew_at = time + MEMBERSHIP_SILENCE;
	if (time >= listener->renew_at || has_moved(transport))
		membership_leave(&listener->membership, transport->fd, &state->endpoint);
	if (listener->membership.is_held || (is_confined(&state->endpoint) && !state->interface))
		return 0;
	listener->renew_at = time + MEMBERSHIP_SILENCE;
	return membership_join(&listener->membership, transport->fd, &state->endpoint,
			       state->interface);
}

static void tell_of_waiting(const struct transport *transport, int joined)
{
	const struct endpoint *endpoint = &transport->datagram.endpoint;

	if (joined == -ENODEV && !is_confined(endpoint))
		transport_tell(transport, "waiting for a route to the group; try ?iface=NAME");
	else if (joined < 0)
		transport_tell(transport, "cannot join the group yet: %s", strerror(-joined));
	else if (endpoint->interface[0])
		transport_tell(transport, "waiting for interface '%s', which is not there",
			       endpoint->interface);
	else
		transport_tell(transport, "waiting for an interface with the address %s",
			       address_print(&endpoint->local).text);
}

void listener_tend(struct transport *transport, double time)
{
	struct datagram_state *state = &transport->datagram;
	bool is_waiting;
	int joined = 0;

	find_interface(transport);
	if (address_is_multicast(&state->endpoint.host))
		joined = keep_membership(transport, time);
	is_waiting = joined < 0 || (is_confined(&state->endpoint) && !state->interface);
	if (is_waiting == TAKE(state->listener.is_waiting, is_waiting))
		return;
	if (is_waiting)
		tell_of_waiting(transport, joined);
	else
		transport_tell(transport, "the network is there now, and is listened to");
}
