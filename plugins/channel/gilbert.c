/* The Gilbert-Elliott channel: a Markov chain over bits, between clean stretches and bursts. */
#include "noise.h"

enum {
	PARAM_BER,
	PARAM_BURST,
	PARAM_BURST_BER
};

static const struct wm_param params[] = {
	[PARAM_BER] = WM_REAL_PARAM("ber", WM_SCOPE_ENCODER, "0.01", 0, 0.5,
				    "mean share of bits that are flipped"),
	[PARAM_BURST] = WM_REAL_PARAM("burst", WM_SCOPE_ENCODER, "100", 1, 1e9,
				      "mean length of a burst, in bits"),
	[PARAM_BURST_BER] = WM_REAL_PARAM("burst_ber", WM_SCOPE_ENCODER, "0.2", 1e-6, 1,
					  "probability that a bit within a burst is flipped"),
};

struct gilbert {
	double ber;
	double burst;
	double burst_ber;
	double error_spacing;
	double change_spacing[2]; /* outside a burst, and within one */
};

static int32_t gilbert_describe(void *self, UNUSED uint32_t frames, UNUSED double code_rate,
				struct wm_conditions *conditions)
{
	const struct gilbert *gilbert = self;

	if (gilbert->ber > 0) {
		conditions->ber = gilbert->ber;
		conditions->burst_ber = gilbert->burst_ber;
		conditions->burst_bits = gilbert->burst;
	}
	return 0;
}

/* Returns whether the next frame starts in a burst. The length of a stretch is geometric, so what
 * is left of one can be drawn afresh there. */
static bool damage_frame(const struct gilbert *gilbert, struct wm_link_frame *frame, bool bad,
			 uint64_t *random)
{
	const uint64_t bits = 8 * (uint64_t)frame->size;

	for (uint64_t at = 0, end;; at = end, bad = !bad) {
		end = at + 1 + noise_gap(random, gilbert->change_spacing[bad]);
		if (bad)
			noise_flip(frame->bits, at, MIN(end, bits), random, gilbert->error_spacing);
		if (end > bits)
			return bad;
	}
}

static int32_t gilbert_damage(void *self, struct wm_channel_state *state,
			      struct wm_link_frame *const *frames, uint32_t count)
{
	const struct gilbert *gilbert = self;

	for (uint32_t i = 0; i < count && gilbert->ber > 0; i++) {
		uint64_t random = noise_for_frame(state, NOISE_GILBERT, i);
		const bool bad = noise_recall(state, &random, gilbert->ber / gilbert->burst_ber);

		state->memory[0] =
			damage_frame(gilbert, frames[i], bad, &random) ? STATE_BAD : STATE_GOOD;
	}
	return 0;
}

static int32_t gilbert_create(const struct wm_host *host, const struct wm_value *values,
			      void **self)
{
	const double ber = values[PARAM_BER].real, burst = values[PARAM_BURST].real;
	const double burst_ber = values[PARAM_BURST_BER].real;
	const double most = burst_ber * burst / (burst + 1); /* with one bit between bursts */
	struct gilbert *gilbert;

	if (ber > most)
		return host->fail(host, -EINVAL,
				  "ber=%g cannot be reached: burst=%g and burst_ber=%g give at "
				  "most %g; lower ber or raise burst_ber",
				  ber, burst, burst_ber, most);
	gilbert = malloc(sizeof(*gilbert));
	if (!gilbert)
		return out_of_memory(host);
	*gilbert = (struct gilbert){
		.ber = ber,
		.burst = burst,
		.burst_ber = burst_ber,
		.error_spacing = noise_spacing(burst_ber),
		.change_spacing = { noise_spacing(MIN(ber / (burst_ber - ber) / burst, 1)),
				    noise_spacing(1 / burst) },
	};
	*self = gilbert;
	return 0;
}

static const struct wm_channel_ops ops = {
	.struct_size = sizeof(ops),
	.describe = gilbert_describe,
	.damage = gilbert_damage,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_CHANNEL,
	.name = "gilbert",
	.driver = SHIPPED_DRIVER("gilbert"),
	.summary = "Flips bits in bursts: the Gilbert-Elliott channel",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = gilbert_create,
	.destroy = free,
};

WM_MODULE(&algorithm);
