/* A channel that drops a run of link frames at regular intervals, as a radio does when it leaves to
 * scan other frequencies.
 *
 *   wavemendctl simulate clip.y4m --plugin-dir . --channel outage:period=50,length=10 */
#include <stdlib.h>
#include <wavemend/channel.h>

enum {
	PERIOD,
	LENGTH
};

static const struct wm_param params[] = {
	[PERIOD] = WM_INT_PARAM("period", WM_SCOPE_ENCODER, "100", 1, 1e6,
				"link frames from one outage to the next"),
	[LENGTH] =
		WM_INT_PARAM("length", WM_SCOPE_ENCODER, "10", 0, 1e6, "link frames lost in each"),
};

struct outage {
	uint32_t period;
	uint32_t length;
};

/* The allocator protects for what this says, so it gives the most that one group can lose. */
static int32_t describe(void *self, uint32_t frames, double code_rate,
			struct wm_conditions *conditions)
{
	const struct outage *outage = self;
	const uint32_t rest = frames % outage->period;
	const uint32_t most = frames / outage->period * outage->length +
			      (rest < outage->length ? rest : outage->length);

	(void)code_rate;
	if (most)
		conditions->losses[conditions->loss_count++] =
			(struct wm_loss){ .rate = (double)most / frames, .weight = 1 };
	return 0;
}

/* The position is in the host's state and not in `self`, so a run can go on in another process. */
static int32_t damage(void *self, struct wm_channel_state *state,
		      struct wm_link_frame *const *frames, uint32_t count)
{
	const struct outage *outage = self;
	const uint64_t phase = state->seed * 0x9e3779b97f4a7c15 >> 32;

	for (uint32_t i = 0; i < count; i++)
		frames[i]->lost = (phase + state->position + i) % outage->period < outage->length;
	return 0;
}

static int32_t create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct outage *outage;

	if (values[LENGTH].integer > values[PERIOD].integer)
		return host->fail(host, -EINVAL, "the length cannot be more than the period");
	outage = malloc(sizeof(*outage));
	if (!outage)
		return host->fail(host, -ENOMEM, "out of memory");
	outage->period = values[PERIOD].integer;
	outage->length = values[LENGTH].integer;
	*self = outage;
	return 0;
}

static const struct wm_channel_ops ops = {
	.struct_size = sizeof(ops),
	.describe = describe,
	.damage = damage,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_CHANNEL,
	.name = "outage",
	.driver = "outage-example",
	.summary = "Drops a run of link frames at regular intervals",
	.revision = 1,
	.params = params,
	.param_count = sizeof(params) / sizeof(params[0]),
	.ops = &ops,
	.create = create,
	.destroy = free,
};

WM_MODULE(&algorithm);
