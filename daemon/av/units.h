/* Makes units of an input: pictures at a constant rate, each with the packets that play with it. */
#ifndef AV_UNITS_H
#define AV_UNITS_H

#include "av/protocol.h"

/* From the input's start to its END. */
void units_send_all(const struct av_input *input);

#endif
