/* Copies a module out of a file that may change meanwhile. */
#include "base/module-file.h"

#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "base/io.h"

#define MAX_MODULE_MIB 256

int module_file_copy(int fd, struct error *error)
{
	struct stat status;
	void *bytes;
	int r;

	if (fstat(fd, &status) < 0 || !S_ISREG(status.st_mode) || !status.st_size)
		return fail(error, ERROR_PLUGIN, "it is empty or not a regular file");
	if (status.st_size > MAX_MODULE_MIB << 20)
		return fail(error, ERROR_LIMIT, "it is larger than %d MiB", MAX_MODULE_MIB);

	/* Only the kernel reads the mapping, so a file cut short meanwhile is no SIGBUS. */
	bytes = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, fd, 0);
	if (bytes == MAP_FAILED)
		return fail(error, ERROR_IO, "it cannot be read: %m");
	r = io_sealed_copy("module", bytes, status.st_size);
	munmap(bytes, status.st_size);
	return r < 0 ? fail(error, ERROR_IO, "it cannot be copied: %s", strerror(-r)) : r;
}
