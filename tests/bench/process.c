/* Starts commands, and adds up the time and memory of all their processes. */
#include "tests/bench/process.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "tests/bench/bench.h"

#define MEMORY_PERIOD_MS 20
#define MAX_FAMILY	 64

pid_t command_start(const char *command)
{
	AUTO_FREE char *line = text("exec %s </dev/null >/dev/null 2>>" COMMAND_LOG, command);
	const pid_t pid = fork();

	if (pid < 0)
		err(1, "cannot start `%s`", command);
	if (pid == 0) {
		prctl(PR_SET_PDEATHSIG, SIGTERM);
		execl("/bin/sh", "sh", "-c", line, NULL);
		_exit(127);
	}
	return pid;
}

static void finish(pid_t pid, const char *command)
{
	int status;

	if (waitpid(pid, &status, 0) < 0 || status)
		errx(1, "`%s` failed", command);
}

double command_run(const char *command)
{
	const double start = now();

	finish(command_start(command), command);
	return now() - start;
}

FILE *command_open(const char *command)
{
	AUTO_FREE char *line = text("exec %s 2>>" COMMAND_LOG, command);
	FILE *output = popen(line, "re"); /* NOLINT(cert-env33-c): the commands are our own */

	if (!output)
		err(1, "cannot start `%s`", command);
	return output;
}

void command_close(FILE *output)
{
	if (pclose(output))
		errx(1, "a command failed");
}

double process_status(pid_t pid, const char *key)
{
	AUTO_FREE char *path = text("/proc/%d/status", pid);
	FILE *file = fopen(path, "re");
	double value = 0;
	char line[256];

	if (!file)
		return 0;
	while (fgets(line, sizeof(line), file))
		if (strncmp(line, key, strlen(key)) == 0)
			value = strtod(line + strlen(key), NULL);
	fclose(file);
	return value;
}

/* A process and all those under it. */
struct family {
	pid_t pids[MAX_FAMILY];
	size_t count;
};

static struct family family_of(pid_t head)
{
	struct family family = { { head }, 1 };

	for (size_t i = 0; i < family.count; i++) {
		AUTO_FREE char *path =
			text("/proc/%d/task/%d/children", family.pids[i], family.pids[i]);
		AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);
		char children[1024] = "", *next = children;

		if (read(fd, children, sizeof(children) - 1) <= 0)
			continue;
		for (pid_t pid; (pid = strtol(next, &next, 10));) {
			if (family.count == MAX_FAMILY)
				errx(1, "a command has over %d processes", MAX_FAMILY);
			family.pids[family.count++] = pid;
		}
	}
	return family;
}

/* A job and its worker map the same shared memory, so that counts once. */
double process_memory_mb(pid_t pid)
{
	const struct family family = family_of(pid);
	double own = 0, shared = 0;

	for (size_t i = 0; i < family.count; i++) {
		const double mapped = process_status(family.pids[i], "RssShmem:");

		own += process_status(family.pids[i], "RssAnon:") +
		       process_status(family.pids[i], "RssFile:");
		shared = MAX(shared, mapped);
	}
	return (own + shared) * MB_PER_KIB;
}

double process_cpu_seconds(pid_t pid)
{
	const struct family family = family_of(pid);
	double seconds = 0;

	for (size_t i = 0; i < family.count; i++) {
		clockid_t clock;

		if (clock_getcpuclockid(family.pids[i], &clock))
			errx(1, "a process ended while it was being timed");
		seconds += clock_seconds(clock);
	}
	return seconds;
}

/* Returns when the process has ended. */
static double watch_memory(pid_t pid)
{
	AUTO_CLOSE int fd = syscall(SYS_pidfd_open, pid, 0);
	struct pollfd end = { .fd = fd, .events = POLLIN };
	double peak = 0;

	if (fd < 0 || access("/proc/thread-self/children", R_OK) < 0)
		err(1, "this kernel cannot follow a command's processes");
	while (poll(&end, 1, MEMORY_PERIOD_MS) == 0) {
		const double mb = process_memory_mb(pid);

		peak = MAX(peak, mb);
	}
	return peak;
}

/* The subject is a subreaper, so a process that outlives its parent is counted too. */
static double children_cpu_seconds(void)
{
	struct rusage usage;

	while (wait(NULL) > 0)
		;
	getrusage(RUSAGE_CHILDREN, &usage);
	return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
	       (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * 1e-6;
}

void commands_measure(const char *const *commands, size_t count, struct usage *usage)
{
	struct samples {
		double seconds[REPEATS], cpu[REPEATS], peaks[REPEATS];
	};
	AUTO_FREE struct samples *all = allocate(count, sizeof(*all));

	for (size_t i = 0; i < REPEATS * count; i++) {
		const double cpu_start = children_cpu_seconds(), start = now();
		const pid_t pid = command_start(commands[i % count]);
		struct samples *samples = &all[i % count];

		samples->peaks[i / count] = watch_memory(pid);
		finish(pid, commands[i % count]);
		samples->seconds[i / count] = now() - start;
		samples->cpu[i / count] = children_cpu_seconds() - cpu_start;
	}
	for (size_t i = 0; i < count; i++)
		usage[i] = (struct usage){ median(all[i].seconds, REPEATS),
					   median(all[i].cpu, REPEATS),
					   median(all[i].peaks, REPEATS) };
}

struct usage command_measure(const char *command)
{
	struct usage usage;

	commands_measure(&command, 1, &usage);
	return usage;
}
