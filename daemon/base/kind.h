/* The names of the kinds of algorithm, of their traits, and of the rules that they must keep. */
#ifndef BASE_KIND_H
#define BASE_KIND_H

#include <stdbool.h>
#include <wavemend/module.h>

#define KIND_COUNT  (WM_KIND_MRF + 1)
#define TRAIT_COUNT 8

extern const char *const kind_names[KIND_COUNT];

/* By bit number. */
extern const char *const trait_names[TRAIT_COUNT];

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
