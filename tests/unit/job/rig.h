/* What the job's tests share: a stand-in for the supervisor, and a comparison of times. */
#ifndef TESTS_JOB_RIG_H
#define TESTS_JOB_RIG_H

#include <math.h>

#include "base/message.h"
#include "tests/support/support.h"

#define assert_near(value, expected, tolerance)                                                  \
	cr_assert(fabs((double)(value) - (expected)) <= (tolerance), "%s is %g, not %g", #value, \
		  (double)(value), (double)(expected))
#define assert_same(value, expected) assert_near(value, expected, 1e-9)

/* How many messages of this type the job has sent, and the last of them. */
size_t told_count(const char *type);
const json_t *told_last(const char *type);

/* The registry has any driver that is asked for, in one module. This loads that anew. */
void reload_module(void);

/* Drivers that were resolved and not released. */
unsigned int drivers_held(void);

#endif
