/* What became of each rank of a payload, by the weights that its plugin gives. */
#ifndef JOB_MEASURE_RANK_TALLY_H
#define JOB_MEASURE_RANK_TALLY_H

#include "job/status.h"
#include "link/content.h"

/* Starts zeroed. */
struct rank_tally {
	char payload[WM_MAX_NAME + 1]; /* empty until there has been one */
	double kept[WM_RANKS];
	double lost[WM_RANKS];
	uint64_t units;
	uint64_t units_lost; /* with their whole group, and taken to be like the others */
};

/* Counts the units of a group that has a payload. */
void rank_tally_begin(struct rank_tally *tally, const struct content *content, uint32_t units);

void rank_tally_merge(struct rank_tally *sum, const struct rank_tally *part, double share);
bool rank_tally_has_loss(const struct rank_tally *tally);
double rank_tally_weight(const struct rank_tally *tally);

/* Adds "payload" and "ranks", with what was lost under `loss_key`, if there was a payload. */
void rank_tally_report(const struct rank_tally *tally, const char *loss_key, json_t *report);

#endif
