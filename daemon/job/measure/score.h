/* The quality that one source reaches over a simulation's runs. */
#ifndef JOB_MEASURE_SCORE_H
#define JOB_MEASURE_SCORE_H

#include "base/buffer.h"
#include "job/job.h"

struct score_sums {
	double psnr[WM_MAX_PLANES];
	double mse[WM_MAX_PLANES];
};

/* Zero it and set the first two fields. The format may change on the way, so errors are kept on the
 * scale of the first frame's depth. */
struct score {
	struct wm_format format; /* of the first frame, with only the planes that all frames have */
	uint32_t runs;
	uint64_t frames;
	double pixels, samples; /* of them all */
	struct buffer by_frame; /* struct frame_score */
	struct buffer by_run;	/* struct score_sums, over frames */

	double predicted;      /* squared error of all samples; negative if any part is unknown */
	uint64_t source_bytes; /* sent, in one run */
	uint64_t usable_bytes; /* that reached the source decoder, in all runs */
};

/* Makes room for a group's frames. `predicted` is their squared error, or negative if unknown. */
int score_extend(struct score *score, const struct wm_format *format, uint32_t frames,
		 double predicted, struct error *error);
void score_add(struct score *score, uint32_t run, uint64_t frame, const double mse[WM_MAX_PLANES]);

/* Takes a squared error in that format to the score's scale. */
double score_scale(const struct score *score, const struct wm_format *format, double error);

/* Over all samples, frames and runs. */
double score_mse(const struct score *score);

/* Adds to a source's report, which has its "bytes" on the link. */
void score_report(const struct score *score, json_t *source);

/* The mean of the frames' MSEs, and their variance. A frame counts in proportion to its samples, as
 * it does for the allocator. */
void scores_spread(const struct score *scores, uint32_t count, double *mean, double *variance);

#endif
