/* Headers and groups for the link layer's tests. */
#ifndef TESTS_LINK_SAMPLE_H
#define TESTS_LINK_SAMPLE_H

#include <string.h>

#include "link/bits.h"
#include "link/header.h"
#include "tests/support/support.h"

#define LINK_SUITE(name) TestSuite(name, .timeout = 600)

/* From `least` to `most`. */
uint32_t random_between(uint64_t *seed, uint32_t least, uint32_t most);

/* As the broadcast profile would make. For the caller to free. */
struct group_header *sample_header(void);

/* A group with that header and a random coded part. */
struct sample {
	struct framing framing;
	uint8_t *coded;
	uint8_t *frames;
};

#define AUTO_SAMPLE CLEANUP(sample_release)

struct sample sample_group(uint32_t frame_size, uint32_t budget, const struct hazard *hazard);
void sample_release(struct sample *sample);

#endif
