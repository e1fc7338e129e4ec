/* The binary symmetric channel. */
#include "noise.h"

enum {
	PARAM_BER
};

static const struct wm_param params[] = {
	[PARAM_BER] = WM_REAL_PARAM("ber", WM_SCOPE_ENCODER, "0.01", 0, 0.5,
				    "probability that a bit is flipped"),
};

struct bsc {
	double ber;
};

static int32_t bsc_describe(void *self, UNUSED uint32_t frames, UNUSED double code_rate,
			    struct wm_conditions *conditions)
{
	const struct bsc *bsc = self;

	conditions->ber = bsc->ber;
	return 0;
}

static int32_t bsc_damage(void *self, struct wm_channel_state *state,
			  struct wm_link_frame *const *frames, uint32_t count)
{
	const struct bsc *bsc = self;
	const double spacing = noise_spacing(bsc->ber);

	for (uint32_t i = 0; i < count; i++) {
		uint64_t random = noise_for_frame(state, NOISE_BSC, i);

		noise_flip(frames[i]->bits, 0, 8 * (uint64_t)frames[i]->size, &random, spacing);
	}
	return 0;
}

static int32_t bsc_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct bsc *bsc = malloc(sizeof(*bsc));

	if (!bsc)
		return out_of_memory(host);
	bsc->ber = values[PARAM_BER].real;
	*self = bsc;
	return 0;
}

static const struct wm_channel_ops ops = {
	.struct_size = sizeof(ops),
	.describe = bsc_describe,
	.damage = bsc_damage,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_CHANNEL,
	.name = "bsc",
	.driver = SHIPPED_DRIVER("bsc"),
	.summary = "Flips bits independently: the binary symmetric channel",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = bsc_create,
	.destroy = free,
};

WM_MODULE(&algorithm);
