/* The subjects of the benchmark, and how they time work and print rows. */
#ifndef BENCH_H
#define BENCH_H

#include <err.h>
#include <stdbool.h>

#include "base/error.h"
#include "base/util.h"

#define REPEATS 3 /* of anything that takes seconds */
#define SAMPLES 7 /* of a kernel */

/* Each runs in a process of its own, on one core, in an empty folder, with the build tree in
 * $BUILD and first on the path. It gives up with err(3), and its memory goes when it ends. */
void bench_daemon(void);
void bench_allocation(void);
void bench_bcjr(void);
void bench_viterbi(void);
void bench_turbo(void);
void bench_erasure(void);
void bench_erc(void);
void bench_fast(void);
void bench_scale(void);
void bench_quality(void);
void bench_television(void);
void bench_multiplex(void);

/* For a call that takes a `struct error error` of the caller's. */
#define MUST(call)                                    \
	do {                                          \
		if ((call) < 0)                       \
			errx(1, "%s", error.message); \
	} while (0)

/* Zeroed. */
void *allocate(size_t count, size_t size);
char *text(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Moves this process, and those it starts from now on, to so many of the cores that the benchmark
 * was given. Returns how many it got. */
int use_cores(int count);

/* The same for a single one of them, counting round if there are too few. */
void use_core(int index);

/* Whether the plugins may use it, so that there is reason to measure again without. */
bool has_avx512(void);

double cpu_seconds(void);

/* Both sort the values. */
double quantile(double *values, size_t count, double share);
double median(double *values, size_t count);

/* Work that can be done again and again. */
struct kernel {
	void (*run)(void *context);
	void *context;
	double units; /* of work in one run */
	double speed; /* set by race(): the median of units in a CPU second */
};

/* Times the two in turns, so that a change in the machine's speed falls on both. */
void race(struct kernel *ours, struct kernel *peer);

struct row {
	const char *work;
	const char *ours;
	const char *against; /* the peer or baseline, and its figure */
	const char *result;
};

void print_heading(void);
void print_row(struct row row);

/* The usual row: our speed, the peer's, and their ratio. */
void print_speeds(const char *work, double ours, const char *peer, double theirs, const char *unit);

#endif
