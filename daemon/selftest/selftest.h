/* Each kind's contract, as quick checks on tiny inputs that any plugin can be put through. */
#ifndef SELFTEST_SELFTEST_H
#define SELFTEST_SELFTEST_H

#include <wavemend/module.h>

#include "base/error.h"

/* Tries an algorithm whose declaration is sound, with its default parameters, on the calling
 * thread. The error names the algorithm and the rule that it broke. */
int selftest_run(const struct wm_algorithm *algorithm, struct error *error);

#endif
