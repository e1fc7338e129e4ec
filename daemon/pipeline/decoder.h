/* One group's link frames in, its units out. */
#ifndef PIPELINE_DECODER_H
#define PIPELINE_DECODER_H

#include "pipeline/protect/recovery.h"
#include "pipeline/source-coder.h"

struct decoder;

/* What decoder_decode() works on. */
struct decoding {
	const struct pipeline *pipeline; /* as the group's header asks */
	const uint8_t *frames;
	uint8_t *units; /* and after them any payload, as a payload_task wants it */
	size_t capacity;

	/* For retransmission. */
	struct chain *chain;
	const uint8_t *sent;
};

/* NULL if memory ran out. */
struct decoder *decoder_new(const struct source_decoder *source);
void decoder_free(struct decoder *decoder);

/* ERROR_INPUT means that the header is lost or absurd. */
int decoder_decode(struct decoder *decoder, const struct decoding *decoding,
		   struct decode_task *task, struct error *error);

/* Stops short of decoding, with soft values in every packet. `*recovery` lasts until the next call.
 */
int decoder_soften(struct decoder *decoder, const struct decoding *decoding,
		   const struct decode_task *task, const struct recovery **recovery,
		   struct error *error);

#endif
