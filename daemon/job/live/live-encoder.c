/* A sender's rules for swaps, and its coding of one batch. */
#include "job/live/live-encoder.h"

#include <stdio.h>
#include <string.h>

#include "job/live/latency.h"
#include "job/worker/calibration.h"
#include "job/worker/damage.h"

static int fit(const struct live_encoder *encoder, struct settings *settings, struct error *error)
{
	struct unit_lengths lengths;

	if (!encoder->feed)
		return 0;
	lengths = feed_unit_lengths(encoder->feed);
	return latency_fit(settings, &lengths, error);
}

static int resolve(struct swapper *swapper, struct configuration *next, struct error *error)
{
	const int r = fit((struct live_encoder *)swapper, &next->settings, error);

	return r < 0 ? r : encoding_prepare(&swapper->worker, next, error);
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
	const json_t *profile =
		settings_first_profile(&swapper->current.settings, swapper->job->start);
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

int live_encoder_follow(struct live_encoder *encoder, const struct feed *feed, struct error *error)
{
	struct swapper *swapper = &encoder->swapper;

	encoder->feed = feed;
	return feed ? encoding_follow(&swapper->worker, &swapper->current, encoder->job, feed,
				      error)
		    : 0;
}

void live_encoder_take_orders(struct live_encoder *encoder)
{
	struct error error;
	const int calibrated = calibrator_finish(&encoder->calibrator, &error);

	if (calibrated)
		swapper_settle(&encoder->swapper, calibrated < 0 ? &error : NULL);
	swapper_take_orders(&encoder->swapper, &encoder->job->control);
}

int live_encoder_fit(struct live_encoder *encoder, struct error *error)
{
	struct settings settings = encoder->swapper.current.settings;
	const int r = fit(encoder, &settings, error);

	swapper_set_gof(&encoder->swapper, settings.gof);
	return encoder->has_coded ? 0 : r;
}

static int make_loads(struct live_encoder *encoder, const struct batch *batch, struct error *error)
{
	struct load *loads = buffer_reserve(&encoder->load_memory, batch->count, sizeof(*loads));
	const uint8_t *frames = encoder->coded.frames.data;

	if (!loads)
		return fail_memory(error);
	for (uint32_t i = 0; i < batch->count; frames += loads[i++].size)
		loads[i] = latency_load(&batch->groups[i], &encoder->coded.tasks[i], frames);
	return 0;
}

/* Passes the loads through the channel, group by group. */
static int rehearse(struct live_encoder *encoder, uint32_t count, struct error *error)
{
	struct swapper *swapper = &encoder->swapper;
	const struct coded *coded = &encoder->coded;
	struct load *loads = encoder->load_memory.data;
	uint64_t offset = 0, total = 0;
	uint8_t *damaged = NULL;

	for (uint32_t i = 0; i < count; offset += coded->tasks[i++].result.bytes) {
		const struct encode_result *sent = &coded->tasks[i].result;
		const int r = damage_run(&swapper->worker, swapper->current.channel,
					 &encoder->channel, &coded->frames, offset, sent->bytes,
					 sent->code_rate, &encoder->scratch, error);

		if (r < 0)
			return r;
		loads[i].size = encoder->channel.result.size;
		damaged = buffer_reserve(&encoder->damaged, total + loads[i].size, 1);
		if (!damaged)
			return fail_memory(error);
		memcpy(damaged + total, encoder->scratch.data, loads[i].size);
		total += loads[i].size;
	}
	for (uint32_t i = 0; i < count; damaged += loads[i++].size)
		loads[i].frames = damaged;
	return 0;
}

/* Times the latency that was asked for, which is worth a warning. */
#define NOTABLE 1.01

static void stamp(struct live_encoder *encoder, struct batch *batch)
{
	const struct settings *settings = &encoder->swapper.current.settings;
	const struct unit_lengths lengths = feed_unit_lengths(encoder->feed);
	const struct latency_plan plan =
		latency_plan(settings, &lengths, encoder->workload.seconds);
	const double work = recent_max_value(&encoder->workload.recent);
	const bool is_over = settings->latency > 0 && plan.latency > settings->latency * NOTABLE;

	if (is_over && !encoder->has_warned)
		job_warn(
			"the latency is %.3g s and not %g, since coding a group takes up to %.2g s",
			plan.latency, settings->latency, encoder->workload.seconds);
	if (work > plan.length && !encoder->is_slow)
		job_warn("coding %.2g s of video takes %.2g s, so the picture will stall; "
			 "try a faster profile, or smaller pictures",
			 plan.length, work);
	encoder->has_warned = is_over;
	encoder->is_slow = work > plan.length;
	encoder->latency = plan.latency;
	latency_stamp(&plan, batch);
}

static int attempt(struct live_encoder *encoder, const struct batch *batch, struct error *error)
{
	struct swapper *swapper = &encoder->swapper;
	const struct configuration *current = &swapper->current;
	struct coded *coded = &encoder->coded;
	struct ledger ledger = encoder->ledger;
	struct work work = { stage_list_fingerprint(current->coder), batch->seconds,
			     batch->size + batch->chunk_size,
			     ledger_estimate(&current->settings, batch) };
	const double began = now();
	int r;

	worker_limit_time(&swapper->worker, patience_limits(&encoder->patience, &work, began));
	r = encoding_run(&swapper->worker, current->coder, &current->settings, batch, &ledger,
			 coded, error);
	if (r >= 0)
		r = make_loads(encoder, batch, error);
	if (r >= 0 && current->channel)
		r = rehearse(encoder, batch->count, error);
	if (swapper->worker.overran)
		patience_note_overrun(&encoder->patience, &work, swapper->worker.overran, now());
	if (r < 0)
		return r;
	work.coded_bytes = coded->source_bytes;
	patience_note_success(&encoder->patience, &work, now() - began, swapper->worker.cpu_used);
	if (!swapper->is_proven)
		proven_add(&encoder->proven, &current->settings);
	swapper_note_success(swapper);
	workload_note(&encoder->workload, now() - began, began);
	encoder->has_coded = true;
	encoder->ledger = ledger;
	return 0;
}

/* Returns 1 if there is another configuration to try, and 0 if not. */
static int retreat(struct live_encoder *encoder, struct error *error)
{
	struct swapper *swapper = &encoder->swapper;

	/* Settings that cannot code a job's first group are the user's to mend. */
	if (!error_is_fault(error) && !encoder->has_coded)
		return error->code;
	swapper_complain(swapper, error);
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
int live_encoder_code(struct live_encoder *encoder, struct batch *batch, const struct load **loads,
		      struct error *error)
{
	bool retried = false;

	stamp(encoder, batch);
	while (attempt(encoder, batch, error) < 0) {
		int r;

		if (!retried && swapper_is_mishap(&encoder->swapper, error)) {
			swapper_complain(&encoder->swapper, error);
			retried = true;
			continue;
		}
		r = retreat(encoder, error);
		if (r < 0 || (!r && TAKE(retried, true)))
			return r;
	}
	*loads = encoder->load_memory.data;
	return 1;
}
