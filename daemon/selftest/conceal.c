/* Concealment copes with any volume and any losses, and always mends them alike. */
#include <string.h>

#include "selftest/sample.h"

#define SUBSTREAM_SIZE 40

/* Whole, cut and lost. An audit deals them at random, but the first substream is never whole. */
static const struct {
	uint32_t prefix;
	uint32_t step;
} fates[SAMPLE_SUBSTREAMS] = { { SUBSTREAM_SIZE, 2 }, { 9, 32 }, { 0, WM_STEP_UNKNOWN } };

struct damage {
	const struct wm_partition *partition;
	struct wm_received **substreams;
	uint32_t count;
};

static void receive(struct checkup *checkup, struct damage *damage, uint32_t count)
{
	damage->count = count;
	damage->substreams = CHECKUP_LIST(checkup, struct wm_received, count);
	for (uint32_t i = 0; i < count; i++) {
		struct wm_received *received = damage->substreams[i];
		const uint32_t fate =
			(checkup->shape ? checkup_between(checkup, i ? 0 : 1, 2) : i) %
			ARRAY_SIZE(fates);

		received->size = SUBSTREAM_SIZE;
		received->prefix = fates[fate].prefix;
		received->step = fates[fate].step;
		received->data = checkup_noise(checkup, SUBSTREAM_SIZE);
		received->sound =
			memset(checkup_alloc(checkup, SUBSTREAM_SIZE), 1, received->prefix);
	}
}

static int conceal(struct checkup *checkup, const struct damage *damage, struct volume *volume)
{
	if (TRY(checkup, conceal, conceal, &volume->abi, damage->partition,
		(const struct wm_received *const *)damage->substreams, damage->count) < 0)
		return must(checkup, "conceal() must succeed on any values");
	if (!sample_in_range(volume))
		return broke(checkup, "conceal() made a coefficient of 2^30 or more");
	return 0;
}

static int check_damage(struct checkup *checkup, const struct damage *damage, bool pictures)
{
	struct volume first, wild, second;

	sample_volume(checkup, &first, pictures);
	sample_volume(checkup, &wild, pictures);
	sample_volume(checkup, &second, pictures);
	sample_draw(checkup, &first);
	sample_scramble(checkup, &wild);
	for (size_t i = 0, count = sample_count(&first); i < count; i++)
		sample_set(&second, i, sample_get(&first, i));
	if (conceal(checkup, damage, &first) < 0 || conceal(checkup, damage, &wild) < 0 ||
	    conceal(checkup, damage, &second) < 0)
		return checkup->error->code;
	if (sample_mse(&first, &second) > 0)
		return broke(checkup, "conceal() mended the same damage in two ways");
	sample_record(checkup, &first);
	return 0;
}

static int check_domain(struct checkup *checkup, bool pictures)
{
	struct damage damage = { 0 };
	struct volume shape;
	uint32_t bit_planes;

	sample_volume(checkup, &shape, pictures);
	bit_planes = shape.abi.frames * shape.format.planes * shape.format.depth;
	receive(checkup, &damage,
		checkup_needs(checkup, WM_TRAIT_BIT_PLANES) ? bit_planes : SAMPLE_SUBSTREAMS);
	if (!checkup_needs(checkup, WM_TRAIT_PARTITIONED) &&
	    check_damage(checkup, &damage, pictures) < 0)
		return checkup->error->code;
	if (checkup_needs(checkup, WM_TRAIT_BIT_PLANES))
		return 0;
	damage.partition = sample_partition(checkup, &shape);
	return check_damage(checkup, &damage, pictures);
}

int check_conceal(struct checkup *checkup)
{
	return sample_each_domain(checkup, check_domain);
}
