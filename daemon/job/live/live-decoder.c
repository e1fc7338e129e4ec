/* Changes a receiver's pipeline, all or nothing. */
#include "job/live/live-decoder.h"

#include <string.h>

#include "job/worker/damage.h"

static int arrange(struct tuner *tuner, struct arrangement *next, struct error *error)
{
	struct worker *worker = &tuner->live->worker;
	struct proposal *proposal = &next->proposal;
	int r = decoding_check_wishes(worker, &proposal->settings, proposal->data, error);

	if (r >= 0)
		r = damage_prepare(worker, &proposal->settings, proposal->data, &next->channel,
				   error);
	if (r >= 0 && tuner->follower.setup)
		r = follower_prepare(&tuner->follower, &proposal->settings, proposal->data,
				     &next->coder, error);
	return r;
}

/* The stream may already have forced quarantined code on the job. */
static int check_quarantine(const struct tuner *tuner, const struct arrangement *next,
			    struct error *error)
{
	const int r = live_check_quarantine(tuner->live, next->channel, error);

	if (r < 0 || live_check_quarantine(tuner->live, tuner->follower.setup, error) < 0)
		return r;
	return live_check_quarantine(tuner->live, next->coder, error);
}

static void install(struct tuner *tuner, struct arrangement *next)
{
	struct arrangement outgoing = { .coder = tuner->follower.setup, .channel = tuner->channel };

	proposal_from_job(&outgoing.proposal, tuner->live->job);
	tuner->follower.setup = TAKE(next->coder, NULL);
	tuner->channel = TAKE(next->channel, NULL);
	proposal_commit(&next->proposal, tuner->live->job);
	if (TAKE(tuner->is_proven, false))
		arrangement_move(&tuner->previous, &outgoing);
	arrangement_release(&outgoing);
}

static int try_out(struct tuner *tuner, struct arrangement *next, struct error *error)
{
	int r = check_quarantine(tuner, next, error);

	if (r >= 0 && next->coder)
		r = worker_configure(&tuner->live->worker, next->coder, error);
	if (r >= 0)
		install(tuner, next);
	return r;
}

/* An older wish may lie dormant while the sender does without, but a new one must have an effect.
 */
static int check_new_wishes(const struct tuner *tuner, const struct settings *wanted,
			    struct error *error)
{
	const struct settings *present = &tuner->live->job->settings;
	int r = 0;

	for (int kind = 0; r >= 0 && kind < KIND_COUNT; kind++)
		if (kind != WM_KIND_CHANNEL && wanted->specs[kind][0] &&
		    strcmp(wanted->specs[kind], present->specs[kind]) != 0)
			r = follower_check_wish(&tuner->follower, kind, wanted->specs[kind], error);
	return r;
}

int tuner_adopt(struct tuner *tuner, struct proposal *proposal, struct error *error)
{
	AUTO_ARRANGEMENT struct arrangement next = { .proposal = *proposal };
	int r;

	json_incref(next.proposal.data);
	r = check_new_wishes(tuner, &proposal->settings, error);
	if (r >= 0)
		r = arrange(tuner, &next, error);
	if (r >= 0)
		r = try_out(tuner, &next, error);
	follower_announce(&tuner->follower, tuner->channel);
	return r;
}

int tuner_follow_registry(struct tuner *tuner, struct error *error)
{
	AUTO_ARRANGEMENT struct arrangement next = { 0 };
	int r;

	live_review_quarantine(tuner->live);
	proposal_from_job(&next.proposal, tuner->live->job);
	r = arrange(tuner, &next, error);
	if (r >= 0 && !(next.coder && setup_same_code(next.coder, tuner->follower.setup) &&
			setup_same_code(next.channel, tuner->channel)))
		r = try_out(tuner, &next, error);
	follower_announce(&tuner->follower, tuner->channel);
	return r;
}

int tuner_follow_stream(struct tuner *tuner, struct error *error)
{
	struct job *job = tuner->live->job;
	const int r = follower_follow(&tuner->follower, &job->settings, job->data, error);

	if (r) {
		arrangement_release(&tuner->previous);
		tuner->is_proven = false;
	}
	/* What it resolved before it met the plugin that is missing must not stay pinned. */
	if (r < 0)
		follower_announce(&tuner->follower, tuner->channel);
	return r;
}

static void go_back(struct tuner *tuner)
{
	AUTO_ARRANGEMENT struct arrangement previous = { 0 };

	arrangement_move(&previous, &tuner->previous);
	previous.proposal.settings.source = tuner->live->job->settings.source;
	tuner->is_proven = false;
	install(tuner, &previous);
	follower_announce(&tuner->follower, tuner->channel);
	job_inform("went back to a pipeline that works");
}

static bool drop_wish(struct tuner *tuner, enum wm_kind kind)
{
	CLEANUP(proposal_release) struct proposal proposal;
	struct error ignored;

	proposal_from_job(&proposal, tuner->live->job);
	proposal.settings.specs[kind][0] = '\0';
	tuner->is_proven = false;
	return tuner_adopt(tuner, &proposal, &ignored) >= 0;
}

bool tuner_retreat(struct tuner *tuner)
{
	struct live *live = tuner->live;
	const struct suspect culprit = live->worker.culprit;
	const struct arrangement *previous = &tuner->previous;

	if (!culprit.generation)
		return false;
	if (previous->coder && !suspect_is_in(&culprit, previous->coder) &&
	    !suspect_is_in(&culprit, previous->channel)) {
		live_quarantine(live, &culprit);
		go_back(tuner);
		return true;
	}
	if (!live->job->settings.specs[culprit.kind][0])
		return false;
	live_quarantine(live, &culprit);
	return drop_wish(tuner, culprit.kind);
}
