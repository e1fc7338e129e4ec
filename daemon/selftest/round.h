/* One pass of an algorithm through the checks of its kind, under chosen conditions. */
#ifndef SELFTEST_ROUND_H
#define SELFTEST_ROUND_H

#include "selftest/checkup.h"

/* Anything but the first two may be left zero. */
struct round {
	const struct wm_algorithm *algorithm;
	uint32_t cpu;

	const struct wm_algorithm
		*receiver; /* decodes what `algorithm` made, in an instance apart */
	const char *params;
	const struct named_file *files;
	const struct checkup_shape *shape;
	const struct checkup_shape *warm_up; /* goes through the same instances first */
	uint64_t seed;
	uint32_t threads;
	enum fence_side fence; /* only with one thread */
	bool let_crash;	       /* leave a fault at the fence to a debugger */
	struct whereabouts *whereabouts;
	uint32_t tag;
	uint32_t receiver_tag;
};

/* Gives 0 with a hash of all that the algorithm made of sound input, which is 0 if it declined
 * everything. ERROR_OPTION means that it refused the parameters. */
int round_run(const struct round *round, uint64_t *digest, struct error *error);

#endif
