/* Link frames as the datagrams of a socket. */
#include <sys/socket.h>

#include "base/util.h"
#include "link/transport/transport.h"

/* Errors that no later datagram would be spared. */
static bool is_lasting(int number)
{
	return number == EMSGSIZE || number == EDESTADDRREQ || number == ENOTCONN ||
	       number == EACCES;
}

/* What the network says of one datagram is loss like any other: nobody may be listening yet, or
 * the link may be down for a while. */
static int send_datagram(const struct transport *transport, const void *data, size_t size,
			 struct error *error)
{
	ssize_t r = send(transport->fd, data, size, MSG_NOSIGNAL);

	if (r < 0 && errno == ECONNREFUSED) /* of an earlier datagram, and this one was not sent */
		r = send(transport->fd, data, size, MSG_NOSIGNAL);
	if (r < 0 && is_lasting(errno))
		return fail(error, ERROR_IO, "%s: cannot send %zu bytes: %m", transport->name,
			    size);
	return 0;
}

/* poll() can report a datagram that then fails its checksum, so never wait. */
static ssize_t receive_datagram(const struct transport *transport, void *data, size_t size,
				UNUSED struct error *error)
{
	const ssize_t got = recv(transport->fd, data, size, MSG_DONTWAIT);

	return MAX(got, 0);
}

const struct transport_ops datagram_transport = { true, send_datagram, receive_datagram };
