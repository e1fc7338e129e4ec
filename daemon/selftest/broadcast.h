/* A small MPEG transport stream, so that a payload which parses one has its parser tried. */
#ifndef SELFTEST_BROADCAST_H
#define SELFTEST_BROADCAST_H

#include "selftest/checkup.h"

#define BROADCAST_PACKET 188

/* Tables, clock references, sound, three types of H.264 picture, bulk data and null packets. The
 * headers are right, and what they carry is noise. */
const uint8_t *broadcast_make(struct checkup *checkup, uint32_t packets);

#endif
