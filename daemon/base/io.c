/* Whole reads and writes. */
#include "base/io.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdbool.h>
#include <sys/mman.h>

#include "base/util.h"

/* A client's descriptor keeps the client's O_NONBLOCK, which is not ours to change. */
static bool worth_retrying(int fd, short events)
{
	struct pollfd wanted = { .fd = fd, .events = events };

	if (errno != EAGAIN)
		return errno == EINTR;
	return poll(&wanted, 1, -1) >= 0 || errno == EINTR;
}

ssize_t io_read_some(int fd, void *data, size_t size)
{
	for (;;) {
		const ssize_t got = read(fd, data, size);

		if (got >= 0)
			return got;
		if (!worth_retrying(fd, POLLIN))
			return -errno;
	}
}

ssize_t io_read(int fd, void *data, size_t size)
{
	size_t done = 0;

	while (done < size) {
		const ssize_t got = io_read_some(fd, (char *)data + done, size - done);

		if (got < 0)
			return got;
		if (!got)
			break;
		done += got;
	}
	return (ssize_t)done;
}

int io_write(int fd, const void *data, size_t size)
{
	for (size_t done = 0; done < size;) {
		const ssize_t put = write(fd, (const char *)data + done, size - done);

		if (put >= 0)
			done += put;
		else if (!worth_retrying(fd, POLLOUT))
			return -errno;
	}
	return 0;
}

int io_sealed_copy(const char *name, const void *data, size_t size)
{
	AUTO_CLOSE int fd = memfd_create(name, MFD_CLOEXEC | MFD_ALLOW_SEALING);
	int r;

	if (fd < 0)
		return -errno;
	r = io_write(fd, data, size);
	if (r < 0)
		return r;
	if (fcntl(fd, F_ADD_SEALS, F_SEAL_SEAL | F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_WRITE) < 0)
		return -errno;
	return TAKE(fd, -1);
}
