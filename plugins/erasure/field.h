/* Linear combinations of lanes over GF(256), on ISA-L's kernels. */
#ifndef ERASURE_FIELD_H
#define ERASURE_FIELD_H

#include <stdint.h>

#define FIELD_ORDER	   255 /* of the multiplicative group; also the most lanes in a block */
#define PRODUCT_TABLE_SIZE 32  /* bytes in which ISA-L describes a multiplication */

struct field {
	uint32_t cpu;
	uint8_t log[FIELD_ORDER + 1]; /* 0 has the logarithm 0, so it drops out of a product */

	/* By logarithm, and three times round, so that sums of logarithms need no reduction. */
	uint8_t products[3 * FIELD_ORDER][PRODUCT_TABLE_SIZE];
};

/* Some lanes of a block, each with its own element of the field and a scale factor. */
struct lane_set {
	uint32_t count;
	uint8_t point[FIELD_ORDER];
	uint8_t log_scale[FIELD_ORDER];
	uint8_t *bytes[FIELD_ORDER];
};

void field_init(struct field *field, uint32_t cpu);

/* Sets `size` bytes of each target t to the sum, over the sources s, of
 * bytes(s) * scale(s) / (scale(t) * (point(s) + point(t))). No two points are the same. */
void field_combine(const struct field *field, const struct lane_set *sources,
		   const struct lane_set *targets, uint32_t size);

#endif
