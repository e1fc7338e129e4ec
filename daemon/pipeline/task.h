/* What a job asks of the pipeline for one group, and what it gets back. These are plain data,
 * which the job and its worker share in memory. */
#ifndef PIPELINE_TASK_H
#define PIPELINE_TASK_H

#include <wavemend/channel.h>

#include "link/frame.h"
#include "media/video.h"

#define CHAIN_MAX 4

struct encode_task {
	struct wm_format format;
	struct video_tags tags;
	struct prefix prefix; /* which group it is */
	uint64_t offset;      /* of its pictures */
	uint64_t budget;      /* in bytes */
	uint32_t set;	      /* groups of one set pool their budgets */
	bool may_skip; /* if the header does not fit, send a bare prefix instead of failing */

	struct encode_result {
		uint64_t bytes;
		uint64_t source_bytes;
		uint32_t link_frames;
		bool skipped;
		bool starved; /* there was something to send, and no room for any of it */
		double code_rate;
		double distortion; /* predicted; negative if unknown */
	} result;
};

struct channel_task {
	struct wm_channel_state states[CHAIN_MAX];
	uint64_t offset; /* of the group's link frames */
	uint64_t size;

	struct channel_result {
		uint64_t size;
		uint64_t frames;
		uint64_t frames_lost;
		uint64_t bits; /* in the frames that were not lost */
		uint64_t bits_flipped;
	} result;
};

/* Models that are chained must not draw the same numbers. */
static inline void channel_states_init(struct wm_channel_state states[CHAIN_MAX], uint64_t seed,
				       double code_rate)
{
	for (uint64_t i = 0; i < CHAIN_MAX; i++)
		states[i] = (struct wm_channel_state){ .struct_size = sizeof(states[i]),
						       .seed = seed ^ i << 60,
						       .code_rate = code_rate };
}

/* Lets many runs over one group skip the reconstruction when they recover the same bytes. */
enum memo {
	MEMO_NONE,
	MEMO_KEEP,
	MEMO_REUSE, /* the output still holds the pictures of the call before */
};

struct decode_task {
	uint64_t offset; /* of the group's link frames */
	uint64_t size;
	uint8_t dropped[WM_MAX_SUBSTREAMS / 8];
	uint32_t history; /* which of the decoder's memories of earlier groups applies */
	bool fresh;	  /* forget that memory first */
	bool forget;	  /* and afterwards, as no group follows */
	bool unconcealed; /* by concealment or by a source model */
	enum memo memo;

	/* Resend failed packets from these undamaged frames, through this channel. */
	bool arq;
	struct channel_task resend;

	struct decode_result {
		uint64_t packets;
		uint64_t packets_failed;
		uint64_t packets_resent;
		uint64_t substreams;
		uint64_t substreams_cut;
		uint64_t bytes_sent;
		uint64_t bytes_usable;
		bool reused;
	} result;
};

/* No group is larger on the link, whatever its budget: that is room for noise at rate 1/4 with
 * two thirds parity. */
static inline uint64_t group_max_bytes(const struct wm_format *format, uint32_t frames)
{
	const uint64_t bytes = 16 * (uint64_t)format_frame_size(format) * frames + (256 << 10);

	return bytes < 1u << 29 ? bytes : 1u << 29;
}

#endif
