/* Drops link frames, independently or in the bursts of a two-state Markov chain. */
#include "mixture.h"
#include "noise.h"

/* Of a range of loss rates. Thirty steps put the points of the usual ranges on round numbers. */
#define RANGE_POINTS 31

enum {
	PARAM_LOSS,
	PARAM_BURST,
	PARAM_UPTO,
	PARAM_TAIL
};

static const struct wm_param params[] = {
	[PARAM_LOSS] = WM_REAL_PARAM("loss", WM_SCOPE_ENCODER, "0.1", 0, 1,
				     "share of link frames that are lost"),
	[PARAM_BURST] = WM_REAL_PARAM("burst", WM_SCOPE_ENCODER, "1", 1, 1e6,
				      "mean link frames lost in a row; 1 for independent losses"),
	[PARAM_UPTO] =
		WM_REAL_PARAM("upto", WM_SCOPE_ENCODER, "0", 0, 1,
			      "if above loss, the share is unknown and lies between the two"),
	[PARAM_TAIL] =
		WM_REAL_PARAM("tail", WM_SCOPE_ENCODER, "1", 0, 1,
			      "share of links that lose more than `loss`, evenly up to `upto`"),
};

struct erasure {
	double loss;
	double range; /* how far above `loss` the rate may be */
	double tail;  /* the probability that it is above at all */
	double burst;
};

/* Between one frame's fate and the next. Independent losses already come 1 / (1 - loss) in a row,
 * and asking for fewer gives those. */
static double correlation(const struct erasure *erasure, double loss)
{
	const double ratio = erasure->burst * (1 - loss);

	return ratio > 1 ? 1 - 1 / ratio : 0;
}

/* Of the share lost from `frames` frames: the chain's autocovariance, summed over all pairs. */
static double share_variance(const struct erasure *erasure, double loss, double frames)
{
	const double c = correlation(erasure, loss);
	const double pairs = c / (1 - c) * (frames - (1 - pow(c, frames)) / (1 - c));

	return loss * (1 - loss) * (frames + 2 * pairs) / (frames * frames);
}

static double range_point(const struct erasure *erasure, int index)
{
	return MIN(erasure->loss + erasure->range * index / (RANGE_POINTS - 1), 1);
}

static double range_weight(const struct erasure *erasure, int index)
{
	return erasure->tail / RANGE_POINTS + (index ? 0 : 1 - erasure->tail);
}

/* The good end of the range, as a channel of its own. */
static void describe_sure(const struct erasure *erasure, uint32_t frames,
			  struct wm_conditions *conditions)
{
	struct wm_conditions sure = { .loss_count = 1, .losses[0] = { 0, 1 } };

	mixture_describe(erasure->loss, share_variance(erasure, erasure->loss, MAX(frames, 1)),
			 frames, &sure);
	conditions->sure_count = sure.loss_count;
	for (uint32_t i = 0; i < sure.loss_count; i++)
		conditions->sure[i] = sure.losses[i];
}

static int32_t erasure_describe(void *self, uint32_t frames, UNUSED double code_rate,
				struct wm_conditions *conditions)
{
	const struct erasure *erasure = self;
	const double mean = erasure->loss + erasure->tail * erasure->range / 2;
	double variance = 0;

	if (erasure->range > 0 && WM_HAS(conditions, sure))
		describe_sure(erasure, frames, conditions);
	if (erasure->range > 0 && correlation(erasure, erasure->loss) == 0) {
		conditions->loss_count = RANGE_POINTS;
		for (int i = 0; i < RANGE_POINTS; i++)
			conditions->losses[i] = (struct wm_loss){ range_point(erasure, i),
								  range_weight(erasure, i) };
		return 0;
	}
	for (int i = 0; i < RANGE_POINTS; i++) {
		const double loss = range_point(erasure, i);

		variance += range_weight(erasure, i) *
			    (share_variance(erasure, loss, MAX(frames, 1)) + pow(loss - mean, 2));
	}
	mixture_describe(mean, variance, frames, conditions);
	return 0;
}

static int32_t erasure_damage(void *self, struct wm_channel_state *state,
			      struct wm_link_frame *const *frames, uint32_t count)
{
	const struct erasure *erasure = self;
	uint64_t run = random_derive(state->seed, NOISE_LOSS_RATE);
	const double draw = random_unit(&run);
	const double loss =
		erasure->loss + (draw < erasure->tail ? erasure->range * draw / erasure->tail : 0);
	const double repeat = correlation(erasure, loss);

	for (uint32_t i = 0; i < count; i++) {
		uint64_t random = noise_for_frame(state, NOISE_LOSS, i);
		bool lost = noise_recall(state, &random, loss);

		if (loss == 0 || random_unit(&random) >= repeat)
			lost = random_unit(&random) < loss;
		state->memory[0] = lost ? STATE_BAD : STATE_GOOD;
		frames[i]->lost |= lost;
	}
	return 0;
}

static int32_t erasure_create(const struct wm_host *host, const struct wm_value *values,
			      void **self)
{
	struct erasure *erasure = malloc(sizeof(*erasure));

	if (!erasure)
		return out_of_memory(host);
	*erasure = (struct erasure){
		.loss = values[PARAM_LOSS].real,
		.range = MAX(values[PARAM_UPTO].real - values[PARAM_LOSS].real, 0),
		.tail = values[PARAM_TAIL].real,
		.burst = values[PARAM_BURST].real,
	};
	*self = erasure;
	return 0;
}

static const struct wm_channel_ops ops = {
	.struct_size = sizeof(ops),
	.describe = erasure_describe,
	.damage = erasure_damage,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_CHANNEL,
	.name = "erasure",
	.driver = SHIPPED_DRIVER("erasure"),
	.summary = "Drops link frames, independently or in bursts",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = erasure_create,
	.destroy = free,
};

WM_MODULE(&algorithm);
