/* The dull parts of a test plugin that has no parameters. Its `self` is the host. */
#ifndef TESTS_SPECIMEN_H
#define TESTS_SPECIMEN_H

#include <string.h>
#include <wavemend/plugin.h>

#include "common/common.h"

/* The fields that every struct wm_algorithm has. */
#define SPECIMEN_FIELDS(KIND, word, table)                                                  \
	.struct_size = sizeof(struct wm_algorithm), .kind = WM_KIND_##KIND, .name = (word), \
	.driver = (word), .summary = "A specimen for the tests", .revision = 1, .ops = (table)

/* For an FEC that sends its packets as they are. */
static inline uint32_t uncoded_bits(UNUSED void *self, UNUSED uint32_t code, uint32_t size)
{
	return 8 * size;
}

static inline int32_t encode_uncoded(UNUSED void *self, struct wm_packet *const *packets,
				     uint32_t count)
{
	for (uint32_t i = 0; i < count; i++)
		memcpy(packets[i]->bits, packets[i]->data, packets[i]->size);
	return 0;
}

/* For a channel that tells of no damage. */
static inline int32_t describe_clean(UNUSED void *self, UNUSED uint32_t frames,
				     UNUSED double code_rate,
				     UNUSED struct wm_conditions *conditions)
{
	return 0;
}

/* A module whose one algorithm is called "wrong". */
#define WRONG_MODULE(KIND, table, traits)                                                 \
	static const struct wm_algorithm wrong = { SPECIMEN_FIELDS(KIND, "wrong", table), \
						   .offers = (traits) };                  \
	WM_MODULE(&wrong)

#endif
