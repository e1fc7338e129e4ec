/* Growable memfd mappings. */
#include "base/shared.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sys/mman.h>

#include "base/util.h"

#define GRAIN (64 << 10)

static int create(void)
{
	AUTO_CLOSE int fd = memfd_create("wavemend", MFD_CLOEXEC | MFD_ALLOW_SEALING);

	if (fd < 0 || fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_SEAL) < 0)
		return -1;
	return TAKE(fd, -1);
}

int shared_reserve(struct shared *shared, uint64_t size, struct error *error)
{
	AUTO_CLOSE int made = -1;
	void *data = MAP_FAILED;
	int fd;

	if (shared->data && size <= shared->size)
		return 0;
	size = (size / GRAIN + 1) * GRAIN;
	made = shared->data ? -1 : create();
	fd = shared->data ? shared->fd : made;
	if (fd >= 0 && size <= SIZE_MAX / 2 && !ftruncate(fd, (off_t)size))
		data = shared->data ? mremap(shared->data, shared->size, size, MREMAP_MAYMOVE)
				    : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (data == MAP_FAILED)
		return fail(error, -ENOMEM, "cannot get %" PRIu64 " bytes of shared memory: %m",
			    size);
	*shared = (struct shared){ data, size, shared->data ? fd : TAKE(made, -1) };
	return 0;
}

void shared_release(struct shared *shared)
{
	if (shared->data) {
		munmap(shared->data, shared->size);
		close(shared->fd);
	}
	*shared = (struct shared){ 0 };
}
