/* Groups of units in, link frames out. */
#ifndef PIPELINE_ENCODER_H
#define PIPELINE_ENCODER_H

#include "pipeline/source-coder.h"

struct encoder;

/* Borrows the pipeline and the channel that it is to protect for. */
int encoder_new(const struct source_encoder *source, const struct pipeline *pipeline,
		const struct chain *design, uint32_t frame_size, struct encoder **encoder,
		struct error *error);
void encoder_free(struct encoder *encoder);

/* Refuses a group that encoder_encode() would refuse whatever its data. */
int encoder_check(struct encoder *encoder, struct encode_task *task, struct error *error);

/* Writes the groups in order. `out` has room for their budgets, and a bare prefix for each. */
int encoder_encode(struct encoder *encoder, struct encode_task *tasks, uint32_t count,
		   const uint8_t *units, uint8_t *out, struct error *error);

#define ENCODER_SKIPPED_SIZE (PREFIX_SIZE + 1)

#endif
