/* The checks that the targets share. */
#include "tests/fuzz/fuzz.h"

#include <string.h>
#include <sys/mman.h>

#include "base/io.h"
#include "base/text.h"

void fuzz_fail(const char *file, int line, const char *reason)
{
	fprintf(stderr, "%s:%d: failed: %s\n", file, line, reason);
	abort();
}

bool fuzz_refused(int result, const struct error *error)
{
	struct error plain;

	if (result >= 0)
		return false;
	plain = *error;
	text_make_plain(plain.message);
	require(error->message[0] && !strcmp(error->message, plain.message));
	return true;
}

bool fuzz_declined(int result, const struct error *error)
{
	if (result == ERROR_PLUGIN)
		fuzz_fail(__FILE__, __LINE__, error->message);
	return fuzz_refused(result, error);
}

int fuzz_file(const void *data, size_t size)
{
	const int fd = memfd_create("fuzz", MFD_CLOEXEC);

	require(fd >= 0 && io_write(fd, data, size) >= 0 && !lseek(fd, 0, SEEK_SET));
	return fd;
}
