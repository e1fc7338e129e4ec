/* Link frames for the channel tests. */
#ifndef TESTS_CHANNEL_FIXTURE_H
#define TESTS_CHANNEL_FIXTURE_H

#include "tests/support/support.h"

#define TEST_CODE_RATE 0.5

/* Frames of one size, end to end. */
struct run {
	struct wm_channel_state state;
	uint32_t frames;
	uint32_t size; /* of each */
	uint8_t *bits; /* zeros at first */
	int8_t *soft;
	bool *lost;
};

struct run run_new(uint32_t frames, uint32_t size, uint64_t seed);
void run_release(struct run *run);
#define AUTO_RUN CLEANUP(run_release) struct run

/* Sends all the frames through, `batch` at a time. */
void run_through(struct run *run, struct instance *channel, uint32_t batch);

/* The same in batches of a usual size, through a channel made for the purpose. */
void run_through_spec(struct run *run, const char *spec);

struct wm_conditions describe(struct instance *channel, uint32_t frames);
struct wm_conditions describe_spec(const char *spec, uint32_t frames);

/* Creates `trace` from the text of a file, which may be NULL. */
int trace_try(const char *text, size_t size, struct instance **channel, struct error *error);

/* Asserts that a count is within 4.5 standard deviations of a binomial's mean. */
void assert_binomial(double count, double trials, double probability);

#endif
