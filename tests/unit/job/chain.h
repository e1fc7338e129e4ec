/* A model of the whole live chain, from a source to a receiver's output, on a made-up clock. */
#ifndef TESTS_JOB_CHAIN_H
#define TESTS_JOB_CHAIN_H

#include "tests/unit/job/rig.h"

#define PERIOD 0.04

/* A spell of trouble, from a time since the sender began. */
struct spell {
	double at;
	double seconds;
};

/* All zeros is an honest camera at 25 frames a second, in groups of 16, on a perfect link. */
struct scenario {
	enum {
		CAMERA,
		PIPE,
		STORED_FILE
	} source;
	bool is_payload;
	double period; /* that it claims */
	double fast;   /* the share by which it beats that; for a pipe, as long as it is read */
	double burst;  /* it holds its frames back until a multiple of this time */
	double source_jitter;
	struct spell stall;
	bool has_backlog; /* a camera goes on filming through the stall */

	double latency;
	uint32_t gof;
	double coding;	    /* beyond a few milliseconds, for each group */
	struct spell pause; /* of the sender's whole process */

	double delay;
	double jitter;
	struct spell outage;

	double receiver_fast;
	double decoding; /* as `coding` */
};

struct range {
	double least;
	double most;
};

/* What came out during one run. Times are on the sender's clock. */
struct seen {
	uint32_t frames;
	uint32_t repeats;
	uint32_t missing;     /* frames of the source that were passed over */
	uint32_t twice;	      /* that were shown again, other than as repeats */
	uint32_t frames_late; /* link frames that came after their group was given up on */
	double first;	      /* from the run's start to the newest stream's first frame in it */
	struct range latency; /* from a frame's filming to its showing */
	struct range interval;
	double surplus; /* of the output's frames since its first, in seconds, over the time */
	double pace;	/* as the source's clock has it */
};

/* It may be changed between runs. */
extern struct scenario scenario;

/* Starts both ends afresh. */
void chain_start(struct scenario wanted);

/* Turns the receiver to another sender, which has been running for `age`. */
void chain_tune(struct scenario wanted, double age);

struct seen chain_run(double seconds);
void chain_release(void);

#endif
