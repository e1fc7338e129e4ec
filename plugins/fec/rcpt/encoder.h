/* The turbo encoder. */
#ifndef RCPT_ENCODER_H
#define RCPT_ENCODER_H

#include "code.h"

/* What eight steps give: the next state, times 256, plus the parity bits. The code is linear, so
 * that is the exclusive or of what the state and the input byte give alone. */
struct encoder {
	uint32_t memory;
	uint16_t by_state[MAX_STATES];
	uint16_t by_input[256];
};

void encoder_init(struct encoder *encoder, uint32_t memory);

/* `bits` starts with the message, and gets the rest of the packet. `interleaver` is scratch. */
void encoder_run(const struct encoder *encoder, struct interleaver *interleaver,
		 const struct shape *shape, uint8_t *bits);

#endif
