/* What a transport keeps for a datagram socket. */
#ifndef LINK_TRANSPORT_DATAGRAM_H
#define LINK_TRANSPORT_DATAGRAM_H

#include "link/transport/membership.h"
#include "link/transport/outage.h"

#define UDP_MAX_PAYLOAD 65507 /* over IPv4 */

struct datagram_sender {
	bool is_addressed; /* the socket has no peer, so each datagram carries the endpoint */
	bool is_congested; /* the last datagram found the socket's buffer full */
	bool has_met_mtu;
	bool has_told_mtu;
	struct send_evidence evidence;
	struct outage outage;
};

struct datagram_listener {
	struct membership membership;
	bool has_heard;	 /* since it was last tended */
	double renew_at; /* when silence casts doubt on the membership */
	bool is_waiting; /* for an interface or a route, and has said so */
};

struct datagram_state {
	struct endpoint endpoint; /* all zeros for a socket that is used as it came */
	unsigned int interface;	  /* the present index of the endpoint's, or 0 */
	struct datagram_sender sender;
	struct datagram_listener listener;
};

/* Room for IP_PKTINFO or IPV6_PKTINFO, beside any other control message that was asked for. */
union packet_control {
	struct cmsghdr header;
	char bytes[256];
};

struct transport;

/* Each takes the endpoint on if the socket is of its kind. Neither changes the socket. */
bool listener_adopt(struct transport *transport, const struct endpoint *endpoint);
void sender_adopt(struct transport *transport, const struct endpoint *endpoint);

int sender_send(struct transport *transport, const void *data, size_t size, struct error *error);
void sender_tend(struct transport *transport, double time);

/* Whether a message that was received is from where the endpoint allows. */
bool listener_accepts(struct transport *transport, struct msghdr *message);

ssize_t listener_receive(struct transport *transport, void *data, size_t size, struct error *error);
void listener_tend(struct transport *transport, double time);

#endif
