/* Changes a sender's pipeline, all or nothing. */
#include "job/live/live-encoder.h"

#include <stdio.h>
#include <string.h>

#include "job/worker/calibration.h"
#include "job/worker/damage.h"
#include "job/worker/encoding.h"
#include "job/worker/origin.h"

static int check_quarantine(const struct lineup *lineup, const struct arrangement *arrangement,
			    struct error *error)
{
	const int r = live_check_quarantine(lineup->live, arrangement->coder, error);

	return r < 0 ? r : live_check_quarantine(lineup->live, arrangement->channel, error);
}

/* Makes setups of the arrangement's proposal, and tries all that can be tried without a group. */
static int arrange(struct lineup *lineup, struct arrangement *arrangement, struct error *error)
{
	struct worker *worker = &lineup->live->worker;
	struct proposal *proposal = &arrangement->proposal;
	int r = damage_prepare(worker, &proposal->settings, proposal->data, &arrangement->channel,
			       error);

	if (r >= 0)
		r = encoding_prepare(worker, &proposal->settings, proposal->data,
				     &arrangement->coder, error);
	if (r >= 0)
		r = check_quarantine(lineup, arrangement, error);
	if (r >= 0 && lineup->feed)
		r = encoding_check(worker, arrangement->coder, &proposal->settings, lineup->feed,
				   error);
	return r;
}

static void announce(const struct lineup *lineup)
{
	const struct arrangement *current = &lineup->current;

	setups_announce(current->coder, current->channel);
	job_set_property("Pipeline", encoding_describe(current->coder, current->channel,
						       &current->proposal.settings));
}

static void adopt(struct lineup *lineup, struct arrangement *arrangement)
{
	if (TAKE(lineup->is_proven, false))
		arrangement_move(&lineup->previous, &lineup->current);
	arrangement_move(&lineup->current, arrangement);
	lineup->is_cornered = false;
	proposal_commit(&lineup->current.proposal, lineup->live->job);
	announce(lineup);
}

int lineup_start(struct lineup *lineup, struct error *error)
{
	AUTO_ARRANGEMENT struct arrangement first = { 0 };
	struct live *live = lineup->live;
	int r = damage_prepare(&live->worker, &live->job->settings, live->job->data, &first.channel,
			       error);

	if (r >= 0)
		r = encoding_start(live->job, &live->worker, &first.coder, error);
	if (r >= 0) {
		proposal_from_job(&first.proposal, live->job);
		adopt(lineup, &first);
	}
	return r;
}

/* In a worker of its own, so that the video goes on meanwhile. */
static void *calibrate(void *argument)
{
	struct lineup *lineup = argument;
	struct job *job = lineup->live->job;

	if (calibration_measure(&lineup->calibrator, lineup->pending.coder, &lineup->measured,
				&lineup->calibration_error) >= 0)
		lineup->calibration_error.code = 0;
	worker_release(&lineup->calibrator);
	job_lock(job);
	lineup->calibrated = true;
	job_unlock(job);
	return NULL;
}

/* Returns 1 if the arrangement has to wait for a calibration. */
static int offer(struct lineup *lineup, struct arrangement *arrangement, bool is_swap,
		 struct error *error)
{
	int r;

	if (!calibration_is_pending(arrangement->coder)) {
		adopt(lineup, arrangement);
		return 0;
	}
	arrangement_move(&lineup->pending, arrangement);
	worker_init(&lineup->calibrator, lineup->live->job);
	lineup->calibrator.threads = 1;
	lineup->pending_is_swap = is_swap;
	r = job_thread(calibrate, lineup, error);
	lineup->calibrating = r >= 0;
	return r < 0 ? r : 1;
}

static void refuse(struct lineup *lineup, const struct error *error, bool is_swap)
{
	struct live *live = lineup->live;

	if (live_is_fault(live, error->code) || !is_swap)
		live_complain(live, error);
	announce(lineup);
	if (is_swap)
		live_answer_swap(error);
}

void lineup_swap(struct lineup *lineup, const json_t *swap)
{
	AUTO_ARRANGEMENT struct arrangement next = { 0 };
	struct error error;
	int r = proposal_from_swap(&next.proposal, lineup->live->job, swap, &error);

	if (r >= 0 && (r = arrange(lineup, &next, &error)) < 0)
		origin_trace(lineup->live->job, swap, &error);
	if (r >= 0)
		r = offer(lineup, &next, true, &error);
	if (r < 0)
		refuse(lineup, &error, true);
	else if (!r)
		live_answer_swap(NULL);
}

void lineup_follow_registry(struct lineup *lineup)
{
	AUTO_ARRANGEMENT struct arrangement next = { 0 };
	struct error error;
	int r;

	live_review_quarantine(lineup->live);
	proposal_from_job(&next.proposal, lineup->live->job);
	r = arrange(lineup, &next, &error);
	if (r >= 0 && setup_same_code(next.coder, lineup->current.coder) &&
	    setup_same_code(next.channel, lineup->current.channel))
		announce(lineup);
	else if (r >= 0)
		r = offer(lineup, &next, false, &error);
	if (r < 0) {
		error_prefix(&error, "keeping the old code");
		refuse(lineup, &error, false);
	}
}

void lineup_calibrated(struct lineup *lineup)
{
	AUTO_JSON json_t *measured = TAKE(lineup->measured, NULL);
	struct error *error = &lineup->calibration_error;

	lineup->calibrating = false;
	if (error->code || check_quarantine(lineup, &lineup->pending, error) < 0) {
		lineup->live->worker.culprit = lineup->calibrator.culprit;
		arrangement_release(&lineup->pending);
		refuse(lineup, error, lineup->pending_is_swap);
		return;
	}
	calibration_adopt(lineup->pending.coder, measured);
	adopt(lineup, &lineup->pending);
	if (lineup->pending_is_swap)
		live_answer_swap(NULL);
}

static bool same_algorithms(const struct settings *a, const struct settings *b)
{
	for (int kind = 0; kind < KIND_COUNT; kind++) {
		const size_t length = spec_name_length(a->specs[kind]);

		if (length != spec_name_length(b->specs[kind]) ||
		    strncmp(a->specs[kind], b->specs[kind], length) != 0)
			return false;
	}
	return true;
}

const struct arrangement *lineup_choose(struct lineup *lineup, uint32_t gof)
{
	lineup->in_arrears = gof != lineup->current.proposal.settings.gof &&
			     lineup->previous.coder &&
			     gof == lineup->previous.proposal.settings.gof;
	return lineup->in_arrears ? &lineup->previous : &lineup->current;
}

void lineup_succeeded(struct lineup *lineup)
{
	const struct settings *settings = &lineup->current.proposal.settings;
	size_t replaced = 0;

	if (lineup->is_proven || lineup->in_arrears)
		return;
	lineup->is_proven = lineup->has_coded = true;
	while (replaced < lineup->proven_count &&
	       !same_algorithms(&lineup->proven[replaced], settings))
		replaced++;
	replaced = MIN(replaced, LINEUP_MAX_PROVEN - 1);
	lineup->proven_count = MAX(lineup->proven_count, replaced + 1);
	memmove(lineup->proven + 1, lineup->proven, replaced * sizeof(*settings));
	lineup->proven[0] = *settings;
}

static bool try_settings(struct lineup *lineup, const struct settings *settings)
{
	AUTO_ARRANGEMENT struct arrangement next = { 0 };
	struct error ignored;

	proposal_from_job(&next.proposal, lineup->live->job);
	next.proposal.settings = *settings;
	if (arrange(lineup, &next, &ignored) < 0)
		return false;
	/* With no rates in the cache it plans as if packets never failed, which beats stopping. */
	calibration_is_pending(next.coder);
	adopt(lineup, &next);
	return true;
}

/* A job that began with a bad plugin has nothing to go back to but its profile's choice. */
static bool try_profile(struct lineup *lineup, enum wm_kind kind)
{
	const struct job *job = lineup->live->job;
	const json_t *profile = json_object_get(job->start, "profile");
	struct settings settings = job->settings;

	snprintf(settings.specs[kind], SPEC_MAX, "%s", json_get_string(profile, kind_names[kind]));
	return try_settings(lineup, &settings);
}

static bool go_back(struct lineup *lineup, const struct suspect *culprit)
{
	AUTO_ARRANGEMENT struct arrangement previous = { 0 };
	struct error ignored;

	arrangement_move(&previous, &lineup->previous);
	if (previous.coder && check_quarantine(lineup, &previous, &ignored) >= 0) {
		adopt(lineup, &previous);
		return true;
	}
	while (lineup->proven_count) {
		const struct settings newest = lineup->proven[0];

		memmove(lineup->proven, lineup->proven + 1,
			--lineup->proven_count * sizeof(newest));
		if (try_settings(lineup, &newest))
			return true;
	}
	return culprit->generation && try_profile(lineup, culprit->kind);
}

int lineup_retreat(struct lineup *lineup, struct error *error)
{
	struct live *live = lineup->live;
	const bool fault = live_is_fault(live, error->code);
	const struct suspect culprit = fault ? live->worker.culprit : (struct suspect){ 0 };

	/* Settings that cannot code a job's first group are the user's to mend. */
	if (!fault && !lineup->has_coded)
		return error->code;
	live_complain(live, error);
	if (lineup->in_arrears) {
		arrangement_release(&lineup->previous);
		return 1;
	}
	if (lineup->is_cornered)
		return 0;
	live_quarantine(live, &culprit);
	lineup->is_proven = false;
	if (go_back(lineup, &culprit)) {
		job_inform("went back to a pipeline that works");
		return 1;
	}
	if (!lineup->has_coded)
		return error_prefix(error, "no pipeline is left to go back to");
	job_warn("no pipeline is left to go back to, so this one stays");
	live_pardon(live, &culprit);
	lineup->is_cornered = true;
	announce(lineup);
	return 0;
}
