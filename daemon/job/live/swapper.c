/* Resolves, tries out and adopts configurations. */
#include "job/live/swapper.h"

#include <string.h>

#include "job/worker/origin.h"

void swapper_init(struct swapper *swapper, const struct swap_rules *rules, const struct job *job)
{
	*swapper = (struct swapper){ .rules = rules, .job = job };
	worker_init(&swapper->worker, job);
	configuration_from_job(&swapper->current, job);
}

bool error_is_fault(const struct error *error)
{
	return error->code == ERROR_PLUGIN || (error->code == -ENOMEM && error->stage.is_known);
}

bool swapper_is_mishap(const struct swapper *swapper, const struct error *error)
{
	return error->code == ERROR_PLUGIN && (swapper->worker.killed || !error->stage.is_known);
}

void swapper_complain(struct swapper *swapper, const struct error *error)
{
	const struct error_stage *stage = &error->stage;

	if (!strcmp(swapper->last_complaint, error->message))
		return;
	memcpy(swapper->last_complaint, error->message, sizeof(swapper->last_complaint));
	if (!error_is_fault(error)) {
		job_warn("%s", error->message);
		return;
	}
	job_tell("fault", json_pack("{so ss}", "algorithm",
				    stage->is_known ? json_sprintf("%s/%s", kind_name(stage->kind),
								   stage->driver)
						    : json_string(""),
				    "message", error->message));
}

static int check_quarantine(const struct swapper *swapper, const struct configuration *next,
			    struct error *error)
{
	const struct quarantine *quarantine = &swapper->quarantine;
	struct error ignored;

	if (quarantine_check(quarantine, next->channel, error) < 0)
		return error->code;
	if (swapper->rules->stream_dictates &&
	    quarantine_check(quarantine, swapper->current.coder, &ignored) < 0)
		return 0;
	return quarantine_check(quarantine, next->coder, error);
}

static void adopt(struct swapper *swapper, struct configuration *next)
{
	if (TAKE(swapper->is_proven, false))
		configuration_move(&swapper->previous, &swapper->current);
	configuration_move(&swapper->current, next);
	swapper->is_cornered = false;
}

/* Takes a resolved configuration if it works, now or later. */
static int offer(struct swapper *swapper, struct configuration *next, bool may_wait,
		 struct error *error)
{
	int r = check_quarantine(swapper, next, error);

	if (r >= 0)
		r = swapper->rules->try_out(swapper, next, may_wait, error);
	if (r == SWAP_PENDING) {
		configuration_move(&swapper->pending, next);
		swapper->is_pending = true;
	} else if (r >= 0) {
		adopt(swapper, next);
	}
	return r;
}

/* Even what was refused has pinned its modules, until the job says which it uses. */
static void conclude(struct swapper *swapper, bool is_swap, const struct error *failure)
{
	if (failure && (!is_swap || (error_is_fault(failure) && !swapper->rules->stream_dictates)))
		swapper_complain(swapper, failure);
	swapper->rules->announce(&swapper->current);
	if (is_swap)
		control_answer_swap(failure);
}

void swapper_swap(struct swapper *swapper, const json_t *swap)
{
	AUTO_CONFIGURATION struct configuration next;
	struct error error;
	int r = configuration_from_swap(&next, &swapper->current, swapper->job, swap, &error);

	if (r >= 0)
		r = swapper->rules->resolve(swapper, &next, &error);
	if (r >= 0)
		r = offer(swapper, &next, true, &error);
	if (r < 0)
		origin_trace(swapper->job, swap, &next, &error);
	swapper->pending_is_swap = true;
	if (r != SWAP_PENDING)
		conclude(swapper, true, r < 0 ? &error : NULL);
}

void swapper_follow_registry(struct swapper *swapper)
{
	AUTO_CONFIGURATION struct configuration next;
	struct error error;
	int r;

	configuration_copy(&next, &swapper->current);
	quarantine_review(&swapper->quarantine);
	quarantine_announce(&swapper->quarantine);
	r = swapper->rules->resolve(swapper, &next, &error);
	if (r >= 0 && !configuration_same_code(&next, &swapper->current))
		r = offer(swapper, &next, true, &error);
	if (r < 0)
		error_prefix(&error, "keeping the old code");
	swapper->pending_is_swap = false;
	if (r != SWAP_PENDING)
		conclude(swapper, false, r < 0 ? &error : NULL);
}

void swapper_set_gof(struct swapper *swapper, uint32_t gof)
{
	if (TAKE(swapper->current.settings.gof, gof) != gof)
		swapper->rules->announce(&swapper->current);
}

void swapper_set_source(struct swapper *swapper, uint32_t source)
{
	swapper->current.settings.source = source;
}

void swapper_take_orders(struct swapper *swapper, struct control *control)
{
	AUTO_JSON json_t *swap = swapper->is_pending ? NULL : control_take_swap(control);

	if (swap)
		swapper_swap(swapper, swap);
	if (!swapper->is_pending && control_take_modules_changed(control))
		swapper_follow_registry(swapper);
}

void swapper_settle(struct swapper *swapper, const struct error *failure)
{
	struct error error;

	if (!failure && check_quarantine(swapper, &swapper->pending, &error) < 0)
		failure = &error;
	if (!failure)
		adopt(swapper, &swapper->pending);
	configuration_release(&swapper->pending);
	swapper->is_pending = false;
	conclude(swapper, swapper->pending_is_swap, failure);
}

void swapper_note_success(struct swapper *swapper)
{
	swapper->is_proven = true;
	swapper->last_complaint[0] = '\0';
}

void swapper_note_new_stream(struct swapper *swapper)
{
	configuration_release(&swapper->previous);
	swapper->is_proven = false;
}

bool swapper_fall_back(struct swapper *swapper, const struct settings *settings)
{
	AUTO_CONFIGURATION struct configuration next;
	struct error ignored;

	configuration_copy(&next, &swapper->current);
	next.settings = *settings;
	return swapper->rules->resolve(swapper, &next, &ignored) >= 0 &&
	       offer(swapper, &next, false, &ignored) >= 0;
}

static bool go_back(struct swapper *swapper, const struct culprit *culprit)
{
	struct configuration *previous = &swapper->previous;
	struct error ignored;

	if (!previous->coder || culprit_find(culprit, previous->coder) ||
	    check_quarantine(swapper, previous, &ignored) < 0)
		return false;
	/* No plugin fails by which source a receiver shows. */
	previous->settings.source = swapper->current.settings.source;
	configuration_move(&swapper->current, previous);
	return true;
}

bool swapper_retreat(struct swapper *swapper, const struct error *error)
{
	const struct culprit culprit = culprit_of(
		error_is_fault(error) ? configuration_find(&swapper->current, &error->stage)
				      : NULL);
	const struct quarantine before = swapper->quarantine;
	const bool was_proven = TAKE(swapper->is_proven, false);
	bool went_back;

	quarantine_add(&swapper->quarantine, &culprit);
	went_back = go_back(swapper, &culprit) || swapper->rules->fall_back(swapper, &culprit);
	swapper->rules->announce(&swapper->current);
	swapper->is_cornered = !went_back;
	/* A plugin that the stream dictates says nothing of the receiver's own choices. */
	if (!went_back && swapper->rules->stream_dictates)
		swapper->is_proven = was_proven;
	else
		configuration_release(&swapper->previous);
	if (!went_back) {
		swapper->quarantine = before;
		return false;
	}
	quarantine_announce(&swapper->quarantine);
	job_inform("went back to a pipeline that works");
	return true;
}
