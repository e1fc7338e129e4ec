/* Transport streams for the tests: built packet by packet, or made by FFmpeg. */
#ifndef TESTS_MPEGTS_STREAM_H
#define TESTS_MPEGTS_STREAM_H

#include "tests/support/run.h"

#define PACKET	 188
#define NULL_PID 0x1fff
#define PCR_HZ	 INT64_C(27000000)
#define NO_PCR	 (-1)

#define PMT_PID	  0x20
#define VIDEO_PID 0x100 /* as FFmpeg has them */
#define SOUND_PID 0x101

#define AUTO_STREAM CLEANUP(stream_release) struct stream

/* Starts zeroed. */
struct stream {
	uint8_t *data;
	size_t size;
	size_t capacity;
	uint8_t counters[NULL_PID + 1];
	uint64_t random;
};

void stream_release(struct stream *stream);

/* Each of these adds to the stream, and returns the first byte that it added. */
uint8_t *add_bytes(struct stream *stream, const void *data, size_t size);
uint8_t *add_noise(struct stream *stream, size_t size);
uint8_t *add_null(struct stream *stream);
uint8_t *add_pcr(struct stream *stream, uint32_t pid, int64_t pcr);

/* Stuffs the adaptation field if the payload is short. With NULL, it is noise with no zeros. */
uint8_t *add_packet(struct stream *stream, uint32_t pid, bool start, const void *payload,
		    size_t size);

/* Of `packets` packets, with `head` and then noise. The first has an adaptation field. Video has
 * no stated length. */
uint8_t *add_pes(struct stream *stream, uint32_t pid, uint8_t id, int64_t pts, const void *head,
		 size_t head_size, uint32_t packets);

/* `entries` are as in the table. */
void add_pmt(struct stream *stream, const uint8_t *entries, size_t size);
void add_video_pmt(struct stream *stream, uint8_t type);

/* Three seconds of small pictures with sound at a fixed rate, also left as in.ts. */
void make_with_ffmpeg(struct stream *stream, const char *video_options);

uint32_t pid_of(const uint8_t *packet);
int64_t pcr_of(const uint8_t *packet);

/* Of the packets with a payload. */
uint32_t count_packets(const struct stream *stream, uint32_t pid);
uint32_t count_counter_errors(const struct stream *stream);

#endif
