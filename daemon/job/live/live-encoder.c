/* A sender's rules for swaps, and its coding of one batch. */
#include "job/live/live-encoder.h"

#include <stdio.h>
#include <string.h>

#include "job/worker/calibration.h"
#include "job/worker/damage.h"

static int resolve(struct swapper *swapper, struct configuration *next, struct error *error)
{
	return encoding_prepare(&swapper->worker, next, error);
}

static int try_out(struct swapper *swapper, struct configuration *next, bool may_wait,
		   struct error *error)
{
	struct live_encoder *encoder = (struct live_encoder *)swapper;

	if (encoder->feed && encoding_check(&swapper->worker, next, encoder->feed, error) < 0)
		return error->code;
	/* With no rates in the cache it plans as if packets never failed, which beats stopping. */
	if (!calibration_is_pending(next->coder) || !may_wait)
		return 0;
	return calibrator_start(&encoder->calibrator, encoder->job, next->coder, error)
		       ?: SWAP_PENDING;
}

/* A job that began with a bad plugin has nothing to go back to but its profile's choice. */
static bool fall_back(struct swapper *swapper, const struct culprit *culprit)
{
	struct live_encoder *encoder = (struct live_encoder *)swapper;
	const json_t *profile = json_object_get(swapper->job->start, "profile");
	struct settings settings;

	while (proven_take(&encoder->proven, &settings))
		if (swapper_fall_back(swapper, &settings))
			return true;
	if (!culprit->generation)
		return false;
	settings = swapper->current.settings;
	snprintf(settings.specs[culprit->kind], SPEC_MAX, "%s",
		 json_get_string(profile, kind_name(culprit->kind)));
	return swapper_fall_back(swapper, &settings);
}

static const struct swap_rules rules = { resolve, try_out, fall_back, encoding_announce, false };

int live_encoder_start(struct live_encoder *encoder, struct job *job, struct error *error)
{
	struct swapper *swapper = &encoder->swapper;
	int r;

	*encoder = (struct live_encoder){ .job = job };
	swapper_init(swapper, &rules, job);
	channel_states_init(encoder->channel.states, job->settings.seed, 1);
	r = encoding_start(&swapper->worker, &swapper->current, error);
	if (r >= 0)
		encoding_announce(&swapper->current);
	return r;
}

void live_encoder_release(struct live_encoder *encoder)
{
	worker_release(&encoder->swapper.worker);
}

void live_encoder_take_orders(struct live_encoder *encoder, const struct feed *feed)
{
	struct error error;
	const int calibrated = calibrator_finish(&encoder->calibrator, &error);

	encoder->feed = feed;
	if (calibrated)
		swapper_settle(&encoder->swapper, calibrated < 0 ? &error : NULL);
	swapper_take_orders(&encoder->swapper, &encoder->job->control);
}

/* Passes the batch's link frames through the channel, group by group. */
static int rehearse(struct live_encoder *encoder, struct stage_list *channel, uint32_t groups,
		    struct load *load, struct error *error)
{
	const struct coded *coded = &encoder->coded[encoder->turn];
	struct buffer *damaged = &encoder->damaged[encoder->turn];
	uint64_t offset = 0;

	load->size = 0;
	for (uint32_t i = 0; i < groups; offset += coded->tasks[i++].result.bytes) {
		const struct encode_result *sent = &coded->tasks[i].result;
		const int r = damage_run(&encoder->swapper.worker, channel, &encoder->channel,
					 &coded->frames, offset, sent->bytes, sent->code_rate,
					 &encoder->scratch, error);
		const size_t size = encoder->channel.result.size;

		if (r < 0)
			return r;
		load->frames = buffer_reserve(damaged, load->size + size, 1);
		if (!load->frames)
			return fail_memory(error);
		memcpy((uint8_t *)damaged->data + load->size, encoder->scratch.data, size);
		load->size += size;
	}
	return 0;
}

/* A batch that was begun before a swap of the groups' length is still the old configuration's,
 * since the new one was not checked against it. */
static bool is_in_arrears(const struct swapper *swapper, const struct batch *batch)
{
	return batch->gof != swapper->current.settings.gof && swapper->previous.coder &&
	       batch->gof == swapper->previous.settings.gof;
}

static int attempt(struct live_encoder *encoder, const struct batch *batch, struct load *load,
		   struct error *error)
{
	struct swapper *swapper = &encoder->swapper;
	const bool is_current = !is_in_arrears(swapper, batch);
	const struct configuration *chosen = is_current ? &swapper->current : &swapper->previous;
	struct coded *coded = &encoder->coded[encoder->turn];
	struct ledger ledger = encoder->ledger;
	struct work work = { stage_list_fingerprint(chosen->coder), batch->seconds, batch->size,
			     encoding_budget(&chosen->settings, batch) };
	const double began = now();
	int r;

	worker_limit_time(&swapper->worker, patience_limits(&encoder->patience, &work, began));
	r = encoding_run(&swapper->worker, chosen->coder, &chosen->settings, batch, &ledger, coded,
			 error);
	*load = (struct load){ coded->frames.data, coded->size, batch->seconds };
	if (r >= 0 && chosen->channel)
		r = rehearse(encoder, chosen->channel, batch->count, load, error);
	if (swapper->worker.overran)
		patience_note_overrun(&encoder->patience, &work, swapper->worker.overran, now());
	if (r < 0)
		return r;
	work.coded_bytes = coded->source_bytes;
	patience_note_success(&encoder->patience, &work, now() - began, swapper->worker.cpu_used);
	if (is_current && !swapper->is_proven)
		proven_add(&encoder->proven, &chosen->settings);
	swapper_note_success(swapper, is_current);
	encoder->has_coded = true;
	encoder->ledger = ledger;
	return 0;
}

/* Returns 1 if there is another configuration to try, and 0 if not. */
static int retreat(struct live_encoder *encoder, const struct batch *batch, struct error *error)
{
	struct swapper *swapper = &encoder->swapper;

	/* Settings that cannot code a job's first group are the user's to mend. */
	if (!error_is_fault(error) && !encoder->has_coded)
		return error->code;
	swapper_complain(swapper, error);
	if (is_in_arrears(swapper, batch)) {
		swapper_forget_previous(swapper);
		return 1;
	}
	if (swapper->is_cornered)
		return 0;
	if (swapper_retreat(swapper, error))
		return 1;
	if (!encoder->has_coded)
		return error_prefix(error, "no pipeline is left to go back to");
	job_warn("no pipeline is left to go back to, so this one stays");
	return 0;
}

/* The units are still here when a worker dies, so no group is lost with it unless the only
 * configuration that is left fails twice. */
int64_t live_encoder_code(struct live_encoder *encoder, const struct batch *batch,
			  struct load *load, struct error *error)
{
	const struct coded *coded = &encoder->coded[encoder->turn];
	bool retried = false;

	while (attempt(encoder, batch, load, error) < 0) {
		int r;

		if (!retried && swapper_is_mishap(&encoder->swapper, error)) {
			swapper_complain(&encoder->swapper, error);
			retried = true;
			continue;
		}
		r = retreat(encoder, batch, error);
		if (r < 0 || (!r && TAKE(retried, true))) {
			*load = (struct load){ .seconds = batch->seconds };
			return r;
		}
	}
	encoder->turn ^= 1;
	return (int64_t)coded->size;
}
