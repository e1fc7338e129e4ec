/* Encodes one substream, which has been surveyed. Each call sets `failed` if memory runs out. */
#ifndef ZEROBLOCK_ENCODE_H
#define ZEROBLOCK_ENCODE_H

#include "substream.h"

/* Starts afresh, with the substream's quantiser. */
void encoder_start(struct substream *stream);

/* Goes on until the stage `end`, or to the end of the band in which it has added `quota` bytes. */
void encoder_continue(struct substream *stream, uint32_t end, uint64_t quota);

void encoder_deliver(struct substream *stream, const struct wm_volume *volume,
		     struct wm_substream *substream);

static inline bool encoder_is_complete(const struct substream *stream)
{
	return stream->stage == LAST_STAGE;
}

static inline size_t encoder_size(const struct substream *stream)
{
	return encoder_is_complete(stream) ? stream->encoder.size : range_settled(&stream->encoder);
}

#endif
