/* The dull parts of a test plugin that has no parameters. Its `self` is the host. */
#ifndef TESTS_SPECIMEN_H
#define TESTS_SPECIMEN_H

#include <wavemend/plugin.h>

#include "common/common.h"

/* The fields that every struct wm_algorithm has. */
#define SPECIMEN_FIELDS(KIND, word, table)                                                  \
	.struct_size = sizeof(struct wm_algorithm), .kind = WM_KIND_##KIND, .name = (word), \
	.driver = (word), .summary = "A specimen for the tests", .revision = 1, .ops = (table)

/* A module whose one algorithm is called "wrong". */
#define WRONG_MODULE(KIND, table, traits)                                                 \
	static const struct wm_algorithm wrong = { SPECIMEN_FIELDS(KIND, "wrong", table), \
						   .offers = (traits) };                  \
	WM_MODULE(&wrong)

#endif
