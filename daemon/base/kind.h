/* The kinds of algorithm and their places in a job, their traits, and the rules that they keep. */
#ifndef BASE_KIND_H
#define BASE_KIND_H

#include <stdbool.h>
#include <wavemend/payload.h>

#define KIND_COUNT  (WM_KIND_PAYLOAD + 1)
#define TRAIT_COUNT 8

enum kind_flag {
	KIND_STAGE = 1 << 0,		/* a pipeline has one at most, and its header names it */
	KIND_ESSENTIAL = 1 << 1,	/* a stage that its pipeline cannot do without */
	KIND_DECODES = 1 << 2,		/* a stage that a receiver runs too */
	KIND_RECEIVERS_CHOICE = 1 << 3, /* leaves no trace in the stream, so any will do */
	KIND_CHAINED = 1 << 4,		/* several act in turn on the link, outside the pipeline */
	KIND_PICTURES = 1 << 5,		/* a stage that a pipeline for a payload alone lacks */
};

const char *kind_name(enum wm_kind kind);

/* Whether the kind has all of these flags. */
bool kind_is(enum wm_kind kind, unsigned int flags);

#define for_each_kind(kind, flags)                                 \
	for (enum wm_kind kind = 0; (kind) < KIND_COUNT; (kind)++) \
		if (kind_is(kind, flags))

/* By bit number. */
extern const char *const trait_names[TRAIT_COUNT];

extern const char *const rank_names[WM_RANKS];

/* In the order in which `wavemendctl check` tries them. Only the last needs a second driver. */
enum rule {
	RULE_CONTRACT,
	RULE_PARAMETERS,
	RULE_DETERMINISM,
	RULE_CONCURRENCY,
	RULE_AGREEMENT,
	RULE_COUNT,
};

extern const char *const rule_names[RULE_COUNT];

/* The kind, or -1. */
int kind_from_name(const char *name);

/* Whether this can name an algorithm, a driver or a parameter. */
bool name_is_valid(const char *name);

#endif
