/* Two drivers of one name and revision read a header alike, and can stand in for each other. */
#include <string.h>

#include "selftest/rules.h"

/* Either list may have grown at its end. */
static bool same_choices(const char *const *a, const char *const *b)
{
	for (; *a && *b; a++, b++)
		if (strcmp(*a, *b) != 0)
			return false;
	return true;
}

static bool same_meaning(const struct wm_param *a, const struct wm_param *b)
{
	struct wm_value first, second;
	struct error ignored;

	if (a->scope == WM_SCOPE_ENCODER && b->scope == WM_SCOPE_ENCODER)
		return true;
	if (strcmp(a->name, b->name) != 0 || a->type != b->type || a->scope != b->scope ||
	    (a->type == WM_PARAM_CHOICE && !same_choices(a->choices, b->choices)))
		return false;
	param_parse(a, a->preset, &first, &ignored);
	param_parse(b, b->preset, &second, &ignored);
	return first.integer == second.integer && first.real == second.real;
}

static int check_declarations(const struct wm_algorithm *own, const struct wm_algorithm *peer,
			      struct error *error)
{
	for (uint32_t i = 0; i < MIN(own->param_count, peer->param_count); i++)
		if (!same_meaning(param_at(own, i), param_at(peer, i)))
			return fail(
				error, ERROR_PLUGIN,
				"a header gives parameters by position, so parameter %u must be "
				"declared as %s declares %s",
				i + 1, peer->driver, param_at(peer, i)->name);
	return 0;
}

static int check_crossing(const struct round *round, struct error *error)
{
	uint64_t digest;

	if (unless_declined(audit_round(round, &digest, error)) >= 0)
		return 0;
	return fail(error, ERROR_PLUGIN, "%s must be able to follow %s: %s",
		    round->receiver->driver, round->algorithm->driver, error->message);
}

static int check_same_results(const struct round *own, const struct round *peer,
			      struct error *error)
{
	uint64_t ours, theirs;
	int r = audit_round(own, &ours, error);

	if (r >= 0)
		r = audit_round(peer, &theirs, error);
	if (r < 0 || ours == theirs)
		return unless_declined(r);
	return fail(error, ERROR_PLUGIN, "it must give the same results as %s%s%s",
		    peer->algorithm->driver, own->params ? " with " : "", own->params ?: "");
}

static int compare(struct round own, const struct wm_algorithm *peer, struct error *error)
{
	struct round other = own;

	other.algorithm = peer;
	other.tag = own.receiver_tag = AUDIT_PEER_TAG;
	if (!own.receiver)
		return check_same_results(&own, &other, error);
	own.receiver = peer;
	return check_crossing(&own, error) < 0 ? error->code : check_crossing(&other, error);
}

int audit_agreement(const struct round *usual, const struct wm_algorithm *peer, struct error *error)
{
	struct round round = *usual;
	char setting[SETTING_SIZE];
	int r = check_declarations(usual->algorithm, peer, error);

	for (round.seed = 0; r >= 0 && round.seed < SHAPE_COUNT; round.seed++) {
		round.shape = &audit_shapes[round.seed];
		r = compare(round, peer, error);
	}
	round.shape = &audit_shapes[1];
	round.params = setting;
	for (uint32_t i = 0; r >= 0 && audit_setting(usual->algorithm, i, setting); i++)
		r = compare(round, peer, error);
	return r < 0 ? r : 1;
}
