/* One run of one sender's source: its open groups, and when to give up on each. A state machine. */
#ifndef LINK_TRACKER_H
#define LINK_TRACKER_H

#include "link/stream-clock.h"

#define TRACKER_MAX_OPEN 128

enum tracker_claim {
	CLAIM_NONE, /* the frame is of another sender or another run, or is a stray */
	CLAIM_LATE,
	CLAIM_TIMELY,
};

/* Unused if zeroed. */
struct tracker {
	bool is_used;
	uint8_t stream;
	double first_heard;
	double last_heard;
	double last_fed; /* by a frame that is no notice */
	uint64_t frames; /* different ones */
	uint64_t groups; /* that were opened */

	struct assembly *open[TRACKER_MAX_OPEN]; /* by picture */
	uint32_t open_count;
	size_t memory;
	uint32_t front; /* the picture after the newest group */

	/* By the latest header. */
	double unit_seconds;
	double group_seconds;
	double gap; /* between two link frames */
	double latency;

	struct stream_clock clock;
	bool has_taken;
	uint32_t last_picture; /* the first of the group that was taken last */
	uint32_t next_picture;
	uint32_t unfinished; /* from this picture on, groups were taken before their ends came */
	bool has_ended;	     /* and that was the last, or the end was passed on */

	struct prefix last_notice; /* zeroed if there has been none */

	/* The latest to come twice, until two link frames show it to be out of date. */
	struct prefix notice;
	double notice_heard;
	uint32_t notice_doubts;
};

enum tracker_claim tracker_claim(const struct tracker *tracker, const struct prefix *prefix,
				 double time);

/* For an unused tracker, or a frame that it claims. Returns 1, 0 for a frame that is of no use, or
 * -ENOMEM. */
int tracker_add(struct tracker *tracker, const struct frame *frame, double time,
		struct arrival *scratch);

/* When tracker_take() will next have something, if no frame comes; infinite if never. `work` is the
 * time to set aside for decoding a group. */
double tracker_deadline(const struct tracker *tracker, double work);

/* The next group that is whole or not worth waiting for, with its times, or NULL. The end of the
 * source comes as a group whose prefix is frame_is_notice(). */
struct assembly *tracker_take(struct tracker *tracker, double time, double work,
			      struct arrival *scratch);

/* Whether there is more than one frame's evidence that it is a stream. */
bool tracker_is_credible(const struct tracker *tracker);

/* What the sender has said more than once, or by its last group. */
enum notice tracker_notice(const struct tracker *tracker);

/* From when that is believed, if no frame comes; never after tracker_expiry(). */
double tracker_notice_time(const struct tracker *tracker);

/* When its sender counts as gone, if no frame comes. */
double tracker_expiry(const struct tracker *tracker);

/* Leaves it unused. */
void tracker_release(struct tracker *tracker);

#endif
