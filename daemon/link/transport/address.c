/* Converts and classifies IP addresses. */
#include "link/transport/address.h"

#include <arpa/inet.h>

static struct ip_address address_of_v6(const struct in6_addr *v6)
{
	struct ip_address address = { .family = IN6_IS_ADDR_V4MAPPED(v6) ? AF_INET : AF_INET6 };

	if (address.family == AF_INET)
		address.v4.s_addr = v6->s6_addr32[3];
	else
		address.v6 = *v6;
	return address;
}

bool address_parse(const char *text, struct ip_address *address)
{
	struct in6_addr v6;

	*address = (struct ip_address){ .family = AF_UNSPEC };
	if (inet_pton(AF_INET, text, &address->v4) > 0)
		address->family = AF_INET;
	else if (inet_pton(AF_INET6, text, &v6) > 0)
		*address = address_of_v6(&v6);
	return address->family != AF_UNSPEC;
}

struct address_text address_print(const struct ip_address *address)
{
	struct address_text out = { "" };

	if (address->family != AF_UNSPEC)
		inet_ntop(address->family, &address->v6, out.text, sizeof(out.text));
	return out;
}

struct ip_address address_of_socket(const struct sockaddr *socket)
{
	struct ip_address address = { .family = AF_UNSPEC };

	if (socket->sa_family == AF_INET6)
		return address_of_v6(&((const struct sockaddr_in6 *)socket)->sin6_addr);
	if (socket->sa_family == AF_INET) {
		address.family = AF_INET;
		address.v4 = ((const struct sockaddr_in *)socket)->sin_addr;
	}
	return address;
}

union socket_address address_with_port(const struct ip_address *address, uint16_t port)
{
	union socket_address socket = { .storage = { .ss_family = address->family } };

	if (address->family == AF_INET6) {
		socket.v6.sin6_addr = address->v6;
		socket.v6.sin6_port = htons(port);
	} else {
		socket.v4.sin_addr = address->v4;
		socket.v4.sin_port = htons(port);
	}
	return socket;
}

socklen_t address_socket_size(const struct ip_address *address)
{
	return address->family == AF_INET6 ? sizeof(struct sockaddr_in6)
					   : sizeof(struct sockaddr_in);
}

int address_level(const struct ip_address *address)
{
	return address->family == AF_INET6 ? IPPROTO_IPV6 : IPPROTO_IP;
}

bool address_equal(const struct ip_address *a, const struct ip_address *b)
{
	if (a->family != b->family)
		return false;
	return a->family == AF_INET6 ? IN6_ARE_ADDR_EQUAL(&a->v6, &b->v6)
				     : a->v4.s_addr == b->v4.s_addr;
}

bool address_is_any(const struct ip_address *address)
{
	return address_equal(address, &(struct ip_address){ .family = address->family });
}

bool address_is_multicast(const struct ip_address *address)
{
	return address->family == AF_INET6 ? IN6_IS_ADDR_MULTICAST(&address->v6)
					   : IN_MULTICAST(ntohl(address->v4.s_addr));
}

bool address_needs_zone(const struct ip_address *address)
{
	return address->family == AF_INET6 &&
	       (IN6_IS_ADDR_LINKLOCAL(&address->v6) || IN6_IS_ADDR_MC_LINKLOCAL(&address->v6) ||
		IN6_IS_ADDR_MC_NODELOCAL(&address->v6));
}
