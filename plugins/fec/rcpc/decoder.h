/* Decodes packets by the cheapest means that works: inversion, Viterbi, then the list. */
#ifndef RCPC_DECODER_H
#define RCPC_DECODER_H

#include <wavemend/fec.h>

#include "code.h"
#include "common/crc.h"
#include "list.h"
#include "margins.h"
#include "viterbi.h"

/* What the threads share, and only read. */
struct scheme {
	struct code codes[CODES]; /* by wm_packet.code */
	struct crc crc;
	uint32_t list_length;
	viterbi_fn *viterbi; /* NULL for the scalar reference */
	margins_fn *margins;
};

/* One thread's memory. Starts zeroed. */
struct decoder {
	const struct scheme *scheme;
	struct scratch values; /* a packet's soft values for each lane, `pitch` apart */
	size_t pitch;
	struct scratch rows;
	struct scratch survivors;
	struct scratch margins;
	struct list list;
	uint8_t messages[LANES][MAX_MESSAGE];
};

/* Makes room for packets of up to `size` source bytes, or returns false. */
bool decoder_reserve(struct decoder *decoder, const struct scheme *scheme, uint32_t size);
void decoder_release(struct decoder *decoder);

void decoder_run(struct decoder *decoder, struct wm_packet *const *packets, uint32_t count);

#endif
