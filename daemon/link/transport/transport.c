/* Picks a transport, and serves what is the same for every descriptor. */
#include "link/transport/transport.h"

#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "base/timing.h"
#include "base/util.h"

struct transport transport_of(int fd, const char *name)
{
	socklen_t size = sizeof(int);
	int type;
	const bool datagrams =
		!getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &size) && type == SOCK_DGRAM;
	struct transport transport = { .ops = datagrams ? &datagram_transport : &byte_transport,
				       .fd = fd,
				       .name = name };
	struct error ignored;
	struct url url;

	if (!datagrams || url_parse(name, NULL, &url, &ignored) < 0)
		return transport;
	if (listener_adopt(&transport, &url.endpoint))
		transport.ops = &listener_transport;
	else
		sender_adopt(&transport, &url.endpoint);
	return transport;
}

bool transport_has_datagrams(const struct transport *transport)
{
	return transport->ops->has_datagrams;
}

int transport_send(struct transport *transport, const void *data, size_t size, struct error *error)
{
	return transport->ops->send(transport, data, size, error);
}

ssize_t transport_receive(struct transport *transport, void *data, size_t size, struct error *error)
{
	return transport->ops->receive(transport, data, size, error);
}

void transport_tend(struct transport *transport, double time)
{
	if (time < transport->tend_at)
		return;
	transport->tend_at = time + TRANSPORT_TEND_LEAST;
	transport->ops->tend(transport, time);
}

void transport_tell(const struct transport *transport, const char *format, ...)
{
	char text[256], message[512];
	va_list arguments;

	if (!transport->notify)
		return;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	snprintf(message, sizeof(message), "%.200s: %s", transport->name, text);
	transport->notify(message);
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
