/* Runs channel models over link frames, and sums up what they say of themselves. */
#include "pipeline/host/chain.h"

#include <math.h>
#include <string.h>

#include "base/util.h"
#include "link/bits.h"

static bool is_soft(const struct instance *model)
{
	return model->algorithm->offers & WM_TRAIT_SOFT_VALUES;
}

bool chain_is_soft(const struct chain *chain)
{
	for (uint32_t i = 0; i < chain->count; i++)
		if (is_soft(chain->models[i]))
			return true;
	return false;
}

int chain_add(struct chain *chain, struct instance *model, struct error *error)
{
	if (chain->count == CHAIN_MAX)
		return fail(error, ERROR_OPTION, "at most %d channels can be chained", CHAIN_MAX);
	if ((model->algorithm->needs & WM_TRAIT_SOFT_VALUES) && !chain_is_soft(chain))
		return instance_unmet(model, error,
				      "soft values, which no channel before it gives");
	chain->models[chain->count++] = model;
	return 0;
}

static bool is_share(double value)
{
	return value >= 0 && value <= 1;
}

static bool losses_are_sound(const struct wm_loss *losses, uint32_t count)
{
	double weight = 0;

	if (count > WM_MAX_LOSSES)
		return false;
	for (uint32_t i = 0; i < count; i++) {
		if (!is_share(losses[i].rate) || !(losses[i].weight >= 0))
			return false;
		weight += losses[i].weight;
	}
	return !count || fabs(weight - 1) < 1e-3;
}

static bool conditions_are_sound(const struct wm_conditions *conditions)
{
	return losses_are_sound(conditions->losses, conditions->loss_count) &&
	       losses_are_sound(conditions->sure, conditions->sure_count) &&
	       is_share(conditions->ber) && is_share(conditions->burst_ber) &&
	       conditions->burst_bits >= 0 && conditions->esn0 >= 0;
}

static double mean_loss(const struct wm_conditions *conditions)
{
	double loss = 0;

	for (uint32_t i = 0; i < conditions->loss_count; i++)
		loss += conditions->losses[i].rate * conditions->losses[i].weight;
	return loss;
}

/* The worse source of bit errors gives their character, and the finer spread of losses theirs. */
static void combine(struct wm_conditions *sum, const struct wm_conditions *next)
{
	const double other_loss = mean_loss(next->loss_count > sum->loss_count ? sum : next);
	const bool both_flip = sum->ber > 0 && next->ber > 0;

	if (next->ber > sum->ber) {
		sum->burst_ber = next->burst_ber;
		sum->burst_bits = next->burst_bits;
		sum->esn0 = next->esn0;
	}
	sum->esn0 = both_flip ? 0 : sum->esn0;
	sum->ber += next->ber * (1 - 2 * sum->ber);
	if (next->loss_count > sum->loss_count) {
		sum->loss_count = next->loss_count;
		memcpy(sum->losses, next->losses, sizeof(sum->losses));
		sum->sure_count = next->sure_count;
		memcpy(sum->sure, next->sure, sizeof(sum->sure));
	}
	for (uint32_t i = 0; i < sum->loss_count; i++)
		sum->losses[i].rate += other_loss * (1 - sum->losses[i].rate);
	for (uint32_t i = 0; i < sum->sure_count; i++)
		sum->sure[i].rate += other_loss * (1 - sum->sure[i].rate);
}

int chain_describe(const struct chain *chain, uint32_t frames, double code_rate,
		   struct wm_conditions *conditions, struct error *error)
{
	*conditions = (struct wm_conditions){ .struct_size = sizeof(*conditions) };
	for (uint32_t i = 0; i < chain->count; i++) {
		struct wm_conditions own = { .struct_size = sizeof(own) };
		const int r =
			CALL(error, channel, chain->models[i], describe, frames, code_rate, &own);

		if (r < 0)
			return r;
		if (!conditions_are_sound(&own))
			return instance_fail(chain->models[i], error,
					     "described an impossible channel");
		combine(conditions, &own);
	}
	return 0;
}

/* A model that knows only bits has flipped some: the soft values follow. */
static void follow_bits(const struct wm_link_frame *frame)
{
	for (size_t i = 0; i < 8 * (size_t)frame->size; i++)
		if (frame->soft[i] && (frame->soft[i] < 0) != bit_at(frame->bits, i))
			frame->soft[i] = -MAX(frame->soft[i], -INT8_MAX);
}

int chain_damage_body(struct chain *chain, struct wm_channel_state *states,
		      struct wm_link_frame *frame, bool *soft, struct error *error)
{
	for (uint32_t i = 0; i < chain->count && !frame->lost; i++) {
		struct wm_link_frame view = *frame, *batch = &view;
		int r;

		view.soft = is_soft(chain->models[i]) ? frame->soft : NULL;
		r = CALL(error, channel, chain->models[i], damage, &states[i], &batch, 1);
		if (r < 0)
			return r;
		states[i].position++;
		frame->lost = view.lost;
		if (is_soft(chain->models[i])) {
			bits_harden(frame->bits, frame->soft, frame->size);
			*soft = true;
		} else if (*soft) {
			follow_bits(frame);
		}
	}
	return 0;
}

static uint64_t count_flips(const uint8_t *a, const uint8_t *b, size_t size)
{
	uint64_t flips = 0;

	for (size_t i = 0; i < size; i += sizeof(uint64_t)) {
		uint64_t x = 0, y = 0;

		memcpy(&x, a + i, MIN(sizeof(x), size - i));
		memcpy(&y, b + i, MIN(sizeof(y), size - i));
		flips += x != y ? __builtin_popcountll(x ^ y) : 0;
	}
	return flips;
}

static int damage_frame(struct chain *chain, struct channel_task *task, const struct frame *frame,
			uint8_t *out, size_t capacity, struct error *error)
{
	struct channel_result *result = &task->result;
	struct prefix prefix = frame->prefix;
	uint8_t *sent = chain->scratch.data;
	struct wm_link_frame body = { sizeof(body), prefix.length, sent + FRAME_MAX_SIZE,
				      (int8_t *)sent + 2 * FRAME_MAX_SIZE, 0 };
	int r;

	if (prefix.soft)
		bits_harden(sent, memcpy(body.soft, frame->body, 8 * body.size), body.size);
	else
		memcpy(sent, frame->body, body.size);
	memcpy(body.bits, sent, body.size);
	r = body.size ? chain_damage_body(chain, task->states, &body, &prefix.soft, error) : 0;
	result->frames++;
	result->frames_lost += !!body.lost;
	if (r < 0 || body.lost)
		return r;

	if (frame_size(&prefix) > capacity - result->size)
		return fail(error, ERROR_FAILED, "no room for the channel's output");
	frame_write(&(struct frame){ prefix, prefix.soft ? (uint8_t *)body.soft : body.bits },
		    out + result->size);
	result->size += frame_size(&prefix);
	result->bits += 8 * body.size;
	result->bits_flipped += count_flips(sent, body.bits, body.size);
	return 0;
}

int chain_damage(struct chain *chain, struct channel_task *task, const uint8_t *in,
		 const double *rates, uint8_t *out, size_t capacity, struct error *error)
{
	struct frame frame;
	size_t offset = 0;
	int r = 0;

	task->result = (struct channel_result){ 0 };
	if (!buffer_reserve(&chain->scratch, 2 + 8, FRAME_MAX_SIZE))
		return fail_memory(error);
	while (r >= 0 && frame_next(in, task->size, &offset, &frame)) {
		for (int i = 0; rates && i < CHAIN_MAX; i++)
			task->states[i].code_rate = rates[task->result.frames];
		r = damage_frame(chain, task, &frame, out, capacity, error);
	}
	return r;
}
