/* Runs programs as a user would, each test in a scratch folder of its own. */
#ifndef TESTS_RUN_H
#define TESTS_RUN_H

#include <signal.h>
#include <string.h>

#include "base/message.h"
#include "tests/support/support.h"

/* A suite's .init and .fini. The test runs inside a new folder, so plain file names will do.
 * WAVEMEND_BUS is "private" until the test sets it, having started a bus of its own.
 * scratch_leave() ends the programs that still run, frees every struct run and removes the folder.
 */
void scratch_enter(void);
void scratch_leave(void);

#define SCRATCH_SUITE(name, seconds) \
	TestSuite(name, .init = scratch_enter, .fini = scratch_leave, .timeout = (seconds))

/* It lasts until scratch_leave(). */
struct run {
	pid_t pid;  /* 0 once it has ended */
	int status; /* the exit status, or 128 plus the signal */
	char *out;  /* standard output and error so far, each with a NUL after it */
	char *err;
	size_t out_size;
	long peak_kib; /* the largest resident size of it and the children that it waited for */
	json_t *json;
	int out_fd;
	int err_fd;
	struct run *next;
};

#define ARGV(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* Starts argv[0], found in PATH if it has no slash, in a process group of its own. `in` and `out`
 * are descriptors that stay the caller's, or -1 for /dev/null and for capturing. */
struct run *run_start(const char *const *argv, int in, int out);
struct run *run_wait(struct run *run);

/* Signals the process alone, and waits for it. */
struct run *run_stop(struct run *run, int signal);

/* Waits until standard output or error holds `text`; fails if the program ends without it. */
void run_await(struct run *run, const char *text);

/* Fails, showing standard error, unless the exit status is as given. */
struct run *run_expect(struct run *run, int status);

/* Parses standard output. The result belongs to `run`. */
json_t *run_json(struct run *run);

/* A bash command line with pipefail set and the build tree first in PATH. */
struct run *run_shell(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define run_program(...) run_wait(run_start(ARGV(__VA_ARGS__), -1, -1))
#define ctl_start(...)	 run_start(ARGV(build_path("wavemendctl"), __VA_ARGS__), -1, -1)
#define ctl(...)	 run_wait(ctl_start(__VA_ARGS__))
#define ctl_ok(...)	 run_expect(ctl(__VA_ARGS__), 0)
#define ctl_json(...)	 run_json(ctl_ok("--json", __VA_ARGS__))

#define assert_contains(text, part) \
	cr_assert_not_null(strstr(text, part), "no \"%s\" in: %s", part, text)

/* The value at a path such as "sources.0.psnr.y.mean". Fails if there is none. */
json_t *json_at(const json_t *root, const char *path);
double json_number_at(const json_t *root, const char *path);

void file_write(const char *path, const void *data, size_t size);

/* With a NUL after the contents, for the caller to free. `size` may be NULL. */
char *file_read(const char *path, size_t *size);

/* -1 if there is no such file. */
off_t file_size(const char *path);
bool files_equal(const char *a, const char *b);

/* Summed over their bytes. Fails unless they have the same size. */
double files_squared_error(const char *a, const char *b);

/* A UDP port that was free on the loopback interface a moment ago. */
uint16_t free_udp_port(void);

/* test_video() as a Y4M file. */
void write_test_video(const char *path, const struct wm_format *format, uint32_t frames,
		      uint64_t seed);

#endif
