/* The settings with which a sender has coded, the latest for each set of algorithms. */
#ifndef JOB_LIVE_PROVEN_H
#define JOB_LIVE_PROVEN_H

#include "job/settings.h"

#define PROVEN_MAX 8

/* Starts zeroed. */
struct proven {
	struct settings settings[PROVEN_MAX]; /* newest first */
	size_t count;
};

void proven_add(struct proven *proven, const struct settings *settings);

/* Moves the newest out. False if there is none. */
bool proven_take(struct proven *proven, struct settings *settings);

#endif
