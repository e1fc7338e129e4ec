/* Whole reads and writes on descriptors that may be pipes, and may be non-blocking. */
#ifndef BASE_IO_H
#define BASE_IO_H

#include <stddef.h>
#include <sys/types.h>

/* What messages call the file "-". */
#define STANDARD_INPUT_NAME "standard input"

/* Waits for at least one byte. Returns how many came, 0 at the end, or a negative errno. */
ssize_t io_read_some(int fd, void *data, size_t size);

/* Returns `size`, fewer at the end of the input, or a negative errno. */
ssize_t io_read(int fd, void *data, size_t size);

/* Returns 0 or a negative errno. */
int io_write(int fd, const void *data, size_t size);

/* A memfd that holds these bytes and can no longer change, or a negative errno. */
int io_sealed_copy(const char *name, const void *data, size_t size);

#endif
