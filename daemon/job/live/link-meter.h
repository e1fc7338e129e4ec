/* What a receiver can tell of its link, as figures that are steady enough to act on. */
#ifndef JOB_LIVE_LINK_METER_H
#define JOB_LIVE_LINK_METER_H

#include "job/live/average.h"
#include "job/status.h"
#include "link/arrival.h"
#include "pipeline/task.h"

/* Starts zeroed. */
struct link_meter {
	struct average loss;
	struct average concealed;
	struct average bitrate;
	struct average ber;

	/* As the last header had it. */
	double unit_seconds;
	double frames_a_unit; /* link frames */
	double group_seconds;
};

/* The share of a group's coded bytes that could be used. `result` is NULL if it was not decoded. */
double usable_share(const struct decode_result *result);

/* Learns the stream's pace from a group whose header was recovered. */
void link_meter_learn(struct link_meter *meter, const struct arrival *arrival);

/* Units of which nothing came. */
void link_meter_add_gap(struct link_meter *meter, uint32_t units);

void link_meter_add_group(struct link_meter *meter, uint32_t units, const struct arrival *arrival,
			  bool has_header, const struct decode_result *result);

/* A silence shows as loss while it lasts, if the link `is_lost`. Only the gap after it, if any, is
 * kept, since a sender that pauses or restarts has lost nothing. */
void link_meter_show(const struct link_meter *meter, double silence, bool is_lost,
		     struct job_status *status);

#endif
