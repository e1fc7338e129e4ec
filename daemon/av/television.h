/* What a hardware decoder needs of a transport stream, beyond what libavformat gives it. */
#ifndef AV_TELEVISION_H
#define AV_TELEVISION_H

#include <libavcodec/bsf.h>

#include "av/streams.h"

#define TS_PACKET_SIZE 188

/* How long before its time a packet is sent, by the PCR. Decoders have little room for sound. */
#define TS_DELAY (SOUND_SECOND * 6 / 100)

#define PCR_INTERVAL (SOUND_SECOND / 25)

struct television {
	AVBSFContext *filter;
	bool lacks_references;
	uint8_t continuity; /* of the pictures' last packet */
};

/* Before the muxer's header is written. */
void television_init(struct television *television, AVFormatContext *context,
		     const struct av_picture *picture);

/* Puts the true rate and aspect into a picture's headers. False if it must be left out. */
bool television_correct(struct television *television, AVPacket *picture, bool is_key);

/* Must see all the output, in whole packets. */
void television_observe(struct television *television, const uint8_t *data, size_t size);

/* The PCR rides with the pictures. This sends it by itself for a time that has none. */
void television_keep_time(const struct television *television, AVIOContext *io, int64_t from,
			  int64_t until);

#endif
