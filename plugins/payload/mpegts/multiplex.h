/* What the sender has learnt of each PID, from the tables and from the packets themselves. */
#ifndef MPEGTS_MULTIPLEX_H
#define MPEGTS_MULTIPLEX_H

#include <wavemend/payload.h>

#include "framing.h"
#include "video.h"

#define MAX_STREAMS  512 /* PIDs at one time; the packets of any more count as junk */
#define MAX_PMT_SIZE 1024

#define LENGTH_UNKNOWN UINT32_MAX

enum role {
	ROLE_UNKNOWN,
	ROLE_ESSENTIAL, /* sound, subtitles, and the tables that a decoder needs */
	ROLE_VIDEO,
	ROLE_BULK,
	ROLES
};

struct pmt_reader {
	uint16_t size; /* 0 between sections */
	uint8_t data[MAX_PMT_SIZE];
};

/* Times are in microseconds. */
struct stream {
	uint16_t pid;
	uint8_t role;
	uint8_t has_sections;
	uint8_t random_access; /* its last unit had the flag */
	uint8_t counter;       /* of its last payload, with HAS_PAYLOAD once there has been one */
	uint32_t remaining;    /* bytes of its last PES packet or section */
	uint32_t unit_age;
	uint32_t idle;	 /* since it was last sent or listed */
	uint32_t listed; /* for this much longer, a PMT's word on its role holds */
	union {
		struct video video; /* with ROLE_VIDEO */
		struct pmt_reader pmt;
	};
};

/* pack()'s memory is this, up to the last stream in use. */
struct multiplex {
	uint32_t tag;
	uint32_t stream_count;
	struct framing framing;
	uint8_t started; /* some bytes have been packed */
	uint8_t carried; /* bytes of a packet that the last group cut short */
	uint8_t carry[MAX_STRIDE];
	struct stream streams[MAX_STREAMS];

	uint16_t index[PIDS]; /* into `streams`, from 1 */
};

/* Starts afresh if the memory makes no sense. It may be the one that multiplex_memory() gave. */
void multiplex_recall(struct multiplex *multiplex, struct wm_memory memory);

/* Lets `duration` pass, and forgets the PIDs that have gone. */
struct wm_memory multiplex_memory(struct multiplex *multiplex, int64_t duration);

/* Adds the PID if it is new. NULL if there are too many. */
struct stream *multiplex_stream(struct multiplex *multiplex, uint32_t pid);

/* Learns what it can of roles from one of the stream's packets. */
void multiplex_learn(struct multiplex *multiplex, struct stream *stream, const uint8_t *packet);

#endif
