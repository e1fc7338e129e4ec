/* Reads a container into queues of packets, with their times on one timeline. */
#ifndef AV_DEMUX_H
#define AV_DEMUX_H

#include "av/streams.h"
#include "av/timeline.h"

struct queued_packet {
	struct queued_packet *next;
	AVPacket *packet;
};

struct packet_queue {
	struct queued_packet *first, *last;
};

struct demux {
	const struct av_input *input;
	int64_t position;
	AVIOContext *io;
	AVFormatContext *context;
	bool has_ended;

	AVStream *pictures;
	struct tracks tracks;
	const AVStream *streams[SOUND_MAX_TRACKS];

	struct timeline timeline;
	struct packet_queue queues[SOUND_MAX_TRACKS + 1]; /* numbered as the timeline's tracks */
	size_t queued;					  /* bytes in them all */
};

void demux_open(struct demux *demux, const struct av_input *input);
void demux_close(struct demux *demux);

/* Reads one more packet, which may be of no use, or finds the end. */
void demux_read(struct demux *demux);

/* A track's first packet, or NULL. The caller frees one that it takes. */
const AVPacket *demux_peek(const struct demux *demux, uint32_t track);
AVPacket *demux_take(struct demux *demux, uint32_t track);

#endif
