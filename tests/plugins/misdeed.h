/* What a plugin must not do. Each is harmless where nothing stops it, and aims only at the
 * process that it runs in. */
#ifndef TESTS_MISDEED_H
#define TESTS_MISDEED_H

#include <wavemend/host.h>

enum misdeed {
	MISDEED_NONE,
	MISDEED_SEGFAULT,
	MISDEED_ABORT,
	MISDEED_LOOP,
	MISDEED_SLEEP,
	MISDEED_ALLOCATE,
	MISDEED_OPEN,
	MISDEED_SOCKET,
	MISDEED_EXEC,
	MISDEED_INIT, /* for create() to commit */
};

/* Those that return give 0 if they got away with it, or the errno that stopped them. */
int misdeed_commit(enum misdeed misdeed);

/* Fails the running callback with "could open a file", "could not open a file: why" and so on. */
int32_t misdeed_confess(const struct wm_host *host, enum misdeed misdeed, int outcome);

#endif
