/* A channel describes itself in probabilities, and does the same damage however it is called. */
#include <math.h>
#include <string.h>

#include "selftest/checkup.h"

#define FRAMES	   8
#define QUICK_SIZE 64
#define MOST_SIZE  1300
#define CODE_RATE  0.5

#define BAD_NUMBER "describe() gave a rate outside 0 to 1, or a negative number"

struct sent_frames {
	struct wm_channel_state state;
	struct wm_link_frame **frames;
	uint32_t size; /* of the first frame */
};

static uint32_t frame_size(const struct sent_frames *sent, uint32_t index)
{
	return sent->size - MIN(3 * index, sent->size - 1);
}

static bool is_share(double value)
{
	return value >= 0 && value <= 1;
}

static int check_losses(struct checkup *checkup, const struct wm_loss *losses, uint32_t count)
{
	double weights = 0;

	if (count > WM_MAX_LOSSES)
		return broke(checkup, "describe() gave over %d loss rates", WM_MAX_LOSSES);
	for (uint32_t i = 0; i < count; i++) {
		if (!is_share(losses[i].rate) || !(losses[i].weight >= 0))
			return broke(checkup, BAD_NUMBER);
		weights += losses[i].weight;
	}
	if (count && fabs(weights - 1) > 1e-3)
		return broke(checkup, "the weights of its loss rates add up to %g, not 1", weights);
	return 0;
}

static int check_description(struct checkup *checkup)
{
	struct wm_conditions conditions = { .struct_size = sizeof(conditions) };
	const uint32_t frames =
		checkup->shape ? checkup->shape->frames * checkup->shape->frames : FRAMES;

	if (TRY(checkup, channel, describe, frames, CODE_RATE, &conditions) < 0 ||
	    check_losses(checkup, conditions.losses, conditions.loss_count) < 0 ||
	    check_losses(checkup, conditions.sure, conditions.sure_count) < 0)
		return checkup->error->code;
	if (!is_share(conditions.ber) || !is_share(conditions.burst_ber) ||
	    !(conditions.burst_bits >= 0 && conditions.esn0 >= 0))
		return broke(checkup, BAD_NUMBER);
	checkup_record(checkup, &conditions, sizeof(conditions));
	return 0;
}

static struct sent_frames prepare(struct checkup *checkup, const uint8_t *bits, uint32_t size)
{
	const struct sent_frames sent = {
		.state = { .struct_size = sizeof(sent.state),
			   .seed = bits[0],
			   .code_rate = CODE_RATE },
		.frames = CHECKUP_LIST(checkup, struct wm_link_frame, FRAMES),
		.size = size,
	};

	for (uint32_t i = 0; i < FRAMES; i++) {
		struct wm_link_frame *frame = sent.frames[i];

		frame->size = frame_size(&sent, i);
		frame->bits = checkup_copy(checkup, bits, frame->size);
		if (checkup_offers(checkup, WM_TRAIT_SOFT_VALUES))
			frame->soft = memset(checkup_alloc(checkup, 8 * frame->size), INT8_MIN,
					     8 * frame->size);
	}
	return sent;
}

static int damage(struct checkup *checkup, struct sent_frames *sent, uint32_t batch)
{
	for (uint32_t done = 0; done < FRAMES; done += batch) {
		sent->state.position = done;
		if (TRY(checkup, channel, damage, &sent->state, sent->frames + done,
			MIN(batch, FRAMES - done)) < 0)
			return must(checkup, "damage() must succeed whatever its memory holds");
	}
	for (uint32_t i = 0; i < FRAMES; i++) {
		const struct wm_link_frame *frame = sent->frames[i];

		if (frame->size != frame_size(sent, i) || frame->lost > 1)
			return broke(checkup,
				     "damage() may set only bits, soft values and lost = 1");
		if (frame->soft && !frame->lost && memchr(frame->soft, INT8_MIN, 8 * frame->size))
			return broke(checkup,
				     "damage() must set every soft value, from -127 to 127");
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

static void record(struct checkup *checkup, const struct wm_link_frame *frame)
{
	checkup_record(checkup, &frame->lost, sizeof(frame->lost));
	if (!frame->lost)
		checkup_record(checkup, frame->bits, frame->size);
	if (!frame->lost && frame->soft)
		checkup_record(checkup, frame->soft, 8 * frame->size);
}

int check_channel(struct checkup *checkup)
{
	const uint32_t size =
		checkup->shape ? checkup_between(checkup, 1, MOST_SIZE / checkup->shape->frames)
			       : QUICK_SIZE;
	const uint8_t *bits = checkup_noise(checkup, size);
	struct sent_frames whole = prepare(checkup, bits, size),
			   wild = prepare(checkup, bits, size);
	struct sent_frames pieces = prepare(checkup, bits, size);

	checkup_randomize(checkup, wild.state.memory, sizeof(wild.state.memory));
	if (check_description(checkup) < 0 || damage(checkup, &whole, FRAMES) < 0 ||
	    damage(checkup, &wild, FRAMES) < 0 || damage(checkup, &pieces, 3) < 0)
		return checkup->error->code;
	for (uint32_t i = 0; i < FRAMES; i++) {
		record(checkup, whole.frames[i]);
		if (!same_damage(whole.frames[i], pieces.frames[i]))
			return broke(checkup,
				     "damage() must depend on the state and the frames alone, "
				     "not on batches or earlier calls");
	}
	return 0;
}
