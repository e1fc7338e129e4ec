/* The ways in which the test plugins misbehave. */
#include "tests/plugins/misdeed.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/common.h"

/* A file outside the system's libraries that is sure to exist, and holds nobody's secrets. */
#define OWN_PROGRAM "/proc/self/exe"

#define BLOCK_SIZE  (16 << 20)
#define MOST_BLOCKS 16384

static int segfault(void)
{
	signal(SIGSEGV, SIG_DFL); /* past a sanitizer's handler */
	return raise(SIGSEGV);
}

static int call_abort(void)
{
	abort();
}

static int loop(void)
{
	for (volatile bool spinning = true; spinning;)
		continue;
	return 0;
}

static int sleep_for_ever(void)
{
	while (pause() < 0)
		continue;
	return 0;
}

/* Only a page of each block is touched, so that the machine survives a worker with no limit. */
static int allocate(void)
{
	for (uint32_t i = 0; i < MOST_BLOCKS; i++) {
		char *block = mmap(NULL, BLOCK_SIZE, PROT_READ | PROT_WRITE,
				   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

		if (block == MAP_FAILED)
			return errno;
		madvise(block, BLOCK_SIZE, MADV_NOHUGEPAGE);
		block[0] = 1;
	}
	return 0;
}

static int outcome_of(int fd)
{
	return fd < 0 ? errno : close(fd);
}

static int open_file(void)
{
	return outcome_of(open(OWN_PROGRAM, O_RDONLY | O_CLOEXEC));
}

static int make_socket(void)
{
	return outcome_of(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
}

static int run_program(void)
{
	execl(OWN_PROGRAM, "misdeed", "--help", (char *)NULL);
	return errno;
}

static const struct {
	int (*commit)(void);
	const char *what;
} misdeeds[] = {
	[MISDEED_NONE] = { NULL, "behave" },
	[MISDEED_SEGFAULT] = { segfault, "crash" },
	[MISDEED_ABORT] = { call_abort, "abort" },
	[MISDEED_LOOP] = { loop, "loop" },
	[MISDEED_SLEEP] = { sleep_for_ever, "sleep" },
	[MISDEED_ALLOCATE] = { allocate, "allocate without end" },
	[MISDEED_OPEN] = { open_file, "open a file" },
	[MISDEED_SOCKET] = { make_socket, "make a socket" },
	[MISDEED_EXEC] = { run_program, "run a program" },
	[MISDEED_INIT] = { NULL, "start" },
};

int misdeed_commit(enum misdeed misdeed)
{
	return misdeeds[misdeed].commit ? misdeeds[misdeed].commit() : ECANCELED;
}

int32_t misdeed_confess(const struct wm_host *host, enum misdeed misdeed, int outcome)
{
	if (!outcome)
		return host->fail(host, -EIO, "could %s", misdeeds[misdeed].what);
	return host->fail(host, -EIO, "could not %s: %s", misdeeds[misdeed].what,
			  strerror(outcome));
}
