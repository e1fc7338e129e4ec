/* Finds what a receiver would get of a stream's payloads, for a job that decodes nothing else. */
#ifndef JOB_MEASURE_RANK_SURVEY_H
#define JOB_MEASURE_RANK_SURVEY_H

#include "job/io/group-reader.h"
#include "job/worker/stream-decoder.h"
#include "job/worker/unpacker.h"

/* Starts zeroed. */
struct rank_survey {
	struct configuration configuration;
	struct stream_decoder decoder;
	struct shared frames, units, unpacked;
	struct unpacker unpackers[LINK_MAX_SOURCES];
	bool in_step[LINK_MAX_SOURCES];
	bool has_failed; /* perhaps for want of a plugin; the user has been told */
};

/* Takes the reader's current group. */
void rank_survey_add(struct rank_survey *survey, struct worker *worker,
		     const struct group_reader *groups);

/* Once all groups are in: adds the ranks of these sources, a bit for each, to a report. */
void rank_survey_report(struct rank_survey *survey, struct worker *worker, uint32_t sources,
			json_t *report);

#endif
