/* Counts packet failures by simulation, through the plugin ABI alone. */
#include "tools/fec-trial.h"

#include <string.h>
#include <wavemend/fec.h>

#include "base/util.h"
#include "common/random.h"

#define BATCH 32

/* A batch's coded packets lie end to end, each from a byte boundary, in one link frame. */
struct batch {
	uint32_t coded_bits;
	size_t coded_size;
	uint8_t *sent;
	uint8_t *data;
	uint8_t *bits;
	int8_t *soft;
	struct wm_packet packets[BATCH];
	struct wm_packet *list[BATCH];
};

static void batch_release(struct batch *batch)
{
	free(batch->sent);
	free(batch->data);
	free(batch->bits);
	free(batch->soft);
}

static int batch_init(struct batch *batch, const struct trial *trial, struct error *error)
{
	const bool soft = trial->channel->algorithm->offers & WM_TRAIT_SOFT_VALUES;

	batch->coded_bits =
		OPS(fec, trial->fec)->coded_bits(trial->fec->self, trial->code, trial->size);
	batch->coded_size = DIV_UP(batch->coded_bits, 8);
	batch->sent = calloc(BATCH, trial->size);
	batch->data = calloc(BATCH, trial->size);
	batch->bits = calloc(BATCH, batch->coded_size);
	batch->soft = soft ? calloc(BATCH, 8 * batch->coded_size) : NULL;
	if (!batch->sent || !batch->data || !batch->bits || (soft && !batch->soft))
		return fail_memory(error);
	return 0;
}

static void batch_point(struct batch *batch, const struct trial *trial, bool decoding)
{
	for (size_t i = 0; i < BATCH; i++) {
		batch->list[i] = &batch->packets[i];
		batch->packets[i] = (struct wm_packet){
			.struct_size = sizeof(struct wm_packet),
			.code = trial->code,
			.size = trial->size,
			.coded_bits = batch->coded_bits,
			.lane = i,
			.data = (decoding ? batch->data : batch->sent) + i * trial->size,
			.bits = batch->bits + i * batch->coded_size,
		};
		if (decoding && batch->soft)
			batch->packets[i].soft = batch->soft + 8 * i * batch->coded_size;
	}
}

static int batch_send(struct batch *batch, const struct trial *trial,
		      struct wm_channel_state *state, struct error *error)
{
	struct wm_link_frame frame = { sizeof(frame), BATCH * batch->coded_size, batch->bits,
				       batch->soft, 0 };
	struct wm_link_frame *const frames[] = { &frame };
	uint64_t random = random_derive(~trial->seed, state->position);
	int r;

	for (size_t i = 0; i < (size_t)BATCH * trial->size; i++)
		batch->sent[i] = random_next(&random);
	batch_point(batch, trial, false);
	r = CALL(error, fec, trial->fec, encode, batch->list, BATCH);
	if (r >= 0)
		r = CALL(error, channel, trial->channel, damage, state, frames, 1);
	if (r < 0)
		return r;
	state->position++;
	batch_point(batch, trial, true);
	return CALL(error, fec, trial->fec, decode, batch->list, BATCH);
}

static void batch_count(const struct batch *batch, struct tally *tally)
{
	for (size_t i = 0; i < BATCH; i++) {
		const struct wm_packet *packet = &batch->packets[i];
		const bool wrong =
			memcmp(packet->data, batch->sent + i * packet->size, packet->size) != 0;

		tally->packets++;
		tally->failures += wrong || !packet->intact;
		tally->undetected += wrong && packet->intact;
	}
}

int trial_run(const struct trial *trial, struct tally *tally, struct error *error)
{
	struct wm_channel_state state = { sizeof(state), .seed = trial->seed, .code_rate = 1 };
	CLEANUP(batch_release) struct batch batch = { 0 };
	int r = batch_init(&batch, trial, error);

	*tally = (struct tally){ 0 };
	while (r >= 0 && tally->packets < trial->max_packets &&
	       tally->failures < trial->max_failures) {
		r = batch_send(&batch, trial, &state, error);
		if (r >= 0)
			batch_count(&batch, tally);
	}
	return r;
}
