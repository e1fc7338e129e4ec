/* One group's link frames in, pictures out. */
#ifndef PIPELINE_DECODER_H
#define PIPELINE_DECODER_H

#include "pipeline/analysis/chart.h"
#include "pipeline/host/chain.h"
#include "pipeline/pipeline.h"

struct decoder;

/* What decoder_decode() works on. */
struct decoding {
	const struct pipeline *pipeline; /* as the group's header asks */
	const uint8_t *frames;
	uint8_t *pictures;
	size_t capacity;

	/* For retransmission. */
	struct chain *chain;
	const uint8_t *sent;
};

struct decoder *decoder_new(void);
void decoder_free(struct decoder *decoder);

/* ERROR_INPUT means that the header is lost or absurd. */
int decoder_decode(struct decoder *decoder, const struct decoding *decoding,
		   struct decode_task *task, struct error *error);

/* Measures the group's iterative decoding against the pictures that were sent. */
int decoder_chart(struct decoder *decoder, const struct decoding *decoding, const uint8_t *source,
		  struct chart_task *task, struct error *error);

#endif
