/* Link frames end to end in a file, a pipe or a serial line. */
#include <string.h>
#include <termios.h>

#include "base/io.h"
#include "base/util.h"
#include "link/transport/transport.h"

static int send_bytes(struct transport *transport, const void *data, size_t size,
		      struct error *error)
{
	const int r = io_write(transport->fd, data, size);

	return r < 0 ? fail(error, ERROR_IO, "%s: cannot write: %s", transport->name, strerror(-r))
		     : 1;
}

static ssize_t receive_bytes(struct transport *transport, void *data, size_t size,
			     struct error *error)
{
	const ssize_t got = io_read_some(transport->fd, data, size);

	if (got < 0)
		return fail(error, ERROR_IO, "%s: cannot read: %s", transport->name,
			    strerror((int)-got));
	return got;
}

/* Only the client can tell a serial line from its user's terminal, so the mode is its to set. */
static void check_line(struct transport *transport, UNUSED double time)
{
	struct termios mode;

	if (TAKE(transport->has_checked_line, true) || tcgetattr(transport->fd, &mode) < 0)
		return;
	if ((mode.c_lflag & (ICANON | ISIG)) || (mode.c_oflag & OPOST) ||
	    (mode.c_iflag & (ICRNL | INLCR | IGNCR | ISTRIP | IXON)))
		transport_tell(transport, "the line is not in raw mode, and will corrupt %s",
			       transport->is_plain ? "the output" : "link frames");
}

const struct transport_ops byte_transport = { false, send_bytes, receive_bytes, check_line };
