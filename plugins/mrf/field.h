/* The 3D-MRF's soft-in soft-out source decoder for one bit plane: Section III-C of the paper. */
#ifndef MRF_FIELD_H
#define MRF_FIELD_H

#include "mrf/betas.h"
#include "mrf/decide.h"
#include "mrf/motion.h"

struct field {
	struct extent extent;
	const struct vector *vectors;
	struct layer current;
	struct layer previous; /* NULLs without a temporal term */
	struct betas betas;
	double previous_spatial; /* that frame's own beta */

	/* What the frame before `previous` said of it. On the last pass it is replaced with what
	 * `previous` says of `current`, and `previous` is told nothing more. NULL if never used. */
	int8_t *buffer;
	bool last;
};

/* The bytes that field_infer() needs to work in. */
size_t field_scratch_size(struct extent extent);

/* Fills the extrinsic beliefs. */
void field_infer(const struct wm_host *host, const struct field *field, void *scratch);

#endif
