/* Each kind's contract, as quick checks on tiny inputs that any plugin can be put through. */
#ifndef SELFTEST_SELFTEST_H
#define SELFTEST_SELFTEST_H

#include <stdbool.h>
#include <wavemend/module.h>

#include "base/error.h"

/* Tries an algorithm whose declaration is sound, with its default parameters, on the calling
 * thread. The error names the algorithm and the rule that it broke. */
int selftest_run(const struct wm_algorithm *algorithm, struct error *error);

/* Whether it asks for its self-test to wait for its first use. This runs plugin code. */
bool selftest_is_slow(const struct wm_algorithm *algorithm);

#endif
