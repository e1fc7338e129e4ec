/* A channel describes itself in probabilities, and does the same damage however it is called. */
#include <math.h>
#include <string.h>

#include "selftest/trial.h"

#define FRAMES	   8
#define QUICK_SIZE 64
#define MOST_SIZE  1300
#define CODE_RATE  0.5

struct passage {
	struct wm_channel_state state;
	struct wm_link_frame **frames;
	uint32_t size; /* of the first frame */
};

static uint32_t frame_size(const struct passage *passage, uint32_t index)
{
	return passage->size - MIN(3 * index, passage->size - 1);
}

static bool is_share(double value)
{
	return value >= 0 && value <= 1;
}

static int check_description(struct trial *trial)
{
	struct wm_conditions conditions = { .struct_size = sizeof(conditions) };
	const uint32_t frames = trial->shape ? trial->shape->frames * trial->shape->frames : FRAMES;
	double weights = 0;
	bool sound;

	if (TRY(trial, channel, describe, frames, CODE_RATE, &conditions) < 0)
		return trial->error->code;
	if (conditions.loss_count > WM_MAX_LOSSES)
		return broke(trial, "describe() gave over %d loss rates", WM_MAX_LOSSES);
	sound = is_share(conditions.ber) && is_share(conditions.burst_ber) &&
		conditions.burst_bits >= 0 && conditions.esn0 >= 0;
	for (uint32_t i = 0; i < conditions.loss_count; i++) {
		sound = sound && is_share(conditions.losses[i].rate) &&
			conditions.losses[i].weight >= 0;
		weights += conditions.losses[i].weight;
	}
	if (!sound)
		return broke(trial, "describe() gave a rate outside 0 to 1, or a negative number");
	if (conditions.loss_count && fabs(weights - 1) > 1e-3)
		return broke(trial, "the weights of its loss rates add up to %g, not 1", weights);
	trial_record(trial, &conditions, sizeof(conditions));
	return 0;
}

static struct passage prepare(struct trial *trial, const uint8_t *bits, uint32_t size)
{
	const struct passage passage = {
		.state = { .struct_size = sizeof(passage.state),
			   .seed = bits[0],
			   .code_rate = CODE_RATE },
		.frames = TRIAL_LIST(trial, struct wm_link_frame, FRAMES),
		.size = size,
	};

	for (uint32_t i = 0; i < FRAMES; i++) {
		struct wm_link_frame *frame = passage.frames[i];

		frame->size = frame_size(&passage, i);
		frame->bits = trial_copy(trial, bits, frame->size);
		if (trial_offers(trial, WM_TRAIT_SOFT_VALUES))
			frame->soft = memset(trial_alloc(trial, 8 * frame->size), INT8_MIN,
					     8 * frame->size);
	}
	return passage;
}

static int damage(struct trial *trial, struct passage *passage, uint32_t batch)
{
	for (uint32_t done = 0; done < FRAMES; done += batch) {
		passage->state.position = done;
		if (TRY(trial, channel, damage, &passage->state, passage->frames + done,
			MIN(batch, FRAMES - done)) < 0)
			return must(trial, "damage() must succeed whatever its memory holds");
	}
	for (uint32_t i = 0; i < FRAMES; i++) {
		const struct wm_link_frame *frame = passage->frames[i];

		if (frame->size != frame_size(passage, i) || frame->lost > 1)
			return broke(trial, "damage() may set only bits, soft values and lost = 1");
		if (frame->soft && !frame->lost && memchr(frame->soft, INT8_MIN, 8 * frame->size))
			return broke(trial, "damage() must set every soft value, from -127 to 127");
	}
	return 0;
}

static bool same_damage(const struct wm_link_frame *a, const struct wm_link_frame *b)
{
	if (a->lost || b->lost)
		return a->lost == b->lost;
	return !memcmp(a->bits, b->bits, a->size) &&
	       (!a->soft || !memcmp(a->soft, b->soft, 8 * a->size));
}

static void record(struct trial *trial, const struct wm_link_frame *frame)
{
	trial_record(trial, &frame->lost, sizeof(frame->lost));
	if (!frame->lost)
		trial_record(trial, frame->bits, frame->size);
	if (!frame->lost && frame->soft)
		trial_record(trial, frame->soft, 8 * frame->size);
}

int check_channel(struct trial *trial)
{
	const uint32_t size = trial->shape
				      ? trial_between(trial, 1, MOST_SIZE / trial->shape->frames)
				      : QUICK_SIZE;
	const uint8_t *bits = trial_noise(trial, size);
	struct passage whole = prepare(trial, bits, size), wild = prepare(trial, bits, size);
	struct passage pieces = prepare(trial, bits, size);

	trial_randomize(trial, wild.state.memory, sizeof(wild.state.memory));
	if (check_description(trial) < 0 || damage(trial, &whole, FRAMES) < 0 ||
	    damage(trial, &wild, FRAMES) < 0 || damage(trial, &pieces, 3) < 0)
		return trial->error->code;
	for (uint32_t i = 0; i < FRAMES; i++) {
		record(trial, whole.frames[i]);
		if (!same_damage(whole.frames[i], pieces.frames[i]))
			return broke(trial,
				     "damage() must depend on the state and the frames alone, "
				     "not on batches or earlier calls");
	}
	return 0;
}
