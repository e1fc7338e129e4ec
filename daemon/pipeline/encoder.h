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

/* Writes the groups in order. `out` has room for the most that they may come to, and a bare prefix
 * for each. `payloads` may be NULL if none has any. */
int encoder_encode(struct encoder *encoder, struct encode_task *tasks, uint32_t count,
		   const uint8_t *units, const uint8_t *payloads, uint8_t *out,
		   struct error *error);

#define ENCODER_SKIPPED_SIZE (PREFIX_SIZE + 1)

#endif
