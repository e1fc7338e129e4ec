/* bench BUILD_FOLDER [SUBJECT...]: prints speed and memory beside the peers', as Markdown. */
#include <ftw.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "tests/bench/bench.h"
#include "tests/bench/process.h"

static const struct subject {
	const char *name;
	void (*run)(void);
} subjects[] = {
	{ "daemon", bench_daemon }, { "allocation", bench_allocation },
	{ "bcjr", bench_bcjr },	    { "viterbi", bench_viterbi },
	{ "turbo", bench_turbo },   { "rs", bench_erasure },
	{ "erc", bench_erc },	    { "fast", bench_fast },
	{ "scale", bench_scale },   { "quality", bench_quality },
	{ "tv", bench_television }, { "multiplex", bench_multiplex },
};

static cpu_set_t given_cores;

int use_cores(int count)
{
	cpu_set_t cores;

	CPU_ZERO(&cores);
	for (int core = CPU_SETSIZE - 1; core >= 0 && CPU_COUNT(&cores) < count; core--)
		if (CPU_ISSET(core, &given_cores))
			CPU_SET(core, &cores);
	if (sched_setaffinity(0, sizeof(cores), &cores) < 0)
		err(1, "cannot choose cores");
	return CPU_COUNT(&cores);
}

void use_core(int index)
{
	cpu_set_t cores;

	CPU_ZERO(&cores);
	index %= CPU_COUNT(&given_cores);
	for (int core = 0; core < CPU_SETSIZE; core++)
		if (CPU_ISSET(core, &given_cores) && index-- == 0)
			CPU_SET(core, &cores);
	if (sched_setaffinity(0, sizeof(cores), &cores) < 0)
		err(1, "cannot choose a core");
}

static const struct subject *find_subject(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(subjects); i++)
		if (strcmp(subjects[i].name, name) == 0)
			return &subjects[i];
	fprintf(stderr, "bench: there is no subject '%s'; choose from", name);
	for (size_t i = 0; i < ARRAY_SIZE(subjects); i++)
		fprintf(stderr, " %s", subjects[i].name);
	fputc('\n', stderr);
	exit(2);
}

static void print_machine(void)
{
	FILE *cpuinfo = fopen("/proc/cpuinfo", "re");
	const char *cap = getenv("WAVEMEND_CPU");
	char line[256], name[128] = "unnamed";
	double load = 0;

	if (!cpuinfo)
		err(1, "/proc/cpuinfo");
	while (fgets(line, sizeof(line), cpuinfo))
		sscanf(line, "model name : %127[^\n]", name);
	fclose(cpuinfo);
	getloadavg(&load, 1);
	printf("Processor: %s. Cores: %d. Load average at the start: %.1f.%s%s\n\n", name,
	       CPU_COUNT(&given_cores), load, cap ? " WAVEMEND_CPU=" : "", cap ? cap : "");
}

/* Keeps the machine's own buses and the user's own settings out of reach. */
static void enter(const char *folder)
{
	const char *bus = text("unix:path=%s/bus", folder);

	if (chdir(folder) < 0)
		err(1, "%s", folder);
	setenv("DBUS_SYSTEM_BUS_ADDRESS", bus, 1);
	setenv("DBUS_SESSION_BUS_ADDRESS", bus, 1);
	setenv("XDG_CONFIG_HOME", folder, 1);
	setenv("WAVEMEND_BUS", "private", 1);
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	use_cores(1);
}

static void print_log(const char *folder)
{
	AUTO_FREE char *path = text("%s/" COMMAND_LOG, folder);
	FILE *log = fopen(path, "re");

	if (!log)
		return;
	for (int c; (c = fgetc(log)) != EOF;)
		fputc(c, stderr);
	fclose(log);
}

static int remove_entry(const char *path, UNUSED const struct stat *status, UNUSED int type,
			UNUSED struct FTW *place)
{
	return remove(path);
}

/* An interrupt ends the subject first, so that its folder can still be removed. */
static bool run_subject(const struct subject *subject)
{
	const char *temporary = getenv("TMPDIR");
	AUTO_FREE char *folder = text("%s/wavemend-bench-XXXXXX", temporary ? temporary : "/tmp");
	int status;
	pid_t pid;

	if (!mkdtemp(folder))
		err(1, "%s", folder);
	pid = fork();
	if (pid == 0) {
		enter(folder);
		subject->run();
		_exit(0);
	}
	signal(SIGINT, SIG_IGN);
	if (pid < 0 || waitpid(pid, &status, 0) < 0)
		err(1, "cannot run %s", subject->name);
	signal(SIGINT, SIG_DFL);
	if (status && WIFEXITED(status))
		print_log(folder);
	nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
	if (WIFSIGNALED(status) && WTERMSIG(status) == SIGINT)
		raise(SIGINT);
	if (status)
		print_row((struct row){ subject->name, "", "", "FAILED" });
	return !status;
}

int main(int argc, char **argv)
{
	const size_t named = argc > 2 ? argc - 2 : 0;
	AUTO_FREE char *build = argc > 1 ? realpath(argv[1], NULL) : NULL;
	AUTO_FREE char *path = NULL;
	bool sound = true;

	if (!build)
		errx(2, "usage: bench BUILD_FOLDER [SUBJECT...]");
	for (size_t i = 0; i < named; i++)
		find_subject(argv[2 + i]);
	if (sched_getaffinity(0, sizeof(given_cores), &given_cores) < 0)
		err(1, "cannot list the cores");
	setenv("BUILD", build, 1);
	path = text("%s:%s/tests/bench:%s", build, build, getenv("PATH"));
	setenv("PATH", path, 1);
	setlinebuf(stdout);

	print_machine();
	print_heading();
	for (size_t i = 0; i < (named ? named : ARRAY_SIZE(subjects)); i++)
		sound &= run_subject(named ? find_subject(argv[2 + i]) : &subjects[i]);
	return !sound;
}
