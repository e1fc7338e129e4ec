/* An instance of the block coder. */
#ifndef BLOCK_BLOCK_H
#define BLOCK_BLOCK_H

#include <wavemend/entropy.h>

#include "common/curve.h"
#include "passes.h"

/* The coding of one forest. Level 0 lists the significant coefficients. */
struct progress {
	struct forest forest;
	uint8_t *states;
	struct array levels[MAX_LEVEL + 1];
	size_t old; /* how many coefficients were significant before this plane */

	/* The encoder's only; see survey.h. */
	struct array children[MAX_LEVEL + 1]; /* of each node in `levels`; they keep no count */
	uint8_t *lengths;
	int32_t *coarse;
};

/* The encoder has one for each substream, and the decoder for each thread. */
struct coder {
	_Alignas(SCRATCH_ALIGNMENT) struct progress colours[WM_MAX_PLANES];
	struct scratch maps;
	struct cursor cursor;
	struct sweep sweep;			/* of the cursor's pass */
	uint32_t found[4 * RUN + MAX_RAW_BITS]; /* the coefficients whose signs come next */
	bool failed;				/* memory ran out */

	/* The encoder's only. */
	struct range_encoder range;
	struct array bytes;
	struct curve curve;
	double distortion;
};

struct block {
	struct model model;
	const struct wm_host *host;
	uint32_t colours;
	struct land lands[WM_MAX_PLANES];
	struct scratch energies;
	struct coder *coders;
	uint32_t coder_count;
};

/* Divides the volume, and makes sure of so many coders. */
int32_t block_prepare(struct block *block, const struct wm_volume *volume,
		      const struct wm_partition *partition, uint32_t coders);
int32_t block_check(const struct block *block);

/* Readies a coder for a substream, with only the top nodes listed, and zeroed memory for a survey
 * if asked. */
bool coder_start(struct coder *coder, const struct block *block, uint32_t substream, bool surveyed);

void coder_end_pass(struct coder *coder, const struct block *block);

int32_t block_encode(void *self, const struct wm_volume *volume,
		     const struct wm_partition *partition, const struct wm_demand *demand,
		     struct wm_substream *const *substreams);
int32_t block_decode(void *self, struct wm_received *const *substreams,
		     const struct wm_partition *partition, struct wm_volume *volume);

#endif
