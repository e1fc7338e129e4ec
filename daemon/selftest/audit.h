/* The long form of the self-test, which `wavemendctl check` runs one rule at a time. */
#ifndef SELFTEST_AUDIT_H
#define SELFTEST_AUDIT_H

#include "base/kind.h"
#include "selftest/round.h"

struct audit {
	const struct wm_algorithm *algorithm; /* whose declaration is sound */
	const struct wm_algorithm *peer;      /* for RULE_AGREEMENT: another driver of its name */
	uint32_t cpu;
	bool let_crash;			 /* leave a fault at a guard page to a debugger */
	struct whereabouts *whereabouts; /* shows AUDIT_TAG and AUDIT_PEER_TAG; may be NULL */
};

/* Gives 1 if the rule is kept, 0 if it does not apply, or an error that says how it was broken.
 * Nothing else may run in the process meanwhile, and after an error nothing should. */
int audit_run(const struct audit *audit, enum rule rule, struct error *error);

#endif
