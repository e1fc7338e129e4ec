/* Decodes a demultiplexer's pictures, and sends them to the job. */
#ifndef AV_PICTURES_H
#define AV_PICTURES_H

#include <libavcodec/avcodec.h>

#include "av/demux.h"

struct pictures {
	struct demux *demux;
	AVCodecContext *decoder;
	struct SwsContext *converter;
	bool has_ended;
	bool has_warned;

	struct av_picture told; /* to the job */
	uint8_t *packed;
	unsigned int packed_room;
};

void pictures_open(struct pictures *pictures, struct demux *demux);
void pictures_close(struct pictures *pictures);

/* The next one, for the caller to free, with its time or AV_NOPTS_VALUE as `pts`. NULL at the end,
 * or if the queue has too few packets. */
AVFrame *pictures_decode(struct pictures *pictures);

/* The rate at which to send them, once the first is decoded. */
AVRational pictures_rate(const struct pictures *pictures);

/* Sends the frame's format, if the job does not have it yet. */
void pictures_announce(struct pictures *pictures, const AVFrame *frame, AVRational rate);
void pictures_send(struct pictures *pictures, const AVFrame *frame, uint32_t flags);

#endif
