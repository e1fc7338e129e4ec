/* An IP address of either family, as one value that can be copied and compared. */
#ifndef LINK_TRANSPORT_ADDRESS_H
#define LINK_TRANSPORT_ADDRESS_H

#include <netinet/in.h>
#include <stdbool.h>

struct ip_address {
	sa_family_t family; /* AF_UNSPEC for none. One that IPv6 maps from IPv4 is AF_INET. */
	union {
		struct in6_addr v6;
		struct in_addr v4;
	};
};

union socket_address {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
	struct sockaddr_storage storage;
};

struct address_text {
	char text[INET6_ADDRSTRLEN];
};

/* Only four decimal numbers, or IPv6 with no brackets and no zone. */
bool address_parse(const char *text, struct ip_address *address);
struct address_text address_print(const struct ip_address *address);

struct ip_address address_of_socket(const struct sockaddr *socket);
union socket_address address_with_port(const struct ip_address *address, uint16_t port);
socklen_t address_socket_size(const struct ip_address *address);

/* IPPROTO_IP or IPPROTO_IPV6, for socket options. */
int address_level(const struct ip_address *address);

bool address_equal(const struct ip_address *a, const struct ip_address *b);
bool address_is_any(const struct ip_address *address); /* also true of none */
bool address_is_multicast(const struct ip_address *address);

/* Whether it means nothing without an interface. */
bool address_needs_zone(const struct ip_address *address);

#endif
