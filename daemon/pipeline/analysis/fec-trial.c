/* Counts packet failures by simulation, through the plugin ABI alone. */
#include "pipeline/analysis/fec-trial.h"

#include <string.h>
#include <wavemend/fec.h>

#include "base/util.h"

/* A batch has so many packets, or fewer if they are long. */
#define BATCH_PACKETS 32u
#define BATCH_BITS    (1u << 19)

/* A batch's coded packets lie end to end, each from a byte boundary, in one link frame. */
struct packet_batch {
	uint32_t count;
	uint32_t coded_bits;
	size_t coded_size;
	uint64_t noise;
	uint8_t *sent;
	uint8_t *data;
	uint8_t *bits;
	int8_t *soft; /* NULL unless the channel is soft */
	struct wm_packet packets[BATCH_PACKETS];
	struct wm_packet *list[BATCH_PACKETS];
};

static void batch_release(struct packet_batch *batch)
{
	free(batch->sent);
	free(batch->data);
	free(batch->bits);
	free(batch->soft);
}

static int batch_init(struct packet_batch *batch, const struct fec_trial *trial,
		      struct error *error)
{
	const bool soft = chain_is_soft(trial->channel);

	batch->coded_bits =
		OPS(fec, trial->fec)->coded_bits(trial->fec->self, trial->code, trial->size);
	if (!batch->coded_bits)
		return instance_fail(trial->fec, error, "codes a packet in no bits");
	batch->count = MIN(MAX(BATCH_BITS / batch->coded_bits, 1), BATCH_PACKETS);
	batch->coded_size = DIV_UP((uint64_t)batch->coded_bits, 8);
	batch->noise = trial->seed;
	batch->sent = calloc(batch->count, trial->size);
	batch->data = calloc(batch->count, trial->size);
	batch->bits = calloc(batch->count, batch->coded_size);
	batch->soft = soft ? calloc(batch->count, 8 * batch->coded_size) : NULL;
	if (!batch->sent || !batch->data || !batch->bits || (soft && !batch->soft))
		return fail_memory(error);
	return 0;
}

static int batch_encode(struct packet_batch *batch, const struct fec_trial *trial,
			struct error *error)
{
	for (size_t i = 0; i < (size_t)batch->count * trial->size; i++) {
		batch->noise = batch->noise * 6364136223846793005 + 1442695040888963407; /* Knuth */
		batch->data[i] = batch->sent[i] = batch->noise >> 56;
	}
	for (size_t i = 0; i < batch->count; i++) {
		batch->list[i] = &batch->packets[i];
		batch->packets[i] = (struct wm_packet){
			.struct_size = sizeof(struct wm_packet),
			.code = trial->code,
			.size = trial->size,
			.coded_bits = batch->coded_bits,
			.lane = i,
			.data = batch->data + i * trial->size,
			.bits = batch->bits + i * batch->coded_size,
		};
	}
	return CALL(error, fec, trial->fec, encode, batch->list, batch->count);
}

static int batch_decode(struct packet_batch *batch, const struct fec_trial *trial,
			struct error *error)
{
	const uint32_t rest = batch->coded_bits % 8;

	memset(batch->data, 0, (size_t)batch->count * trial->size);
	for (size_t i = 0; i < batch->count; i++) {
		batch->packets[i].bits[batch->coded_size - 1] &= rest ? 0xff00 >> rest : 0xff;
		if (batch->soft)
			batch->packets[i].soft = batch->soft + 8 * i * batch->coded_size;
	}
	return CALL(error, fec, trial->fec, decode, batch->list, batch->count);
}

static void batch_count(const struct packet_batch *batch, uint32_t size, struct fec_tally *tally)
{
	for (size_t i = 0; i < batch->count; i++) {
		const bool intact = batch->packets[i].intact;
		const bool wrong =
			memcmp(batch->data + i * size, batch->sent + i * size, size) != 0;

		tally->packets++;
		tally->failures += wrong || !intact;
		tally->undetected += wrong && intact;
	}
}

static int batch_send(struct packet_batch *batch, const struct fec_trial *trial,
		      struct wm_channel_state *states, struct fec_tally *tally, struct error *error)
{
	struct wm_link_frame frame = { sizeof(frame), batch->count * batch->coded_size, batch->bits,
				       batch->soft, 0 };
	bool soft = false;
	int r = batch_encode(batch, trial, error);

	if (r >= 0)
		r = chain_damage_body(trial->channel, states, &frame, &soft, error);
	if (r < 0 || frame.lost)
		return r;
	r = batch_decode(batch, trial, error);
	if (r >= 0)
		batch_count(batch, trial->size, tally);
	return r;
}

int fec_trial_run(const struct fec_trial *trial, struct fec_tally *tally, struct error *error)
{
	CLEANUP(batch_release) struct packet_batch batch = { 0 };
	struct wm_channel_state states[CHAIN_MAX];
	int r = batch_init(&batch, trial, error);

	*tally = (struct fec_tally){ 0 };
	channel_states_init(states, trial->seed, trial->code_rate);
	for (uint64_t sent = 0;
	     r >= 0 && sent < trial->max_packets && tally->failures < trial->max_failures;
	     sent += batch.count)
		r = batch_send(&batch, trial, states, tally, error);
	return r;
}
