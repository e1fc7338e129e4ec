/* How long a live job waits for its worker, by how long recent groups took. A state machine. */
#ifndef JOB_LIVE_PATIENCE_H
#define JOB_LIVE_PATIENCE_H

#include <stdbool.h>
#include <stdint.h>

/* Starts zeroed. */
struct patience {
	double slowest; /* of recent groups, in seconds of work */
	uint32_t hangs; /* in a row */
	double hung_at;
};

/* Seconds that one call into a plugin may take, for a group that lasts so long. It is 0 until a
 * group has shown how fast this machine is. */
double patience_limit(const struct patience *patience, double group_seconds);

/* How long before the link needs a group a sender must start to code it. */
double patience_lead(const struct patience *patience);

void patience_note_success(struct patience *patience, double work_seconds);
void patience_note_hang(struct patience *patience, double time);

/* For a new pipeline. */
void patience_forget_hangs(struct patience *patience);

/* Whether to pass over a group that had come by `time`. Once hangs are a habit, each group that has
 * waited behind one would hang too, and the receiver would never catch up. */
bool patience_passes_over(const struct patience *patience, double time);

#endif
