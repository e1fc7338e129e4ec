/* Puts an algorithm through its contract on many shapes, and at the limits of its parameters. */
#include "selftest/audit.h"

#include <stdio.h>

#include "base/text.h"
#include "selftest/rules.h"
#include "selftest/selftest.h"

#define KIND(name) (1u << WM_KIND_##name)

/* The kinds that see pictures, and those that have a part to play at both ends of the link. */
#define PICTURE_KINDS \
	(KIND(TRANSFORM) | KIND(PARTITIONER) | KIND(ENTROPY) | KIND(CONCEAL) | KIND(MRF))
#define TWO_ENDED_KINDS                                                                    \
	(KIND(TRANSFORM) | KIND(PARTITIONER) | KIND(ENTROPY) | KIND(ERASURE) | KIND(FEC) | \
	 KIND(PAYLOAD))

int audit_round(const struct round *round, uint64_t *digest, struct error *error)
{
	const struct wm_format *format = &round->shape->format;
	const int r = round_run(round, digest, error);
	char details[2 * SETTING_SIZE] = "";

	if (r >= 0 || r == ERROR_OPTION)
		return r;
	if (PICTURE_KINDS >> round->algorithm->kind & 1)
		snprintf(details, sizeof(details), "a group of %ux%ux%u, %u-bit %s", format->width,
			 format->height, round->shape->frames, format->depth,
			 format->planes == 1 ? "grey" : "colour");
	if (round->params)
		text_append_item(details, sizeof(details), round->params);
	if (details[0])
		text_append(error->message, sizeof(error->message), " (with %s)", details);
	return error->code = ERROR_PLUGIN;
}

static int audit_contract(const struct round *usual, struct error *error)
{
	struct round round = *usual;
	uint64_t digest, any = 0;

	for (round.seed = 0; round.seed < 2 * SHAPE_COUNT; round.seed++) {
		round.shape = &audit_shapes[round.seed / 2];
		round.fence = round.seed % 2 ? FENCE_AHEAD : FENCE_BEHIND;
		if (audit_round(&round, &digest, error) < 0)
			return error->code = ERROR_PLUGIN;
		any |= digest;
	}
	if (!any)
		return fail(error, ERROR_PLUGIN, "it declined every task that it was given");
	return selftest_run(usual->algorithm, error) < 0 ? error->code : 1;
}

static int audit_parameters(const struct round *usual, struct error *error)
{
	char setting[SETTING_SIZE], list[2 * SETTING_SIZE];
	struct round round = *usual;
	uint64_t digest;

	round.shape = &audit_shapes[1];
	round.fence = FENCE_BEHIND;
	round.params = list;
	for (round.seed = 0; audit_setting(round.algorithm, round.seed, setting); round.seed++) {
		snprintf(list, sizeof(list), "%s%s%s", usual->params ?: "",
			 usual->params ? "," : "", setting);
		/* Parameters may exclude each other, so create() is free to refuse. */
		if (unless_declined(audit_round(&round, &digest, error)) < 0)
			return error->code;
	}
	return round.seed > 0;
}

static bool is_refused(const struct round *round, struct error *error)
{
	struct runtime runtime = { .cpu = round->cpu,
				   .threads = 1,
				   .pool = pool_new(1),
				   .whereabouts = round->whereabouts };
	struct instance *instance = NULL;
	struct params params;
	int r = params_parse(round->algorithm, round->params ?: "", round->files, &params, error);

	if (r >= 0 && runtime.pool)
		r = instance_new(&runtime, round->algorithm, &params, round->tag, &instance, error);
	instance_free(instance);
	pool_free(runtime.pool);
	return r == ERROR_OPTION;
}

/* One that cannot work without a file may like one of ours. */
static bool find_settings(struct round *round, char setting[SETTING_SIZE], struct error *error)
{
	for (uint32_t i = 0; is_refused(round, error); i++) {
		if (!audit_setting(round->algorithm, i, setting))
			return false;
		round->params = setting;
	}
	return true;
}

int audit_run(const struct audit *audit, enum rule rule, struct error *error)
{
	const struct wm_algorithm *algorithm = audit->algorithm;
	struct round usual = { .algorithm = algorithm,
			       .cpu = audit->cpu,
			       .receiver =
				       TWO_ENDED_KINDS >> algorithm->kind & 1 ? algorithm : NULL,
			       .files = audit_files,
			       .shape = audit_shapes,
			       .let_crash = audit->let_crash,
			       .whereabouts = audit->whereabouts,
			       .tag = AUDIT_TAG,
			       .receiver_tag = AUDIT_TAG };
	char setting[SETTING_SIZE];
	int r = 0;

	/* The self-test tells a missing file from defaults that do not work. */
	if (!find_settings(&usual, setting, error))
		return selftest_run(algorithm, error);
	if (rule == RULE_CONTRACT)
		return audit_contract(&usual, error);
	if (rule == RULE_PARAMETERS)
		return audit_parameters(&usual, error);
	if (rule == RULE_DETERMINISM)
		r = audit_determinism(&usual, error);
	else if (rule == RULE_CONCURRENCY)
		r = audit_concurrency(&usual, error);
	else if (audit->peer)
		r = audit_agreement(&usual, audit->peer, error);
	return r < 0 ? error_prefix(error, "%s %s", kind_name(algorithm->kind), algorithm->driver)
		     : r;
}
