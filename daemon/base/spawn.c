/* Starts child processes with only what they should have. */
#include "base/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "base/util.h"

#define MAX_KEPT_VARIABLES 32

static int plan_descriptors(posix_spawn_file_actions_t *actions, const int *fds, int count)
{
	int spare = SPAWN_FIRST_FD + count;
	int r = 0;

	for (int i = 0; i < count; i++)
		spare = MAX(spare, fds[i] + 1);
	/* In two steps, since one descriptor may sit on the number that another is to get. */
	for (int i = 0; i < count; i++)
		r |= posix_spawn_file_actions_adddup2(actions, fds[i], spare + i);
	for (int i = 0; i < count; i++)
		r |= posix_spawn_file_actions_adddup2(actions, spare + i, SPAWN_FIRST_FD + i);
	r |= posix_spawn_file_actions_addclosefrom_np(actions, SPAWN_FIRST_FD + count);
	r |= posix_spawn_file_actions_addopen(actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
	r |= posix_spawn_file_actions_addopen(actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
	return r ? EMFILE : 0;
}

static pid_t spawn_with(const char *const *argv, char *const *environment, const int *fds,
			size_t fd_count)
{
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	sigset_t none, all;
	pid_t pid = -1;
	int r;

	sigemptyset(&none);
	sigfillset(&all);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setsigdefault(&attributes, &all);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
	posix_spawn_file_actions_init(&actions);

	r = plan_descriptors(&actions, fds, (int)fd_count);
	if (!r)
		r = posix_spawn(&pid, argv[0], &actions, &attributes, (char *const *)argv,
				environment);
	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attributes);
	return r ? -r : pid;
}

pid_t spawn(const char *const *argv, const int *fds, size_t fd_count)
{
	return spawn_with(argv, environ, fds, fd_count);
}

pid_t spawn_bare(const char *const *argv, const int *fds, size_t fd_count)
{
	static const char *const prefixes[] = { "WAVEMEND_CPU=", "LD_",	  "GLIBC_TUNABLES=",
						"ASAN_",	 "LSAN_", "TSAN_",
						"UBSAN_",	 "GCOV_", "QEMU_" };
	char *kept[MAX_KEPT_VARIABLES + 1] = { NULL };
	size_t count = 0;

	for (char *const *variable = environ; *variable && count < MAX_KEPT_VARIABLES; variable++)
		for (size_t i = 0; i < ARRAY_SIZE(prefixes); i++)
			if (!strncmp(*variable, prefixes[i], strlen(prefixes[i])))
				kept[count++] = *variable;
	return spawn_with(argv, kept, fds, fd_count);
}

void spawn_follow_parent(void)
{
	prctl(PR_SET_PDEATHSIG, SIGKILL);
}

void spawn_describe_status(int status, char *text, size_t size)
{
	if (!WIFSIGNALED(status))
		snprintf(text, size, "exited with status %d", WEXITSTATUS(status));
	else if (WTERMSIG(status) == SIGSYS)
		snprintf(text, size, "made a system call that the sandbox forbids");
	else if (WTERMSIG(status) == SIGKILL)
		snprintf(text, size, "was killed");
	else
		snprintf(text, size, "crashed (%s)", strsignal(WTERMSIG(status)));
}
