/* The encoder's search for trellis-coded indices. */
#ifndef ZEROBLOCK_TRELLIS_H
#define ZEROBLOCK_TRELLIS_H

#include "substream.h"

/* Gives a surveyed substream its blocks, with their indices, and sets its `lengths`. */
void trellis_quantise(struct substream *stream);

#endif
