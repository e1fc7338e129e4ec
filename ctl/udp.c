/* Makes unicast and multicast UDP sockets, for IPv4 and IPv6. */
#include "ctl/udp.h"

#include <net/if.h>
#include <netinet/in.h>

#include "base/text.h"

#define SCHEME "udp://"

/* Bytes, which is two seconds at 30 Mbit/s. Without privilege, net.core.rmem_max caps it. */
#define RECEIVE_BUFFER (8 << 20)

bool udp_is_url(const char *text)
{
	return !strncasecmp(text, SCHEME, strlen(SCHEME));
}

static int parse_address(char *address, struct udp_url *url, struct error *error)
{
	char *colon = strrchr(address, ':');
	char *host = address + (address[0] == '@'); /* as VLC writes a receiver's */
	int64_t port;

	if (!colon || strchr(colon, ']'))
		return fail(error, ERROR_OPTION, "no port; write " SCHEME "HOST:PORT");
	*colon = '\0';
	if (!text_to_integer(colon + 1, &port) || port < 1 || port > UINT16_MAX)
		return fail(error, ERROR_OPTION, "the port must be a number from 1 to 65535");
	if (host[0] == '[' && colon[-1] == ']') {
		colon[-1] = '\0';
		host++;
	} else if (strchr(host, ':')) {
		return fail(error, ERROR_OPTION,
			    "an IPv6 address goes in brackets, as in " SCHEME "[::1]:5000");
	}
	if (snprintf(url->host, sizeof(url->host), "%s", host) >= (int)sizeof(url->host))
		return fail(error, ERROR_OPTION, "the host's name is too long");
	url->port = port;
	return 0;
}

static int parse_setting(char *value, struct udp_url *url, struct error *error)
{
	const char *key = strsep(&value, "=");
	int64_t ttl;

	if (value && !strcmp(key, "ttl")) {
		if (!text_to_integer(value, &ttl) || ttl < 0 || ttl > UINT8_MAX)
			return fail(error, ERROR_OPTION, "ttl must be a number from 0 to 255");
		url->ttl = ttl;
	} else if (value && !strcmp(key, "iface")) {
		url->interface = if_nametoindex(value);
		if (!url->interface)
			return fail(error, ERROR_OPTION, "no network interface is called '%s'",
				    value);
	} else {
		return fail(error, ERROR_OPTION, "'%s' is neither ttl=HOPS nor iface=NAME", key);
	}
	return 0;
}

int udp_parse(const char *text, struct udp_url *url, struct error *error)
{
	AUTO_FREE char *copy = strdup(text + strlen(SCHEME));
	char *rest = copy;
	int r;

	if (!copy)
		return fail_memory(error);
	*url = (struct udp_url){ .ttl = -1 };
	r = parse_address(strsep(&rest, "?"), url, error);
	while (r >= 0 && rest)
		r = parse_setting(strsep(&rest, "&?"), url, error);
	return r;
}

static int set_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value));
}

static bool is_multicast(const struct addrinfo *address)
{
	const struct sockaddr_in *v4 = (const void *)address->ai_addr;
	const struct sockaddr_in6 *v6 = (const void *)address->ai_addr;

	if (address->ai_family == AF_INET6)
		return IN6_IS_ADDR_MULTICAST(&v6->sin6_addr);
	return IN_MULTICAST(ntohl(v4->sin_addr.s_addr));
}

static int level_of(const struct addrinfo *address)
{
	return address->ai_family == AF_INET6 ? IPPROTO_IPV6 : IPPROTO_IP;
}

static int set_hops(int fd, const struct addrinfo *address, int hops)
{
	static const int names[2][2] = { { IP_TTL, IP_MULTICAST_TTL },
					 { IPV6_UNICAST_HOPS, IPV6_MULTICAST_HOPS } };

	return set_option(fd, level_of(address),
			  names[address->ai_family == AF_INET6][is_multicast(address)], hops);
}

static int set_multicast_interface(int fd, const struct addrinfo *address, int interface)
{
	const struct ip_mreqn request = { .imr_ifindex = interface };

	if (address->ai_family == AF_INET6)
		return set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_IF, interface);
	return setsockopt(fd, IPPROTO_IP, IP_MULTICAST_IF, &request, sizeof(request));
}

static int set_up_sender(int fd, const struct addrinfo *address, const struct udp_url *url,
			 struct error *error)
{
	if (url->ttl >= 0 && set_hops(fd, address, url->ttl) < 0)
		return fail(error, ERROR_IO, "cannot set ttl=%d: %m", url->ttl);
	if (url->interface && set_multicast_interface(fd, address, url->interface) < 0)
		return fail(error, ERROR_IO, "cannot send through that interface: %m");
	if (connect(fd, address->ai_addr, address->ai_addrlen) < 0)
		return fail(error, ERROR_IO, "cannot send there: %m%s",
			    is_multicast(address) && !url->interface ? "; try ?iface=NAME" : "");
	return 0;
}

static int join_group(int fd, const struct addrinfo *address, const struct udp_url *url,
		      struct error *error)
{
	struct group_req request = { .gr_interface = url->interface };

	memcpy(&request.gr_group, address->ai_addr, address->ai_addrlen);
	if (setsockopt(fd, level_of(address), MCAST_JOIN_GROUP, &request, sizeof(request)) < 0)
		return fail(error, ERROR_IO, "cannot join the group: %m%s",
			    url->interface ? "" : "; try ?iface=NAME");
	return 0;
}

static int set_up_receiver(int fd, const struct addrinfo *address, const struct udp_url *url,
			   struct error *error)
{
	if (set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, RECEIVE_BUFFER) < 0)
		set_option(fd, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER);
	if (address->ai_family == AF_INET6)
		set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 0);
	/* A group's receivers each get a copy. On a unicast port one would starve the other. */
	set_option(fd, SOL_SOCKET, SO_REUSEADDR, is_multicast(address));
	if (bind(fd, address->ai_addr, address->ai_addrlen) < 0)
		return fail(error, ERROR_IO, "cannot listen there: %m");
	return is_multicast(address) ? join_group(fd, address, url, error) : 0;
}

static int open_address(const struct addrinfo *address, const struct udp_url *url, enum udp_end end,
			struct error *error)
{
	AUTO_CLOSE int fd = socket(address->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	struct sockaddr_in6 *v6 = (void *)address->ai_addr;
	int r;

	if (fd < 0)
		return fail(error, ERROR_IO, "cannot make a socket: %m");
	if (url->interface && !is_multicast(address))
		return fail(error, ERROR_OPTION, "iface is for multicast addresses only");
	if (url->interface && address->ai_family == AF_INET6)
		v6->sin6_scope_id = url->interface; /* which a link-local group must have */
	r = (end == UDP_SENDER ? set_up_sender : set_up_receiver)(fd, address, url, error);
	return r < 0 ? r : TAKE(fd, -1);
}

static int open_url(const struct udp_url *url, enum udp_end end, struct error *error)
{
	const struct addrinfo hints = { .ai_socktype = SOCK_DGRAM,
					.ai_flags = AI_NUMERICSERV | AI_PASSIVE };
	struct addrinfo *addresses;
	char port[8];
	int r;

	if (!url->host[0] && end == UDP_SENDER)
		return fail(error, ERROR_OPTION, "no host to send to; write " SCHEME "HOST:PORT");
	snprintf(port, sizeof(port), "%u", url->port);
	r = getaddrinfo(url->host[0] ? url->host : NULL, port, &hints, &addresses);
	if (r)
		return fail(error, ERROR_IO, "%s", gai_strerror(r));
	r = ERROR_IO;
	for (const struct addrinfo *at = addresses; at && r < 0; at = at->ai_next)
		r = open_address(at, url, end, error);
	freeaddrinfo(addresses);
	return r;
}

int udp_open(const char *text, enum udp_end end, struct error *error)
{
	struct udp_url url;
	int r = udp_parse(text, &url, error);

	if (r >= 0)
		r = open_url(&url, end, error);
	return r < 0 ? error_prefix(error, "%.200s", text) : r;
}
