/* Makes a serial line carry every byte as it is. */
#include "ctl/serial.h"

#include <sys/stat.h>
#include <termios.h>

/* After setsid, only the place where messages go shows which terminal is the user's. */
static bool is_own_terminal(int fd)
{
	struct stat line, messages;

	if (tcgetsid(fd) == getsid(0))
		return true;
	return isatty(STDERR_FILENO) && !fstat(fd, &line) && !fstat(STDERR_FILENO, &messages) &&
	       line.st_dev == messages.st_dev && line.st_rdev == messages.st_rdev;
}

int serial_prepare(const struct file *file, struct error *error)
{
	struct termios mode;
	tcflag_t parity;

	if (!isatty(file->fd))
		return 0;
	if (is_own_terminal(file->fd))
		return fail(error, ERROR_OPTION,
			    "%s: that is your own terminal; name a file or a serial line",
			    file->name);
	if (tcgetattr(file->fd, &mode) < 0)
		return fail(error, ERROR_IO, "%s: cannot read the line's mode: %m", file->name);
	/* Speed, parity and hardware flow control must match the far end, so they are the user's.
	 */
	parity = mode.c_cflag & PARENB;
	cfmakeraw(&mode);
	mode.c_cflag |= parity | CREAD;
	mode.c_iflag &= ~(tcflag_t)(IXOFF | IXANY | IUCLC | INPCK);
	if (tcsetattr(file->fd, TCSANOW, &mode) < 0)
		return fail(error, ERROR_IO, "%s: cannot set raw mode: %m", file->name);
	return 0;
}
