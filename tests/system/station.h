/* A sender "tx" and a receiver "rx" on a daemon of the test's own, playing a looped clip whose
 * frames can be told apart after any pipeline. */
#ifndef TESTS_SYSTEM_STATION_H
#define TESTS_SYSTEM_STATION_H

#include "tests/support/bus.h"
#include "tests/system/clip.h"

struct station {
	struct run *daemon;
	struct run *receiver;
	struct run *sender;
	char url[64];
};

/* Call bus_start() first. `options` end with NULL, and go to the sender. */
void station_open(struct station *station);
void station_play(struct station *station, const char *const *options);

/* In place of that: `operands` and `options` are words for bash, in which `again` repeats the
 * clip's frames for ever and `await FILE` waits for one. */
void station_play_pipes(struct station *station, const char *operands, const char *options);

/* Starts the bus too, with the module faulty.so. */
struct station station_play_faulty(const char *const *options);

/* Signals the job that the daemon started last. */
void station_signal_sender(const struct station *station, const char *signal);

/* Stops both jobs and the daemon. Returns how many pictures out.y4m lacks between its first and
 * its last, and sets how many it repeats. */
uint32_t station_close(struct station *station, uint32_t *repeated);

/* A property in the words of `status --json`, such as "pipeline.fec"; "" if there is none. */
const char *job_text(const char *job, const char *path);
double job_number(const char *job, const char *path);

void await_text(const char *job, const char *path, const char *part);

/* Waits until the receiver has shown so many more frames that are not repeats. */
void await_fresh_frames(uint32_t count);

#endif
