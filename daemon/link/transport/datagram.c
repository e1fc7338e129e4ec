/* Link frames as the datagrams of a socket. */
#include <sys/socket.h>

#include "base/util.h"
#include "link/transport/transport.h"

/* poll() can report a datagram that then fails its checksum, so never wait. */
static ssize_t receive_datagram(struct transport *transport, void *data, size_t size,
				UNUSED struct error *error)
{
	const ssize_t got = recv(transport->fd, data, size, MSG_DONTWAIT);

	return MAX(got, 0);
}

const struct transport_ops datagram_transport = { true, sender_send, receive_datagram,
						  sender_tend };
const struct transport_ops listener_transport = { true, sender_send, listener_receive,
						  listener_tend };
