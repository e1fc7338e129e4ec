/* Picks a transport, and serves what is the same for every descriptor. */
#include "link/transport/transport.h"

#include <math.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "base/util.h"

struct transport transport_of(int fd, const char *name)
{
	socklen_t size = sizeof(int);
	int type;
	const bool datagrams =
		!getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &size) && type == SOCK_DGRAM;

	return (struct transport){ datagrams ? &datagram_transport : &byte_transport, fd, name };
}

bool transport_has_datagrams(const struct transport *transport)
{
	return transport->ops->has_datagrams;
}

int transport_send(const struct transport *transport, const void *data, size_t size,
		   struct error *error)
{
	return transport->ops->send(transport, data, size, error);
}

ssize_t transport_receive(const struct transport *transport, void *data, size_t size,
			  struct error *error)
{
	return transport->ops->receive(transport, data, size, error);
}

bool transport_wait(const struct transport *transport, double seconds)
{
	struct pollfd input = { .fd = transport->fd, .events = POLLIN };

	return poll(&input, 1, (int)MIN(ceil(1e3 * MAX(seconds, 0)), INT32_MAX)) > 0;
}

uint64_t transport_size(const struct transport *transport)
{
	struct stat status;

	return !fstat(transport->fd, &status) && S_ISREG(status.st_mode) ? status.st_size : 0;
}
