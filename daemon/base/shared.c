/* Memfd mappings that grow and shrink. */
#include "base/shared.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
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

static int grow(struct shared *shared, uint64_t size, struct error *error)
{
	AUTO_CLOSE int made = -1;
	void *data = MAP_FAILED;
	int fd;

	size = (size / GRAIN + 1) * GRAIN;
	made = shared->data ? -1 : create();
	fd = shared->data ? shared->fd : made;
	if (fd >= 0 && size <= SIZE_MAX / 2 && !ftruncate(fd, (off_t)size))
		data = shared->data ? mremap(shared->data, shared->size, size, MREMAP_MAYMOVE)
				    : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (data == MAP_FAILED)
		return fail(error, -ENOMEM, "cannot get %" PRIu64 " bytes of shared memory: %m",
			    size);
	*shared = (struct shared){ data, size, shared->data ? fd : TAKE(made, -1), shared->peak };
	return 0;
}

/* The seal forbids a smaller file, so this takes a new one. If there is none, the old will do. */
static void shrink(struct shared *shared, uint64_t size, uint64_t kept)
{
	struct shared smaller = { .peak = shared->peak };
	struct error ignored;

	if (grow(&smaller, size, &ignored) < 0 || !smaller.data)
		return;
	memcpy(smaller.data, shared->data, kept);
	shared_release(shared);
	*shared = smaller;
}

int shared_reserve(struct shared *shared, uint64_t size, struct error *error)
{
	const uint64_t wanted = peak_follow(&shared->peak, shared->size, size, now());

	if (!shared->data || wanted > shared->size)
		return grow(shared, wanted, error);
	if (wanted < shared->size)
		shrink(shared, wanted, size);
	return 0;
}

void shared_release(struct shared *shared)
{
	if (shared->data) {
		/* A borrower may still have it mapped. */
		madvise(shared->data, shared->size, MADV_REMOVE);
		munmap(shared->data, shared->size);
		close(shared->fd);
	}
	*shared = (struct shared){ 0 };
}
