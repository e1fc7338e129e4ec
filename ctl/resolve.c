/* Asks the resolver and the list of interfaces. What they lack may come, so it is no bad usage. */
#include "ctl/resolve.h"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <netdb.h>

#include "base/text.h"
#include "base/util.h"
#include "ctl/print.h"

static bool can_bind(const struct addrinfo *candidate)
{
	AUTO_CLOSE int probe = socket(candidate->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	return probe >= 0 && !bind(probe, candidate->ai_addr, candidate->ai_addrlen);
}

/* Or the first of all, if none is. */
static const struct addrinfo *first_own(const struct addrinfo *list)
{
	const struct addrinfo *at = list;

	while (!can_bind(at) && at->ai_next)
		at = at->ai_next;
	return can_bind(at) ? at : list;
}

static int explain_unresolved(const char *name, int reason, struct error *error)
{
	if (!name[strspn(name, "0123456789.")])
		return fail(error, ERROR_OPTION, "'%s' is not an address", name);
	if (if_nametoindex(name))
		return fail(error, ERROR_IO,
			    "cannot resolve '%s'; for the interface, write iface=%s", name, name);
	return fail(error, ERROR_IO, "cannot resolve '%s': %s", name, gai_strerror(reason));
}

static int resolve(const char *name, int family, bool prefers_own, struct ip_address *address,
		   char interface[IF_NAMESIZE], struct error *error)
{
	const struct addrinfo hints = { .ai_family = family, .ai_socktype = SOCK_DGRAM };
	const struct addrinfo *chosen;
	struct addrinfo *found;
	const int r = getaddrinfo(name, NULL, &hints, &found);

	if (r)
		return explain_unresolved(name, r, error);
	/* They come sorted, with those that have a route first. */
	chosen = prefers_own ? first_own(found) : found;
	*address = address_of_socket(chosen->ai_addr);
	if (address_needs_zone(address) && !interface[0])
		if_indextoname(((struct sockaddr_in6 *)chosen->ai_addr)->sin6_scope_id, interface);
	freeaddrinfo(found);
	/* The C library fills in missing parts, and takes a leading zero for octal. */
	if (inet_aton(name, &(struct in_addr){ 0 }))
		print_message("warning: '%s' is read as %s", name, address_print(address).text);
	return 0;
}

static int resolve_peer(const char *name, int family, struct ip_address *address,
			char interface[IF_NAMESIZE], struct error *error)
{
	return resolve(name, family, false, address, interface, error);
}

static int resolve_own(const char *name, int family, struct ip_address *address,
		       char interface[IF_NAMESIZE], struct error *error)
{
	return resolve(name, family, true, address, interface, error);
}

/* An index does not outlast its interface, and a name does. */
static int name_numbered_interface(struct endpoint *endpoint, struct error *error)
{
	int64_t index;

	if (!text_to_integer(endpoint->interface, &index) || if_nametoindex(endpoint->interface))
		return 0;
	if (index < 1 || index > INT32_MAX || !if_indextoname(index, endpoint->interface))
		return fail(error, ERROR_IO, "no interface has the index %s", endpoint->interface);
	return 1;
}

static bool needs_interface_of_local(const struct endpoint *endpoint)
{
	return endpoint->local.family == AF_INET6 && !address_is_any(&endpoint->local) &&
	       !endpoint->interface[0] &&
	       (address_is_multicast(&endpoint->host) || address_needs_zone(&endpoint->host) ||
		address_needs_zone(&endpoint->local));
}

static int name_interface_of_local(struct endpoint *endpoint, struct error *error)
{
	struct ifaddrs *list;

	if (getifaddrs(&list) < 0)
		return fail(error, ERROR_IO, "cannot list the interfaces: %m");
	for (const struct ifaddrs *at = list; at; at = at->ifa_next) {
		const struct ip_address own =
			at->ifa_addr ? address_of_socket(at->ifa_addr) : (struct ip_address){ 0 };

		if (address_equal(&own, &endpoint->local))
			snprintf(endpoint->interface, IF_NAMESIZE, "%s", at->ifa_name);
	}
	freeifaddrs(list);
	if (!endpoint->interface[0])
		return fail(error, ERROR_IO,
			    "no interface has the address %s; iface=NAME would wait for one",
			    address_print(&endpoint->local).text);
	return 1;
}

int resolve_url(const char *text, bool to_listen, struct url *url, struct error *error)
{
	const bool has_names = url_parse(text, NULL, url, error) < 0;
	struct endpoint *endpoint = &url->endpoint;
	int r;

	if (has_names && url_parse(text, to_listen ? resolve_own : resolve_peer, url, error) < 0)
		return error->code;
	r = needs_interface_of_local(endpoint) ? name_interface_of_local(endpoint, error)
					       : name_numbered_interface(endpoint, error);
	if (r < 0)
		return r;
	if (address_needs_zone(&endpoint->host) && !endpoint->interface[0])
		return fail(error, has_names ? ERROR_IO : ERROR_OPTION,
			    "%s is link-local, and needs a zone such as %%eth0, or ?iface=NAME",
			    address_print(&endpoint->host).text);
	return r || has_names;
}
