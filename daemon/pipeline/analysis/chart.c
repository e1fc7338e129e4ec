/* Feeds each decoder beliefs of known worth, and follows the two as they really decode. */
#include "pipeline/analysis/chart.h"

#include <math.h>
#include <string.h>

#include "base/format.h"
#include "base/util.h"
#include "pipeline/video/iterate.h"

/* Standard deviations, in nats, of Gaussian beliefs that are worth about 0, 0.1, ... 1 bit. */
static const double deviations[CHART_POINTS] = { 0,    0.78, 1.13, 1.44, 1.74, 2.04,
						 2.38, 2.75, 3.22, 3.88, 8 };

/* A group as iterator_decode() takes it, and the pictures that were sent. */
struct charting {
	struct instance *fec;
	struct instance *mrf;
	struct wm_packet *const *packets;
	uint32_t count;
	struct volume *pictures; /* overwritten */
	const uint8_t *source;
};

struct meter {
	const struct charting *charting;
	const struct wm_format *format;
	struct chart *chart;
	uint32_t last; /* frame */
	unsigned short random[3];
	struct beliefs current;
	struct beliefs previous;
	struct buffer memory;
};

static void meter_release(struct meter *meter)
{
	beliefs_release(&meter->current);
	beliefs_release(&meter->previous);
	buffer_release(&meter->memory);
}

/* +1 where bit b, from the top, of sample i of a frame is 0, and -1 where it is 1. */
static int source_sign(const struct meter *meter, uint32_t frame, size_t i, uint32_t b)
{
	const struct wm_format *format = meter->format;
	const void *samples = meter->charting->source + frame * format_frame_size(format);
	const uint32_t sample = format_sample_size(format) == 1 ? ((const uint8_t *)samples)[i]
								: ((const uint16_t *)samples)[i];

	return sample >> (format->depth - 1 - b) & 1 ? -1 : 1;
}

/* Equation 47, divided by the number of bits. */
static double information(const struct meter *meter, const int16_t *beliefs, uint32_t b)
{
	const size_t samples = format_plane_samples(meter->format, 0);
	double loss = 0;

	for (size_t i = 0; i < samples; i++) {
		const double right =
			(double)source_sign(meter, meter->last, i, b) * beliefs[i] / WM_SOFT_ONE;

		loss += fmax(-right, 0) * M_LOG2E + log2(1 + exp(-fabs(right)));
	}
	return 1 - loss / (double)samples;
}

static struct transfer transfer_of(const struct meter *meter, int16_t *const *prior,
				   int16_t *const *extrinsic, uint32_t b)
{
	return (struct transfer){ information(meter, prior[b], b),
				  information(meter, extrinsic[b], b) };
}

/* Beliefs about a frame as a Gaussian channel gives them: their mean is half their variance. */
static void draw_beliefs(struct meter *meter, uint32_t frame, double deviation,
			 int16_t *const *beliefs)
{
	const struct wm_format *format = meter->format;
	size_t first = 0;

	for (uint32_t p = 0; p < format->planes; first += format_plane_samples(format, p++)) {
		const size_t samples = format_plane_samples(format, p);

		for (uint32_t b = 0; b < format->depth; b++, beliefs++) {
			for (size_t i = 0; i < samples; i++) {
				const double radius = sqrt(-2 * log(1 - erand48(meter->random)));
				const double noise =
					radius * cos(2 * M_PI * erand48(meter->random));

				(*beliefs)[i] =
					lrint(source_sign(meter, frame, first + i, b) * deviation *
					      (deviation / 2 + noise) * WM_SOFT_ONE);
			}
		}
	}
}

static void note_pass(void *context, uint32_t iteration, const struct beliefs *beliefs)
{
	const struct meter *meter = context;

	meter->chart->passes = iteration + 1;
	for (uint32_t b = 0; b < meter->format->depth; b++)
		meter->chart->trajectory[b][iteration] =
			transfer_of(meter, beliefs->extrinsic, beliefs->channel, b);
}

/* Each frame's passes replace those of the frame before. */
static int measure_trajectory(struct meter *meter, struct error *error)
{
	const struct charting *charting = meter->charting;
	struct iterator *iterator = iterator_new();
	int r;

	if (!iterator)
		return fail_memory(error);
	iterator_observe(iterator, note_pass, meter);
	r = iterator_decode(iterator, charting->fec, charting->mrf, charting->packets,
			    charting->count, &meter->memory, charting->pictures, error);
	iterator_free(iterator);
	return r;
}

/* The model first ends the frame before, from beliefs of the same worth. */
static int measure_model(struct meter *meter, uint32_t point, struct error *error)
{
	const struct charting *charting = meter->charting;
	struct wm_inference inference = { .struct_size = sizeof(inference),
					  .format = meter->format };
	struct wm_mrf_info info;
	int r = iterator_describe(charting->mrf, meter->format, &info, error);

	if (r >= 0)
		r = beliefs_reset(&meter->current, meter->format, error);
	if (r >= 0)
		r = beliefs_reset(&meter->previous, meter->format, error);
	if (r < 0)
		return r;
	inference.memory = buffer_zeroed(&meter->memory, info.memory_size, 1);
	if (!inference.memory)
		return fail_memory(error);
	if (meter->last > 0) {
		draw_beliefs(meter, meter->last - 1, deviations[point], meter->previous.channel);
		inference.current = &meter->previous.abi;
		r = CALL(error, mrf, charting->mrf, estimate, &inference, &charting->pictures->abi,
			 0);
		memset(meter->previous.extrinsic[0], 0, meter->previous.total * sizeof(int16_t));
		inference.previous = info.frames == 2 ? &meter->previous.abi : NULL;
	}
	draw_beliefs(meter, meter->last, deviations[point], meter->current.channel);
	inference.current = &meter->current.abi;
	if (r >= 0)
		r = CALL(error, mrf, charting->mrf, infer, &inference);
	for (uint32_t b = 0; r >= 0 && b < meter->format->depth; b++)
		meter->chart->model[b][point] =
			transfer_of(meter, meter->current.channel, meter->current.extrinsic, b);
	return r;
}

/* The beliefs that the model was just given serve as the prior. */
static int measure_fec(struct meter *meter, uint32_t point, struct error *error)
{
	const struct charting *charting = meter->charting;
	const uint32_t depth = meter->format->depth;
	struct beliefs *beliefs = &meter->current;
	struct transfer *mean = &meter->chart->fec[point];
	uint32_t first = 0;
	int r;

	while (first < charting->count &&
	       charting->packets[first]->lane < meter->last * beliefs->count)
		first++;
	memcpy(beliefs->extrinsic[0], beliefs->channel[0], beliefs->total * sizeof(int16_t));
	memset(beliefs->channel[0], 0, beliefs->total * sizeof(int16_t));
	r = beliefs_decode(beliefs, charting->fec, charting->packets + first,
			   charting->count - first, error);
	for (uint32_t b = 0; r >= 0 && b < depth; b++) {
		mean->prior += meter->chart->model[b][point].prior / depth;
		mean->extrinsic += information(meter, beliefs->channel[b], b) / depth;
	}
	return r;
}

static int measure(const struct charting *charting, struct chart_task *task, struct error *error)
{
	CLEANUP(meter_release)
	struct meter meter = { .charting = charting,
			       .format = &charting->pictures->format,
			       .chart = &task->result,
			       .last = charting->pictures->abi.frames - 1,
			       .random = { task->seed >> 32, task->seed, task->seed >> 16 } };
	int r;

	task->result = (struct chart){ .passes = 0 };
	r = measure_trajectory(&meter, error);
	for (uint32_t point = 0; r >= 0 && point < CHART_POINTS; point++) {
		r = measure_model(&meter, point, error);
		if (r >= 0)
			r = measure_fec(&meter, point, error);
	}
	return r;
}

int chart_measure(struct decoder *decoder, const struct decoding *decoding, const uint8_t *source,
		  struct chart_task *task, struct error *error)
{
	struct instance *const *stages = decoding->pipeline->stages;
	const struct recovery *recovery;
	struct volume pictures = { 0 };
	int r;

	if (!pipeline_iterates(decoding->pipeline))
		return fail(error, ERROR_INCOMPATIBLE,
			    "an EXIT chart needs a source model to iterate with; try --profile "
			    "uncompressed, with --mrf mrf3d or --mrf pixel");
	r = decoder_soften(decoder, decoding, &task->decode, &recovery, error);
	if (r < 0)
		return r;
	volume_wrap(&pictures, &recovery->arrival->content.format,
		    recovery->arrival->prefix.pictures, decoding->units);
	return measure(&(struct charting){ stages[WM_KIND_FEC], stages[WM_KIND_MRF],
					   recovery->packets.list, recovery->packets.count,
					   &pictures, source },
		       task, error);
}
