/* Scratch folders, child processes and files for tests. */
#include "tests/support/run.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <netinet/in.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "base/io.h"
#include "base/spawn.h"

#define POLL_MICROSECONDS 5000

/* Criterion gives each test a process of its own. */
static char folder[PATH_MAX];
static struct run *runs;

void scratch_enter(void)
{
	const char *root = getenv("TMPDIR");

	snprintf(folder, sizeof(folder), "%s/wavemend-test-XXXXXX", root ? root : "/tmp");
	cr_assert_not_null(mkdtemp(folder));
	cr_assert_eq(chdir(folder), 0);
	setenv("WAVEMEND_BUS", "private", 1);
	/* Whatever a test asks for, it must not reach the machine's own buses or settings. */
	setenv("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=no-system-bus", 1);
	setenv("DBUS_SESSION_BUS_ADDRESS", "unix:path=no-user-bus", 1);
	setenv("XDG_CONFIG_HOME", folder, 1);
}

static int remove_entry(const char *path, UNUSED const struct stat *status, UNUSED int type,
			UNUSED struct FTW *walk)
{
	return remove(path);
}

void scratch_leave(void)
{
	while (runs) {
		struct run *run = TAKE(runs, runs->next);

		if (run->pid) {
			kill(-run->pid, SIGKILL);
			waitpid(run->pid, NULL, 0);
		}
		close_fd(&run->out_fd);
		close_fd(&run->err_fd);
		json_decref(run->json);
		free(run->out);
		free(run->err);
		free(run);
	}
	if (folder[0] && chdir("/") == 0)
		nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

static char *read_whole(int fd, size_t *size)
{
	struct stat status;
	char *data;

	cr_assert_eq(fstat(fd, &status), 0);
	data = calloc(status.st_size + 1, 1);
	cr_assert_not_null(data);
	cr_assert_eq(pread(fd, data, status.st_size, 0), status.st_size);
	if (size)
		*size = status.st_size;
	return data;
}

static void collect_output(struct run *run)
{
	free(run->out);
	free(run->err);
	run->out = read_whole(run->out_fd, &run->out_size);
	run->err = read_whole(run->err_fd, NULL);
}

static int capture_file(void)
{
	const int fd = memfd_create("captured", MFD_CLOEXEC);

	cr_assert_geq(fd, 0);
	/* Several processes write to it, and a memfd's offset has no lock. */
	cr_assert_eq(fcntl(fd, F_SETFL, O_APPEND), 0);
	return fd;
}

static _Noreturn void become(const char *const *argv, int in, int out, int err)
{
	setpgid(0, 0);
	spawn_follow_parent();
	signal(SIGINT, SIG_DFL); /* a shell's background jobs start with it ignored */
	signal(SIGPIPE, SIG_DFL);
	dup2(in >= 0 ? in : open("/dev/null", O_RDONLY), STDIN_FILENO);
	dup2(out, STDOUT_FILENO);
	dup2(err, STDERR_FILENO);
	closefrom(STDERR_FILENO + 1);
	execvp(argv[0], (char *const *)argv);
	perror(argv[0]);
	_exit(127);
}

struct run *run_start(const char *const *argv, int in, int out)
{
	struct run *run = malloc(sizeof(*run));
	pid_t pid;

	cr_assert_not_null(run);
	*run = (struct run){ .out_fd = capture_file(), .err_fd = capture_file(), .next = runs };
	runs = run;
	pid = fork();
	if (!pid)
		become(argv, in, out >= 0 ? out : run->out_fd, run->err_fd);
	cr_assert_gt(pid, 0);
	run->pid = pid;
	collect_output(run);
	return run;
}

static void reap(struct run *run, int flags)
{
	struct rusage usage;
	int status;

	if (run->pid && TEMP_FAILURE_RETRY(wait4(run->pid, &status, flags, &usage)) > 0) {
		run->pid = 0;
		run->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
		run->peak_kib = usage.ru_maxrss;
	}
	collect_output(run);
}

struct run *run_wait(struct run *run)
{
	reap(run, 0);
	cr_assert_eq(run->pid, 0);
	return run;
}

struct run *run_stop(struct run *run, int signal)
{
	if (run->pid)
		kill(run->pid, signal);
	return run_wait(run);
}

void run_await(struct run *run, const char *text)
{
	for (;;) {
		reap(run, WNOHANG);
		if (strstr(run->out, text) || strstr(run->err, text))
			return;
		cr_assert_neq(run->pid, 0, "ended without saying \"%s\": %s", text, run->err);
		usleep(POLL_MICROSECONDS);
	}
}

struct run *run_expect(struct run *run, int status)
{
	run_wait(run);
	cr_assert_eq(run->status, status, "exit status %d, not %d: %s", run->status, status,
		     run->err);
	return run;
}

json_t *run_json(struct run *run)
{
	json_error_t error;

	json_decref(run->json);
	run->json = json_loadb(run->out, run->out_size, 0, &error);
	cr_assert_not_null(run->json, "%s in: %s", error.text, run->out);
	return run->json;
}

struct run *run_shell(const char *format, ...)
{
	AUTO_FREE char *line = NULL;
	AUTO_FREE char *path = NULL;
	va_list arguments;
	int length;

	va_start(arguments, format);
	length = vasprintf(&line, format, arguments);
	va_end(arguments);
	cr_assert_geq(length, 0);
	cr_assert_geq(asprintf(&path, "PATH=%s:%s", build_path("."), getenv("PATH")), 0);
	return run_program("env", path, "bash", "-o", "pipefail", "-c", line);
}

json_t *json_at(const json_t *root, const char *path)
{
	AUTO_FREE char *copy = strdup(path);
	json_t *value = (json_t *)root;

	for (char *rest = copy; rest;) {
		const char *key = strsep(&rest, ".");

		value = json_is_array(value) ? json_array_get(value, strtoul(key, NULL, 10))
					     : json_object_get(value, key);
		cr_assert_not_null(value, "no %s in %s", path, json_dumps(root, JSON_COMPACT));
	}
	return value;
}

double json_number_at(const json_t *root, const char *path)
{
	const json_t *value = json_at(root, path);

	cr_assert(json_is_number(value), "%s is not a number", path);
	return json_number_value(value);
}

void file_write(const char *path, const void *data, size_t size)
{
	AUTO_CLOSE int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);

	cr_assert_geq(fd, 0, "%s: %s", path, strerror(errno));
	cr_assert_eq(io_write(fd, data, size), 0);
}

char *file_read(const char *path, size_t *size)
{
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC);

	cr_assert_geq(fd, 0, "%s: %s", path, strerror(errno));
	return read_whole(fd, size);
}

off_t file_size(const char *path)
{
	struct stat status;

	return stat(path, &status) < 0 ? -1 : status.st_size;
}

bool files_equal(const char *a, const char *b)
{
	size_t a_size, b_size;
	AUTO_FREE char *a_data = file_read(a, &a_size);
	AUTO_FREE char *b_data = file_read(b, &b_size);

	return a_size == b_size && !memcmp(a_data, b_data, a_size);
}

double files_squared_error(const char *a, const char *b)
{
	size_t size, other_size;
	AUTO_FREE uint8_t *first = (uint8_t *)file_read(a, &size);
	AUTO_FREE uint8_t *second = (uint8_t *)file_read(b, &other_size);
	double sum = 0;

	cr_assert_eq(size, other_size);
	for (size_t i = 0; i < size; i++)
		sum += (first[i] - second[i]) * (first[i] - second[i]);
	return sum;
}

uint16_t free_udp_port(void)
{
	struct sockaddr_in address = { .sin_family = AF_INET,
				       .sin_addr = { htonl(INADDR_LOOPBACK) } };
	socklen_t size = sizeof(address);
	AUTO_CLOSE int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	cr_assert_eq(bind(fd, (struct sockaddr *)&address, size), 0);
	cr_assert_eq(getsockname(fd, (struct sockaddr *)&address, &size), 0);
	return ntohs(address.sin_port);
}

static void write_y4m_header(FILE *file, const struct wm_format *format)
{
	static const char *const by_shift_x[] = { "444", "422", "411" };
	const bool grey = format->planes == 1;
	const char *chroma = format->chroma_shift_y ? "420" : by_shift_x[format->chroma_shift_x];

	fprintf(file, "YUV4MPEG2 W%u H%u F%u:%u Ip A1:1 C%s", format->width, format->height,
		format->rate_num, format->rate_den, grey ? "mono" : chroma);
	if (format->depth > 8)
		fprintf(file, "%s%u", grey ? "" : "p", format->depth);
	else if (!grey && format->chroma_shift_y)
		fputs("jpeg", file);
	fputc('\n', file);
}

void write_test_video(const char *path, const struct wm_format *format, uint32_t frames,
		      uint64_t seed)
{
	AUTO_FREE uint8_t *video = test_video(format, frames, seed);
	const size_t size = format_frame_size(format);
	FILE *file = fopen(path, "we");

	cr_assert_not_null(file, "%s: %s", path, strerror(errno));
	write_y4m_header(file, format);
	for (uint32_t i = 0; i < frames; i++) {
		fputs("FRAME\n", file);
		cr_assert_eq(fwrite(video + i * size, size, 1, file), 1);
	}
	cr_assert_eq(fclose(file), 0);
}
