/* Sums errors by frame and by run, and reports them. */
#include "job/measure/score.h"

#include "media/quality.h"

static const char *const plane_names[WM_MAX_PLANES] = { "y", "u", "v" };

struct frame_score {
	struct wm_format format;
	struct score_sums sums; /* over runs */
};

double score_scale(const struct score *score, const struct wm_format *format, double error)
{
	const double gain = ((1u << score->format.depth) - 1.0) / ((1u << format->depth) - 1.0);

	return error * gain * gain;
}

int score_extend(struct score *score, const struct wm_format *format, uint32_t frames,
		 double predicted, struct error *error)
{
	struct frame_score *by_frame =
		buffer_reserve(&score->by_frame, score->frames + frames, sizeof(*by_frame));

	if (!by_frame || (!score->by_run.data &&
			  !buffer_zeroed(&score->by_run, score->runs, sizeof(struct score_sums))))
		return fail_memory(error);
	for (uint32_t i = 0; i < frames; i++)
		by_frame[score->frames++] = (struct frame_score){ .format = *format };
	score->format.planes = MIN(score->format.planes, format->planes);
	score->pixels += (double)frames * format->width * format->height;
	score->samples += frames * (double)format_frame_samples(format);
	if (score->predicted >= 0)
		score->predicted =
			predicted >= 0 ? score->predicted + score_scale(score, format, predicted)
				       : -1;
	return 0;
}

void score_add(struct score *score, uint32_t run, uint64_t frame, const double mse[WM_MAX_PLANES])
{
	struct frame_score *own = (struct frame_score *)score->by_frame.data + frame;
	struct score_sums *by_run = (struct score_sums *)score->by_run.data + run;

	for (uint32_t p = 0; p < own->format.planes; p++) {
		const double psnr = quality_psnr(&own->format, mse[p]);
		const double scaled = score_scale(score, &own->format, mse[p]);

		own->sums.psnr[p] += psnr;
		own->sums.mse[p] += scaled;
		by_run->psnr[p] += psnr;
		by_run->mse[p] += scaled;
	}
}

static double frame_mse(const struct frame_score *frame, uint32_t runs)
{
	double total = 0;

	for (uint32_t p = 0; p < frame->format.planes; p++)
		total += frame->sums.mse[p] * (double)format_plane_samples(&frame->format, p);
	return total / (double)format_frame_samples(&frame->format) / runs;
}

void scores_spread(const struct score *scores, uint32_t count, double *mean, double *variance)
{
	double frames = 0, weights = 0, sum = 0, squares = 0;

	for (const struct score *score = scores; score < scores + count; score++) {
		const struct frame_score *by_frame = score->by_frame.data;

		for (uint64_t frame = 0; frame < score->frames; frame++) {
			const double weight = (double)format_frame_samples(&by_frame[frame].format);
			const double mse = frame_mse(&by_frame[frame], score->runs);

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
	const struct frame_score *by_frame = score->by_frame.data;
	const struct score_sums *by_run = score->by_run.data;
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
		json_array_append_new(frames,
				      json_real(by_frame[frame].sums.psnr[p] / score->runs));
		json_array_append_new(frames_mse,
				      json_real(by_frame[frame].sums.mse[p] / score->runs));
	}
	return json_pack("{sf sf sf so so so}", "mean", mean / count / score->runs, "worst",
			 worst / count, "mse", mse / count / score->runs, "runs", runs, "frames",
			 frames, "frames_mse", frames_mse);
}

void score_report(const struct score *score, json_t *source)
{
	const double sent = (double)score->source_bytes;
	/* Equation 1 of Wu, Bilgin and Marcellin. */
	const double c1 = (double)score->usable_bytes / score->runs / sent;
	const double c2 = sent / json_get_real(source, "bytes");
	json_t *psnr = json_object();
	double mean, variance;

	scores_spread(score, 1, &mean, &variance);
	report_real(source, "source_bpp", 8 * sent / score->pixels);
	report_real(source, "mse", mean);
	report_real(source, "mse_variance", variance);
	if (score->predicted >= 0)
		report_real(source, "predicted_mse", score->predicted / score->samples);
	report_real(source, "c1", c1);
	report_real(source, "c2", c2);
	report_real(source, "c", c1 * c2);
	for (uint32_t p = 0; p < MIN(score->format.planes, WM_MAX_PLANES); p++)
		json_object_set_new(psnr, plane_names[p], report_plane(score, p));
	json_object_set_new(source, "psnr", psnr);
}
