/* Clocks, medians and the table's rows. */
#include <math.h>
#include <stdio.h>
#include <wavemend/host.h>

#include "pipeline/host/cpu.h"
#include "tests/bench/bench.h"

#define SAMPLE_SECONDS 0.2

void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count, size);

	if (!memory)
		errx(1, "out of memory");
	return memory;
}

char *text(const char *format, ...)
{
	va_list arguments;
	char *result;

	va_start(arguments, format);
	if (vasprintf(&result, format, arguments) < 0)
		errx(1, "out of memory");
	va_end(arguments);
	return result;
}

bool has_avx512(void)
{
	struct error error;
	uint32_t cpu;

	MUST(cpu_detect(getenv("WAVEMEND_CPU"), &cpu, &error));
	return cpu & WM_CPU_AVX512;
}

double cpu_seconds(void)
{
	return clock_seconds(CLOCK_THREAD_CPUTIME_ID);
}

static int compare(const void *a, const void *b)
{
	const double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

double quantile(double *values, size_t count, double share)
{
	qsort(values, count, sizeof(*values), compare);
	return values[(size_t)ceil(share * (double)count) - 1];
}

double median(double *values, size_t count)
{
	return quantile(values, count, 0.5);
}

static double sample_speed(const struct kernel *kernel)
{
	const double start = cpu_seconds();
	double units = 0, seconds;

	do {
		kernel->run(kernel->context);
		units += kernel->units;
		seconds = cpu_seconds() - start;
	} while (seconds < SAMPLE_SECONDS);
	return units / seconds;
}

void race(struct kernel *ours, struct kernel *peer)
{
	double our_speeds[SAMPLES], peer_speeds[SAMPLES];

	for (size_t i = 0; i < SAMPLES; i++) {
		our_speeds[i] = sample_speed(ours);
		peer_speeds[i] = sample_speed(peer);
	}
	ours->speed = median(our_speeds, SAMPLES);
	peer->speed = median(peer_speeds, SAMPLES);
}

void print_heading(void)
{
	puts("| Work | wavemend | Against | Result |\n|---|---|---|---|");
}

void print_row(struct row row)
{
	printf("| %s | %s | %s | %s |\n", row.work, row.ours, row.against, row.result);
}

/* To about three figures, and never with an exponent. */
static const char *figure(double value)
{
	return text("%.*f", (value < 100) + (value < 10), value);
}

void print_speeds(const char *work, double ours, const char *peer, double theirs, const char *unit)
{
	print_row((struct row){ work, text("%s %s", figure(ours), unit),
				text("%s, %s %s", peer, figure(theirs), unit),
				text("%sx", figure(ours / theirs)) });
}
