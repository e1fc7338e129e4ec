/* The quality that one source reaches over a simulation's runs. */
#ifndef JOB_MEASURE_SCORE_H
#define JOB_MEASURE_SCORE_H

#include "base/buffer.h"
#include "job/job.h"

struct score_sums {
	double psnr[WM_MAX_PLANES];
	double mse[WM_MAX_PLANES];
};

/* Zero it and set the first two fields. */
struct score {
	struct wm_format format;
	uint32_t runs;
	uint64_t frames;
	struct buffer by_frame; /* struct score_sums, over runs */
	struct buffer by_run;	/* the same, over frames */

	double predicted;      /* squared error of all samples; negative if any part is unknown */
	uint64_t source_bytes; /* sent, in one run */
	uint64_t usable_bytes; /* that reached the source decoder, in all runs */
};

/* Makes room for so many more frames. */
int score_extend(struct score *score, uint32_t frames, struct error *error);
void score_add(struct score *score, uint32_t run, uint64_t frame, const double mse[WM_MAX_PLANES]);

/* Over all samples, frames and runs. */
double score_mse(const struct score *score);

/* Adds to a source's report, which has its "bytes" on the link. */
void score_report(const struct score *score, json_t *source);

/* The mean of the frames' MSEs, and their variance. A frame counts in proportion to its samples, as
 * it does for the allocator. */
void scores_spread(const struct score *scores, uint32_t count, double *mean, double *variance);

#endif
