/* How much time a live job sets aside for coding or decoding a group. A state machine. */
#ifndef JOB_LIVE_WORKLOAD_H
#define JOB_LIVE_WORKLOAD_H

#include "base/recent-max.h"

/* Starts zeroed. */
struct workload {
	double seconds; /* the answer, which changes seldom, as each change moves the latency */
	double last;
	struct recent_max recent;
};

/* One slow group is an accident, and two in a row are the work. */
void workload_note(struct workload *workload, double work_seconds, double time);

#endif
