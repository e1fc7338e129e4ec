/* Link frames end to end in a file, a pipe or a serial line. */
#include <string.h>

#include "base/io.h"
#include "link/transport/transport.h"

static int send_bytes(const struct transport *transport, const void *data, size_t size,
		      struct error *error)
{
	const int r = io_write(transport->fd, data, size);

	return r < 0 ? fail(error, ERROR_IO, "%s: cannot write: %s", transport->name, strerror(-r))
		     : 0;
}

static ssize_t receive_bytes(const struct transport *transport, void *data, size_t size,
			     struct error *error)
{
	const ssize_t got = io_read_some(transport->fd, data, size);

	if (got < 0)
		return fail(error, ERROR_IO, "%s: cannot read: %s", transport->name,
			    strerror((int)-got));
	return got;
}

const struct transport_ops byte_transport = { false, send_bytes, receive_bytes };
