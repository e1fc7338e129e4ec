/* A bad network between two UDP ports on the loopback interface. */
#ifndef TESTS_SYSTEM_RELAY_H
#define TESTS_SYSTEM_RELAY_H

#include <pthread.h>
#include <stdatomic.h>

#include "tests/support/run.h"

#define RELAY_MAX_TIMES 4096

/* Shares of the datagrams. */
struct relay_faults {
	double loss;
	double doubled;
	double delayed; /* until after the next one */
	double junk;	/* followed by random bytes */
	double jitter;	/* each is delayed by up to so many seconds */
	uint64_t seed;

	/* These datagrams, counted from 0, are all lost. */
	uint32_t outage_from;
	uint32_t outage_to;
};

struct relay {
	char in_url[64];
	char out_url[64];
	struct relay_faults faults;
	int in, out;
	pthread_t thread;
	atomic_bool stopping;
	atomic_uint count;
	struct late_datagram {
		double due;
		size_t size; /* 0 for a free place */
		uint8_t data[1500];
	} late[256];
	double times[RELAY_MAX_TIMES]; /* at which the first datagrams came */
};

struct relay *relay_start(const struct relay_faults *faults);
void relay_stop(struct relay *relay);

/* Waits until so many datagrams have come. */
void relay_await(const struct relay *relay, uint32_t count);

/* Sends each link frame of a file to a loopback URL, with hardly a pause. */
void send_link_frames(const char *path, const char *url);

/* Waits until some socket is bound to the port of this URL. */
void await_listener(const char *url);

static inline struct run *listening(struct run *run, const char *url)
{
	await_listener(url);
	return run;
}

#define receiver_start(url, ...) listening(ctl_start("--json", "receive", url, __VA_ARGS__), url)

#endif
