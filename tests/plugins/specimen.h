/* The dull parts of a test plugin that has no parameters. Its `self` is the host. */
#ifndef TESTS_SPECIMEN_H
#define TESTS_SPECIMEN_H

#include <wavemend/plugin.h>

#include "common/common.h"

static inline int32_t specimen_create(const struct wm_host *host,
				      UNUSED const struct wm_value *values, void **self)
{
	*self = (void *)host;
	return 0;
}

static inline void specimen_destroy(UNUSED void *self)
{
}

/* The fields of a struct wm_algorithm, all but create. */
#define SPECIMEN_FIELDS(KIND, word, table)                                                      \
	.struct_size = sizeof(struct wm_algorithm), .kind = WM_KIND_##KIND, .name = (word),     \
	.driver = (word), .summary = "A specimen for the tests", .revision = 1, .ops = (table), \
	.destroy = specimen_destroy

/* A module whose one algorithm is called "wrong". */
#define WRONG_MODULE(KIND, table, traits)                                                 \
	static const struct wm_algorithm wrong = { SPECIMEN_FIELDS(KIND, "wrong", table), \
						   .offers = (traits),                    \
						   .create = specimen_create };           \
	WM_MODULE(&wrong)

#endif
