/* What a process can and cannot do in the sandbox. Each attempt runs in a child of its own, and
 * aims at nothing but the test's own files and process. */
#include "worker/sandbox.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <seccomp.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "base/io.h"
#include "tests/support/run.h"
#include "tests/unit/selftest/sanitized.h"

#define MEMORY	       (1u << 30)
#define KILLED(signal) (-(signal))
#define NOT_ENTERED    255

static struct {
	pid_t pid; /* of the test */
	int memfd;
	int sockets[2];
} outside;

static void enter(void)
{
	need_sandbox();
	scratch_enter();
	file_write("private", "text", 4);
	outside.pid = getpid();
	outside.memfd = memfd_create("shared", 0);
	cr_assert_eq(io_write(outside.memfd, "abc", 4), 0);
	cr_assert_eq(message_socket_pair(outside.sockets), 0);
}

TestSuite(sandbox, .init = enter, .fini = scratch_leave, .timeout = 120);

/* 0 if the attempt succeeded, the errno if it failed, or KILLED(). */
static int outcome(long (*attempt)(void))
{
	const pid_t pid = fork();
	struct error error;
	int status;

	if (!pid) {
		dup2(open("private", O_RDWR), STDERR_FILENO);
		if (sandbox_limit_memory(MEMORY, &error) < 0 || sandbox_enter(&error) < 0)
			_exit(NOT_ENTERED);
		errno = EDOM;
		_exit(attempt() < 0 ? errno : 0);
	}
	cr_assert_eq(waitpid(pid, &status, 0), pid);
	return WIFSIGNALED(status) ? KILLED(WTERMSIG(status)) : WEXITSTATUS(status);
}

/* A test that `expression`, which is negative when it fails, has this outcome in the sandbox. */
#define ATTEMPT(name, expected, expression)                                  \
	static long name(void)                                               \
	{                                                                    \
		return (long)(expression);                                   \
	}                                                                    \
	Test(sandbox, name)                                                  \
	{                                                                    \
		const int actual = outcome(name);                            \
		cr_assert_eq(actual, expected, "the outcome is %d", actual); \
	}

static int open_descriptor_of(pid_t pid, int fd, int flags)
{
	char path[64];

	snprintf(path, sizeof(path), "/proc/%d/fd/%d", pid, fd);
	return open(path, flags);
}

static long map(size_t size, int flags, int fd)
{
	return mmap(NULL, size, PROT_READ | PROT_WRITE, flags, fd, 0) == MAP_FAILED ? -1 : 0;
}

static void *allocate(UNUSED void *argument)
{
	return malloc(1);
}

static long run_thread(void)
{
	pthread_t thread;
	void *result = NULL;

	errno = pthread_create(&thread, NULL, allocate, NULL);
	return !errno && !pthread_join(thread, &result) && result ? 0 : -1;
}

static long pass_descriptor(void)
{
	AUTO_MESSAGE struct message message = { 0 };

	if (message_send(outside.sockets[0], "hello", json_object(), &outside.memfd, 1) < 0 ||
	    message_receive(outside.sockets[1], &message) != 1 || message.fd_count != 1)
		return -1;
	return map(4, MAP_SHARED, message.fds[0]);
}

static long read_standard_error(void)
{
	char byte;

	return pread(STDERR_FILENO, &byte, 1, 0) == 1 ? 0 : -1;
}

ATTEMPT(threads_run, 0, run_thread())
ATTEMPT(descriptors_pass_and_map, 0, pass_descriptor())
ATTEMPT(a_memfd_opens_for_reading, 0, open_descriptor_of(getpid(), outside.memfd, O_RDONLY))
ATTEMPT(system_libraries_load, 0, dlopen("libstdc++.so.6", RTLD_NOW) ? 0 : -1)
ATTEMPT(abort_is_not_mistaken_for_a_forbidden_call, KILLED(SIGABRT), (abort(), 0))

ATTEMPT(a_file_cannot_be_read, EACCES, open("private", O_RDONLY))
ATTEMPT(a_file_cannot_be_emptied, EACCES, open("private", O_RDONLY | O_TRUNC))
ATTEMPT(a_file_cannot_be_made, EACCES, open("new", O_WRONLY | O_CREAT, 0600))
ATTEMPT(a_file_cannot_be_held_by_its_path, EACCES, open("private", O_PATH))
ATTEMPT(a_file_cannot_be_removed, KILLED(SIGSYS), unlink("private"))
ATTEMPT(a_folder_cannot_be_listed, EACCES, open(".", O_RDONLY | O_DIRECTORY))
ATTEMPT(standard_error_is_no_longer_the_users, EDOM, read_standard_error())

ATTEMPT(a_memfd_cannot_be_made, EPERM, memfd_create("more", 0))
ATTEMPT(a_memfd_cannot_be_opened_for_writing, EACCES,
	open_descriptor_of(getpid(), outside.memfd, O_RDWR))
ATTEMPT(a_memfd_cannot_grow, KILLED(SIGXFSZ), write(outside.memfd, "more", 4))
ATTEMPT(a_memfd_cannot_shrink, KILLED(SIGSYS), ftruncate(outside.memfd, 0))
ATTEMPT(memory_is_bounded, ENOMEM, map(MEMORY, MAP_PRIVATE | MAP_ANONYMOUS, -1))
ATTEMPT(a_limit_cannot_be_raised, EPERM,
	setrlimit(RLIMIT_AS, &(struct rlimit){ RLIM_INFINITY, RLIM_INFINITY }))
ATTEMPT(it_cannot_arrange_to_outlive_its_parent, EPERM, prctl(PR_SET_PDEATHSIG, 0))

ATTEMPT(a_socket_cannot_be_made, KILLED(SIGSYS), socket(AF_UNIX, SOCK_DGRAM, 0))
ATTEMPT(a_program_cannot_be_run, KILLED(SIGSYS), execl("private", "private", (char *)NULL))
ATTEMPT(it_cannot_fork, KILLED(SIGSYS), fork())
ATTEMPT(another_process_cannot_be_signalled, KILLED(SIGSYS), kill(outside.pid, 0))
ATTEMPT(another_thread_group_cannot_be_signalled, KILLED(SIGSYS),
	tgkill(outside.pid, outside.pid, 0))
ATTEMPT(a_socket_cannot_be_made_to_signal, KILLED(SIGSYS),
	fcntl(outside.sockets[0], F_SETOWN, outside.pid))
ATTEMPT(another_process_cannot_be_traced, KILLED(SIGSYS),
	ptrace(PTRACE_SEIZE, outside.pid, NULL, NULL))
ATTEMPT(another_process_keeps_its_memfds, EACCES,
	open_descriptor_of(outside.pid, outside.memfd, O_RDONLY))

/* A filter of the test's own stands in for an old kernel. */
Test(sandbox, it_fails_closed_without_landlock)
{
	scmp_filter_ctx old_kernel = seccomp_init(SCMP_ACT_ALLOW);
	struct error error;

	cr_assert_eq(seccomp_rule_add(old_kernel, SCMP_ACT_ERRNO(ENOSYS),
				      SCMP_SYS(landlock_create_ruleset), 0),
		     0);
	cr_assert_eq(seccomp_load(old_kernel), 0);
	seccomp_release(old_kernel);
	cr_assert_lt(sandbox_enter(&error), 0);
	assert_contains(error.message, "needs Landlock");
}
