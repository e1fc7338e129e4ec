/* Counts a stream's damage, and reports it. */
#ifndef JOB_MEASURE_TALLY_H
#define JOB_MEASURE_TALLY_H

#include "job/measure/rank-tally.h"
#include "link/arrival.h"
#include "pipeline/task.h"

/* Starts zeroed. */
struct tally {
	uint64_t groups;
	uint64_t groups_lost;
	uint64_t link_frames;
	uint64_t link_frames_lost;
	struct decode_result sum;
};

/* `result` is NULL for a group that could not be decoded. */
void tally_add(struct tally *tally, const struct arrival *arrival,
	       const struct decode_result *result);
/* A group that was joined part-way. What it lacks is no damage. */
void tally_add_joined(struct tally *tally, const struct decode_result *result, uint32_t frames);

void tally_report(const struct tally *tally, json_t *report);

/* `shown` has the frame counts, and `skipped` is the bytes that were not link frames. */
json_t *decoding_report(const struct tally *tally, const struct rank_tally *ranks,
			const struct content *content, const struct job_status *shown,
			uint64_t skipped, bool truncated);

#endif
