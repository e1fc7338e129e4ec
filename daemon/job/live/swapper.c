/* Proposals, faults and quarantine. */
#include "job/live/swapper.h"

#include <math.h>
#include <string.h>

/* A plugin has hung once a call takes longer than all of these: a fixed time, so many groups'
 * worth, and so many times the slowest recent group. */
#define LEAST_PATIENCE	  0.5
#define PATIENT_GROUPS	  1.25
#define PATIENT_FACTOR	  4.0
#define SLOWEST_FADING	  0.9
#define SMOOTHING_SECONDS 1.5

void proposal_from_job(struct proposal *proposal, const struct job *job)
{
	proposal->settings = job->settings;
	proposal->data = job->data ? json_copy(job->data) : json_object();
}

static bool is_named(const struct settings *settings, const char *path)
{
	for (int kind = 0; kind < KIND_COUNT; kind++)
		if (strstr(settings->specs[kind], path))
			return true;
	return strstr(settings->design, path) || strstr(settings->noisy_fec, path);
}

int proposal_from_swap(struct proposal *proposal, const struct job *job, const json_t *swap,
		       struct error *error)
{
	const char *path;
	json_t *contents;
	void *next;
	int r;

	proposal_from_job(proposal, job);
	r = settings_swap(&proposal->settings, job->kind, job->kind_name, swap, error);
	json_object_update(proposal->data, json_object_get(swap, "data"));
	json_object_foreach_safe (proposal->data, next, path, contents)
		if (!is_named(&proposal->settings, path))
			json_object_del(proposal->data, path);
	return r;
}

void proposal_commit(struct proposal *proposal, struct job *job)
{
	json_decref(job->data);
	job->data = json_incref(proposal->data);
	job->settings = proposal->settings;
}

void proposal_release(struct proposal *proposal)
{
	json_decref(TAKE(proposal->data, NULL));
}

void arrangement_release(struct arrangement *arrangement)
{
	proposal_release(&arrangement->proposal);
	setup_free(&arrangement->coder);
	setup_free(&arrangement->channel);
}

void arrangement_move(struct arrangement *to, struct arrangement *from)
{
	arrangement_release(to);
	*to = *from;
	from->proposal.data = NULL;
	from->coder = from->channel = NULL;
}

void live_answer_swap(const struct error *error)
{
	job_tell("swapped", error ? json_from_error(error) : json_object());
}

bool live_is_fault(const struct live *live, int code)
{
	return code == ERROR_PLUGIN || (code == -ENOMEM && live->worker.culprit.generation);
}

bool live_is_mishap(const struct live *live, int code)
{
	return code == ERROR_PLUGIN && (live->worker.killed || !live->worker.culprit.generation);
}

static json_t *name_of(const struct suspect *suspect)
{
	return suspect->generation
		       ? json_sprintf("%s/%s", kind_names[suspect->kind], suspect->driver)
		       : json_string("");
}

void live_complain(struct live *live, const struct error *error)
{
	if (!strcmp(live->last_complaint, error->message))
		return;
	memcpy(live->last_complaint, error->message, sizeof(live->last_complaint));
	if (live_is_fault(live, error->code))
		job_tell("fault", json_pack("{so ss}", "algorithm", name_of(&live->worker.culprit),
					    "message", error->message));
	else
		job_warn("%s", error->message);
}

static bool is_bound(const struct suspect *suspect, const struct binding *binding)
{
	return suspect->kind == binding->kind &&
	       suspect->generation == binding->module->generation &&
	       !strcmp(suspect->driver, binding->driver);
}

static const struct binding *find_binding(const struct suspect *suspect, const struct setup *setup)
{
	for (size_t i = 0; setup && i < setup->count; i++)
		if (is_bound(suspect, &setup->bindings[i]))
			return &setup->bindings[i];
	return NULL;
}

bool suspect_is_in(const struct suspect *suspect, const struct setup *setup)
{
	return find_binding(suspect, setup);
}

static void announce_quarantine(const struct live *live)
{
	json_t *names = json_array();

	for (size_t i = 0; i < live->quarantine_count; i++)
		json_array_append_new(names, name_of(&live->quarantine[i]));
	job_set_property("Quarantined", names);
}

static void discharge(struct live *live, size_t index)
{
	memmove(live->quarantine + index, live->quarantine + index + 1,
		(--live->quarantine_count - index) * sizeof(*live->quarantine));
}

static void discharge_same(struct live *live, const struct suspect *suspect)
{
	for (size_t i = live->quarantine_count; i--;)
		if (live->quarantine[i].kind == suspect->kind &&
		    live->quarantine[i].generation == suspect->generation &&
		    !strcmp(live->quarantine[i].driver, suspect->driver))
			discharge(live, i);
}

void live_quarantine(struct live *live, const struct suspect *culprit)
{
	if (!culprit->generation)
		return;
	discharge_same(live, culprit);
	if (live->quarantine_count == QUARANTINE_MAX)
		discharge(live, 0);
	live->quarantine[live->quarantine_count++] = *culprit;
	announce_quarantine(live);
}

void live_pardon(struct live *live, const struct suspect *culprit)
{
	discharge_same(live, culprit);
	announce_quarantine(live);
}

void live_review_quarantine(struct live *live)
{
	for (size_t i = live->quarantine_count; i--;) {
		const struct suspect *suspect = &live->quarantine[i];
		CLEANUP(binding_release) struct binding binding = { 0 };
		struct error ignored;

		if (registry_resolve(suspect->kind, suspect->driver, 0, &binding, &ignored) < 0 ||
		    (!strcmp(binding.driver, suspect->driver) && !is_bound(suspect, &binding)))
			discharge(live, i);
	}
	announce_quarantine(live);
}

int live_check_quarantine(const struct live *live, const struct setup *setup, struct error *error)
{
	for (size_t i = 0; i < live->quarantine_count; i++) {
		const struct binding *binding = find_binding(&live->quarantine[i], setup);

		if (binding)
			return fail(error, ERROR_PLUGIN,
				    "%s %s is quarantined in this job; reload %s to try it again",
				    kind_names[binding->kind], binding->driver,
				    binding->module->name);
	}
	return 0;
}

void live_begin_group(struct live *live, double seconds)
{
	const double patience =
		MAX(MAX(LEAST_PATIENCE, PATIENT_GROUPS * seconds), PATIENT_FACTOR * live->slowest);

	/* Until one group has shown how fast this machine is, wait as a file job would. */
	if (live->slowest > 0 && live->job->settings.hang_timeout <= 0)
		live->worker.fixed_patience = patience;
}

void live_end_group(struct live *live, double began)
{
	live->slowest = MAX(now() - began, SLOWEST_FADING * live->slowest);
	live->last_complaint[0] = '\0';
}

void average_add(struct average *average, double value, double seconds)
{
	const double share = -expm1(-seconds / SMOOTHING_SECONDS);

	average->sum += (value - average->sum) * share;
	average->weight += (1 - average->weight) * share;
}

double average_value(const struct average *average)
{
	return average->weight > 0 ? average->sum / average->weight : 0;
}
