/* Joins and leaves groups by the calls of RFC 3678, which serve both families. */
#include "link/transport/membership.h"

/* How far to search for the interface that the routes chose. Indexes count up from 1. */
#define MAX_INDEX 65536

static int change_group(int fd, const struct endpoint *endpoint, int option, unsigned int interface)
{
	const struct group_req request = { interface,
					   address_with_port(&endpoint->host, 0).storage };

	return setsockopt(fd, address_level(&endpoint->host), option, &request, sizeof(request));
}

static int add_source(int fd, const struct endpoint *endpoint, const struct ip_address *source,
		      unsigned int interface)
{
	const struct group_source_req request = { interface,
						  address_with_port(&endpoint->host, 0).storage,
						  address_with_port(source, 0).storage };
	const int option = endpoint->blocks_sources ? MCAST_BLOCK_SOURCE : MCAST_JOIN_SOURCE_GROUP;

	return setsockopt(fd, address_level(&endpoint->host), option, &request, sizeof(request));
}

static bool is_member_on(int fd, const struct endpoint *endpoint, unsigned int interface)
{
	struct group_filter filter = { .gf_interface = interface,
				       .gf_group = address_with_port(&endpoint->host, 0).storage };

	return !getsockopt(fd, address_level(&endpoint->host), MCAST_MSFILTER, &filter,
			   &(socklen_t){ sizeof(filter) });
}

/* The kernel does not say which interface it chose, but answers for each. */
static unsigned int find_interface(int fd, const struct endpoint *endpoint, unsigned int likely)
{
	if (likely && is_member_on(fd, endpoint, likely))
		return likely;
	for (unsigned int index = 1; index <= MAX_INDEX; index++)
		if (is_member_on(fd, endpoint, index))
			return index;
	return 0;
}

int membership_join(struct membership *membership, int fd, const struct endpoint *endpoint,
		    unsigned int interface)
{
	const bool any_source = !endpoint->source_count || endpoint->blocks_sources;

	if (any_source && change_group(fd, endpoint, MCAST_JOIN_GROUP, interface) < 0 &&
	    errno != EADDRINUSE)
		return -errno;
	for (uint32_t i = 0; i < endpoint->source_count; i++) {
		/* EADDRNOTAVAIL is a source that is listed already. */
		if (add_source(fd, endpoint, &endpoint->sources[i], interface) < 0 &&
		    errno != EADDRNOTAVAIL) {
			const int r = -errno;

			change_group(fd, endpoint, MCAST_LEAVE_GROUP, interface);
			return r;
		}
	}
	membership->interface = interface ?: find_interface(fd, endpoint, membership->interface);
	membership->is_held = true;
	return 0;
}

void membership_leave(struct membership *membership, int fd, const struct endpoint *endpoint)
{
	if (membership->is_held)
		change_group(fd, endpoint, MCAST_LEAVE_GROUP, membership->interface);
	membership->is_held = false;
}
