/* A packed payload as protection sees it: its ranks, end to end, start the first substream. */
#ifndef PIPELINE_PAYLOAD_PAYLOAD_H
#define PIPELINE_PAYLOAD_PAYLOAD_H

#include "pipeline/source-coder.h"

/* For a payload with no pictures. */
extern const struct source_encoder payload_encoder;
extern const struct source_decoder payload_decoder;

/* Takes the payload off the front of the first substream, and leaves it at `out` as a payload_task
 * wants it. There is room for twice header_payload_sent(). Returns whether it is damaged. */
bool payload_extract(const struct content *content, struct wm_received *first, uint8_t *out);

#endif
