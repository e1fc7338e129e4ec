/* Aims a frame's layers, and draws its rate-distortion curve from decoding them. */
#include "layers.h"

#include <math.h>

#include "codestream.h"

/* Every layer costs a header for each packet, so the first takes all that is cheap: as much as
 * the means of 8x8 blocks give, up to this many times less error than a flat picture. */
#define FIRST_LAYER_GAIN 16

/* Below this mean squared error, the quantiser or the rounding of samples leaves little to gain. */
#define FINEST_ERROR 0.1

/* A layer of a tiny picture should still hold more than its headers. */
#define SAMPLES_PER_LAYER 64

/* A layer misses its target by up to one contribution, and is decoded if that is over a share of
 * the bytes so far. Layers that are finer, or so early that a cut there is a rare accident, are
 * decoded now and then, and the targets say how the error runs in between. */
#define COARSE_SHARE  256
#define EARLY_SHARE   16
#define MEASURE_EVERY 8

/* A step in the curve that is narrower than this share of the bytes before it is drawn as a slope.
 */
#define STEP_SHARE 256

static void aim_layers(struct frame *frame, double step)
{
	struct recipe *recipe = &frame->recipe;
	const double samples = (double)picture_samples(&frame->picture);
	const double most = MIN(MAX_LAYERS - 1, 1 + samples / SAMPLES_PER_LAYER);
	const double last = FINEST_ERROR * samples;
	const struct survey survey = picture_survey(&frame->picture);
	const double first = MAX(survey.blocks, survey.flat / FIRST_LAYER_GAIN);
	const double span = first > last ? 10 * log10(first / last) : 0;

	frame->grey_error = survey.grey;
	step = MAX(step, span / floor(most));
	recipe->layers = 1 + (uint32_t)MIN(ceil(span / step), most);
	for (uint32_t i = 0; i + 1 < recipe->layers; i++)
		recipe->targets[i] = first * pow(10, -step * i / 10);
	recipe->targets[recipe->layers - 1] = 0;
}

bool frame_code(struct frame *frame, struct bench *bench, double step)
{
	const struct packet *packet;
	size_t size;

	aim_layers(frame, step);
	size = library_encode(&frame->picture, &frame->recipe, &frame->bytes);
	if (!size)
		return false;
	size = codestream_strip(frame->bytes.data, size);
	if (!codestream_parse(frame->bytes.data, size, frame->picture.volume, &frame->tile) ||
	    !tier2_begin(&bench->reader, &frame->tile, frame->bytes.data, size, false))
		return false;

	memset(frame->layers, 0, sizeof(frame->layers));
	while ((packet = tier2_next(&bench->reader))) {
		struct layer *layer = &frame->layers[packet->layer];

		layer->end = packet->end;
		layer->body += packet->end - packet->body;
		layer->contributions += packet->count;
	}
	frame->kept = 1;
	return frame->layers[frame->recipe.layers - 1].end + EOC_SIZE == size;
}

double frame_next_slope(const struct frame *frame)
{
	const double *targets = frame->recipe.targets;
	const uint32_t next = frame->kept;

	if (next == frame->recipe.layers)
		return -1;
	return (targets[next - 1] - targets[next]) /
	       (double)(frame->layers[next].end - frame_size(frame));
}

static bool measure_layer(struct frame *frame, struct bench *bench, struct layer *layer)
{
	size_t size;

	layer->error = frame->grey_error;
	return codestream_mend(&bench->reader, frame->picture.volume, frame->bytes.data, layer->end,
			       &bench->mended, &size) &&
	       (!size || library_measure(bench->mended.data, size, &frame->picture, &layer->error));
}

static bool worth_measuring(const struct frame *frame, uint32_t index, uint32_t measured)
{
	const struct layer *layer = &frame->layers[index];

	return !index || measured - index == MEASURE_EVERY ||
	       (layer->body >= layer->contributions * (layer->end / COARSE_SHARE) &&
		layer->end >= frame_size(frame) / EARLY_SHARE);
}

static void interpolate_layers(struct frame *frame, uint32_t from, uint32_t to)
{
	const double *targets = frame->recipe.targets;
	struct layer *layers = frame->layers;
	const double scale =
		(layers[from].error - layers[to].error) / (targets[from] - targets[to]);

	for (uint32_t i = from + 1; i < to; i++)
		layers[i].error = layers[to].error + scale * (targets[i] - targets[to]);
}

static bool measure_layers(struct frame *frame, struct bench *bench)
{
	uint32_t measured = frame->kept - 1;

	if (!measure_layer(frame, bench, &frame->layers[measured]))
		return false;
	for (uint32_t i = measured; i-- > 0;) {
		if (!worth_measuring(frame, i, measured))
			continue;
		if (!measure_layer(frame, bench, &frame->layers[i]))
			return false;
		interpolate_layers(frame, i, measured);
		measured = i;
	}
	return true;
}

/* The error once `body` bytes of a layer's code-blocks are in. They were chosen for having about
 * the same slope, except in the first layer, which runs from coarse to fine like a power law. */
static double error_within(const struct frame *frame, uint32_t index, size_t body)
{
	const struct layer *layer = &frame->layers[index];
	const double before = index ? layer[-1].error : frame->grey_error;

	if (body == layer->body)
		return layer->error;
	if (index)
		return before + (layer->error - before) * (double)body / (double)layer->body;
	return before * pow((layer->error + 1) / (before + 1),
			    log1p((double)body) / log1p((double)layer->body));
}

struct curve {
	struct wm_rd_point *points;
	uint32_t count;
	struct wm_rd_point reached; /* may not be among the points yet */
};

static void draw(struct curve *curve, struct wm_rd_point point)
{
	if (point.bytes > curve->points[curve->count - 1].bytes)
		curve->points[curve->count++] = point;
}

/* A contribution is of no use until its last byte is in. It has two corners at most. */
static void step_down(struct curve *curve, uint64_t end, double error, bool ends_layer)
{
	const uint64_t narrow = end / STEP_SHARE;

	if (end - curve->reached.bytes > narrow) {
		draw(curve, curve->reached);
		draw(curve, (struct wm_rd_point){ end - 1, curve->reached.distortion });
	}
	curve->reached = (struct wm_rd_point){ end, MIN(error, curve->reached.distortion) };
	if (ends_layer || curve->points[curve->count - 1].bytes == end - 1)
		draw(curve, curve->reached);
}

static void draw_packets(const struct frame *frame, struct tier2 *reader, struct curve *curve)
{
	const struct packet *packet;
	size_t bodies[MAX_LAYERS] = { 0 };

	while ((packet = tier2_next(reader))) {
		size_t *body = &bodies[packet->layer];
		uint64_t end = packet->body;

		for (uint32_t i = 0; i < packet->count; i++) {
			end += packet->contributions[i].size;
			*body += packet->contributions[i].size;
			if (packet->contributions[i].size)
				step_down(curve, end, error_within(frame, packet->layer, *body),
					  *body == frame->layers[packet->layer].body);
		}
	}
}

bool frame_finish(struct frame *frame, struct bench *bench, struct wm_substream *substream)
{
	const size_t size =
		codestream_seal(frame->bytes.data, &frame->tile, frame->kept, frame_size(frame));
	struct curve curve = { .count = 1, .reached = { 0, frame->grey_error } };
	size_t contributions = 0;

	frame->tile.layers = frame->kept;
	for (uint32_t i = 0; i < frame->kept; i++)
		contributions += frame->layers[i].contributions;
	curve.points =
		scratch_reserve(&frame->points, 2 * contributions + 2, sizeof(*curve.points));
	if (!curve.points || !measure_layers(frame, bench) ||
	    !tier2_begin(&bench->reader, &frame->tile, frame->bytes.data, size, false))
		return false;
	curve.points[0] = curve.reached;
	draw_packets(frame, &bench->reader, &curve);
	draw(&curve, (struct wm_rd_point){ size, curve.reached.distortion });

	substream->size = size;
	substream->data = frame->bytes.data;
	substream->complete = frame->kept == frame->recipe.layers;
	substream->point_count = curve.count;
	substream->points = curve.points;
	return true;
}
