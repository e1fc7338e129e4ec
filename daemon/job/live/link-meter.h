/* What a receiver can tell of its link, as figures that are steady enough to act on. */
#ifndef JOB_LIVE_LINK_METER_H
#define JOB_LIVE_LINK_METER_H

#include "job/live/swapper.h"
#include "link/arrival.h"
#include "pipeline/task.h"

/* Starts zeroed. */
struct gauge {
	struct average loss;
	struct average concealed;
	struct average bitrate;
	struct average ber;

	/* As the last header had it. */
	double picture_seconds;
	double frames_a_picture; /* link frames */
	double group_seconds;
};

/* The share of a group's coded video that could be used. `result` is NULL if it was not decoded. */
double usable_share(const struct decode_result *result);

/* Learns the stream's pace from a group whose header was recovered. */
void gauge_learn(struct gauge *gauge, const struct arrival *arrival);

/* Pictures of which nothing came. */
void gauge_add_gap(struct gauge *gauge, uint32_t pictures);

void gauge_add_group(struct gauge *gauge, uint32_t pictures, const struct arrival *arrival,
		     bool has_header, const struct decode_result *result);

/* A silence shows as loss while it lasts. Only the gap after it, if any, is kept, since a sender
 * that pauses or restarts has lost nothing. */
void gauge_show(const struct gauge *gauge, double silence, struct job_status *status);

#endif
