/* Senders' link frames on a made-up clock, and what a sorter makes of them. */
#ifndef TESTS_ASSEMBLER_SCENARIO_H
#define TESTS_ASSEMBLER_SCENARIO_H

#include <math.h>

#include "link/sorter.h"
#include "tests/support/support.h"

#define PERIOD	   0.04
#define FRAME_SIZE 128
#define MAX_EVENTS 8192
#define MAX_MEMORY (2 << 20)
#define WORK	   0.03

struct event {
	double time;
	struct prefix prefix;
	uint8_t body[FRAME_SIZE - PREFIX_SIZE];
};

/* Its first link frame leaves at `start`. What is zero from `period` on takes a default. */
struct sender {
	uint8_t stream;
	double start;
	uint32_t picture;
	uint32_t groups;
	uint32_t gof;
	uint32_t frames; /* in each group */
	bool ends;
	double period;
	double latency;
	double spread;
	double drift; /* by which its seconds are longer than the receiver's */
	double epoch; /* of its time stamps */
};

/* Its fields in order, and any of the later ones by name. */
#define SENDER(...) ((struct sender){ .stream = __VA_ARGS__ })

struct taken {
	double time;
	struct prefix prefix;
	uint32_t count;
	bool restart;
	bool joined_late;
	struct group_times times;
};

extern struct scenario {
	bool stamped;
	double began; /* frames before it are not heard */
	struct event events[MAX_EVENTS];
	size_t event_count;

	struct taken taken[MAX_EVENTS];
	size_t taken_count;
	unsigned int receptions;  /* a bit for each that held while frames came */
	enum reception reception; /* long after the last */
} scene;

/* Runs the body with time stamps and without, as released senders are. */
#define for_both_senders() for (int both = 0; both < 2 && scene_reset(!both); both++)

/* Always true. */
bool scene_reset(bool stamped);

/* Returns its first event; the others follow that one. */
struct event *schedule(struct sender sender);
void announce(enum notice notice, uint8_t stream, uint32_t picture, double time, int repeats);
void lose(struct event *event);
void repeat(const struct event *event, double time);

/* Delays what is scheduled so far from `time` on, or loses it for so long. */
void pause_at(double time, double seconds);
void outage_at(double time, double seconds);

void run_datagrams(void);
void run_bytes(void);

/* Each group as PICTURE/FRAMES, after STREAM: if it is a restart. */
const char *taken_text(void);
void assert_taken(const char *expected);

/* The rest of the groups, from place `from` on, are this sender's, whole and in order. */
void assert_whole(size_t from, struct sender sender);

#endif
