/* The iterative decoder of one packet. */
#ifndef RCPT_DECODER_H
#define RCPT_DECODER_H

#include <wavemend/mrf.h>

#include "bcjr.h"
#include "code.h"
#include "common/crc.h"
#include "mend.h"

/* What all threads share. */
struct scheme {
	uint32_t memory;
	uint32_t iterations;
	bcjr_fn *bcjr;
	struct crc crc;
};

/* What is known about one encoder, in its own order. */
struct constituent {
	ROW_ALIGNED int16_t parity[MAX_BLOCK];
	ROW_ALIGNED int16_t extrinsic[MAX_BLOCK];
	struct edge starts;
	struct edge ends;
};

/* One thread's memory. It needs no initialising beyond decoder_init(). */
struct decoder {
	struct windows windows;
	struct mender mender;
	struct constituent constituents[ENCODERS];
	ROW_ALIGNED int16_t systematic[MAX_BLOCK];
	ROW_ALIGNED int16_t posterior[MAX_BLOCK];
	ROW_ALIGNED int16_t scratch[PASS_SCRATCH];
	int8_t values[8 * MAX_PACKET]; /* of hard decisions, or with a prior added */
	int8_t block[MAX_BLOCK + FILL_SLACK];
	uint8_t message[MAX_BLOCK / 8];
};

static inline void decoder_init(struct decoder *decoder)
{
	decoder->windows.rows = 0;
	decoder->mender = (struct mender){ 0 };
}

/* Sets the packet's `data` and `intact`. `interleaver` is scratch. */
void decoder_run(struct decoder *decoder, const struct scheme *scheme,
		 struct interleaver *interleaver, const struct shape *shape,
		 struct wm_packet *packet);

/* Sets `extrinsic`, which is beyond doubt if the CRC passes. */
void decoder_run_soft(struct decoder *decoder, const struct scheme *scheme,
		      struct interleaver *interleaver, const struct shape *shape,
		      const struct wm_siso_packet *siso);

#endif
