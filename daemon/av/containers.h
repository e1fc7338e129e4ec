/* The containers that we write, and what each can hold. */
#ifndef AV_CONTAINERS_H
#define AV_CONTAINERS_H

#include "av/streams.h"

const char *container_title(enum container container);

/* The one that was asked for, or for CONTAINER_AUTO the one that suits. */
enum container container_choose(const struct av_output *output, const struct tracks *tracks);

bool container_holds(enum container container, const struct av_output *output,
		     const struct track *track);

/* A muxer whose one stream is the pictures. */
AVFormatContext *container_new(enum container container, const struct av_output *output);

/* NULL if this FFmpeg lacks the codec, and the muxer is then of no more use. */
AVStream *container_add_track(AVFormatContext *context, const struct track *track);

/* Gives a packet, timed in ticks, the form that the container wants. */
void container_adapt(enum container container, const AVStream *stream, enum AVCodecID original,
		     AVPacket *packet);

#endif
