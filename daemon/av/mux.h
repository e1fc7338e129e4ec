/* Writes the job's pictures and packets as Matroska, NUT or MPEG-TS. */
#ifndef AV_MUX_H
#define AV_MUX_H

#include "av/protocol.h"

/* From TRACKS to END. */
void mux_serve(const struct av_output *output);

#endif
