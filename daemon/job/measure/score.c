/* Sums errors by frame and by run, and reports them. */
#include "job/measure/score.h"

#include <string.h>

#include "media/quality.h"

static const char *const plane_names[WM_MAX_PLANES] = { "y", "u", "v" };

int score_extend(struct score *score, uint32_t frames, struct error *error)
{
	struct score_sums *sums =
		buffer_reserve(&score->by_frame, score->frames + frames, sizeof(*sums));

	if (!sums ||
	    (!score->by_run.data && !buffer_zeroed(&score->by_run, score->runs, sizeof(*sums))))
		return fail_memory(error);
	memset(sums + score->frames, 0, frames * sizeof(*sums));
	score->frames += frames;
	return 0;
}

void score_add(struct score *score, uint32_t run, uint64_t frame, const double mse[WM_MAX_PLANES])
{
	struct score_sums *by_frame = (struct score_sums *)score->by_frame.data + frame;
	struct score_sums *by_run = (struct score_sums *)score->by_run.data + run;

	for (uint32_t p = 0; p < score->format.planes; p++) {
		const double psnr = quality_psnr(&score->format, mse[p]);

		by_frame->psnr[p] += psnr;
		by_frame->mse[p] += mse[p];
		by_run->psnr[p] += psnr;
		by_run->mse[p] += mse[p];
	}
}

static double frame_mse(const struct score *score, uint64_t frame)
{
	const struct score_sums *sums = (const struct score_sums *)score->by_frame.data + frame;
	double total = 0;

	for (uint32_t p = 0; p < score->format.planes; p++)
		total += sums->mse[p] * (double)format_plane_samples(&score->format, p);
	return total / (double)format_frame_samples(&score->format) / score->runs;
}

void scores_spread(const struct score *scores, uint32_t count, double *mean, double *variance)
{
	double frames = 0, weights = 0, sum = 0, squares = 0;

	for (const struct score *score = scores; score < scores + count; score++) {
		const double weight = (double)format_frame_samples(&score->format);

		for (uint64_t frame = 0; frame < score->frames; frame++) {
			const double mse = frame_mse(score, frame);

			sum += weight * mse;
			squares += weight * mse * mse;
			weights += weight;
			frames++;
		}
	}
	*mean = sum / weights;
	*variance =
		frames > 1 ? MAX(squares - sum * *mean, 0) / weights * frames / (frames - 1) : 0;
}

double score_mse(const struct score *score)
{
	double mean, variance;

	scores_spread(score, 1, &mean, &variance);
	return mean;
}

static json_t *report_plane(const struct score *score, uint32_t p)
{
	const struct score_sums *by_frame = score->by_frame.data, *by_run = score->by_run.data;
	json_t *runs = json_array(), *frames = json_array(), *frames_mse = json_array();
	const double count = (double)score->frames;
	double mean = 0, mse = 0, worst = by_run[0].psnr[p];

	for (uint32_t run = 0; run < score->runs; run++) {
		json_array_append_new(runs, json_real(by_run[run].psnr[p] / count));
		worst = MIN(worst, by_run[run].psnr[p]);
		mean += by_run[run].psnr[p];
		mse += by_run[run].mse[p];
	}
	for (uint64_t frame = 0; frame < score->frames; frame++) {
		json_array_append_new(frames, json_real(by_frame[frame].psnr[p] / score->runs));
		json_array_append_new(frames_mse, json_real(by_frame[frame].mse[p] / score->runs));
	}
	return json_pack("{sf sf sf so so so}", "mean", mean / count / score->runs, "worst",
			 worst / count, "mse", mse / count / score->runs, "runs", runs, "frames",
			 frames, "frames_mse", frames_mse);
}

void score_report(const struct score *score, json_t *source)
{
	const struct wm_format *format = &score->format;
	const double frames = (double)score->frames, sent = (double)score->source_bytes;
	/* Equation 1 of Wu, Bilgin and Marcellin. */
	const double c1 = (double)score->usable_bytes / score->runs / sent;
	const double c2 = sent / json_get_real(source, "bytes");
	json_t *psnr = json_object();
	double mean, variance;

	scores_spread(score, 1, &mean, &variance);
	report_real(source, "source_bpp", 8 * sent / frames / format->width / format->height);
	report_real(source, "mse", mean);
	report_real(source, "mse_variance", variance);
	if (score->predicted >= 0)
		report_real(source, "predicted_mse",
			    score->predicted / frames / (double)format_frame_samples(format));
	report_real(source, "c1", c1);
	report_real(source, "c2", c2);
	report_real(source, "c", c1 * c2);
	for (uint32_t p = 0; p < MIN(format->planes, WM_MAX_PLANES); p++)
		json_object_set_new(psnr, plane_names[p], report_plane(score, p));
	json_object_set_new(source, "psnr", psnr);
}
