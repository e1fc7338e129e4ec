/* What a job asks of the pipeline for one group, and what it gets back. These are plain data,
 * which the job and its worker share in memory. */
#ifndef PIPELINE_TASK_H
#define PIPELINE_TASK_H

#include <wavemend/channel.h>

#include "link/content.h"
#include "link/header.h"

#define CHAIN_MAX 4

struct encode_task {
	struct content content;
	struct prefix prefix;	    /* which group it is */
	struct group_timing timing; /* with the whole batch's time on the link */
	uint64_t offset;	    /* of its units */
	uint64_t budget;	    /* in bytes */
	uint32_t set;		    /* groups of one set pool their budgets */
	bool may_skip; /* if the header does not fit, send a bare prefix instead of failing */

	/* If it has a payload, which is packed. */
	uint64_t payload_offset;
	uint32_t weights[WM_RANKS];
	uint64_t savings; /* that it may spend beyond its budget, to be safe */
	uint64_t limit;	  /* that it may grow to, to fit at all; 0 to shed what does not fit */

	struct encode_result {
		uint64_t bytes;
		uint64_t granted; /* its part of the batch's budgets, and so of that time */
		uint64_t source_bytes;
		uint32_t link_frames;
		uint32_t frame_size;
		uint32_t payload_sent;
		double risk; /* of losing some of a payload, on the design's good end */
		bool skipped;
		bool starved; /* there was something to send, and no room for any of it */
		double code_rate;
		double distortion; /* predicted; negative if unknown */
	} result;
};

/* Of its units in memory. */
static inline uint64_t encode_task_size(const struct encode_task *task)
{
	return content_size(&task->content, task->prefix.pictures);
}

/* The most that it may come to on the link. */
static inline uint64_t encode_task_most(const struct encode_task *task)
{
	return task->limit > task->budget ? task->limit : task->budget;
}

/* Unless they overlap, the groups of a batch take turns on the link, each for as long as its part
 * of the budgets. The worker needs that for the headers, and the job for sending. */
static inline void encode_tasks_share_time(struct encode_task *tasks, uint32_t count)
{
	double before = 0, total = 0;

	for (uint32_t i = 0; i < count; i++)
		total += (double)tasks[i].result.granted;
	for (uint32_t i = 0; total > 0 && i < count; i++) {
		struct group_timing *timing = &tasks[i].timing;
		const double own = (double)tasks[i].result.granted;

		if (!tasks[i].prefix.overlaps) {
			timing->departure += timing->spread * before / total;
			timing->spread *= own / total;
		}
		before += own;
	}
}

struct channel_task {
	struct wm_channel_state states[CHAIN_MAX];
	uint64_t offset; /* of the group's link frames */
	uint64_t size;

	/* Frames of several groups each have a code rate, from this one on in a list of doubles. */
	bool is_mixed;
	uint64_t first_rate;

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
	MEMO_REUSE, /* the output still holds the units of the call before */
};

struct decode_task {
	uint64_t offset; /* of the group's link frames */
	uint64_t size;
	struct packed_header header; /* as the job recovered it from them */
	uint8_t dropped[WM_MAX_SUBSTREAMS / 8];
	uint32_t history;  /* which of the decoder's memories of earlier groups applies */
	bool fresh;	   /* forget that memory first */
	bool forget;	   /* and afterwards, as no group follows */
	bool unconcealed;  /* by concealment or by a source model */
	bool payload_only; /* the pictures are not wanted */
	bool undecoded;	   /* the units are to be those of video/coded.h */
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
		bool payload_is_damaged;
	} result;
};

/* One call of a payload plugin. Times are in microseconds. */
struct payload_task {
	uint64_t offset; /* of its input */
	uint64_t size;
	uint32_t memory_size;
	uint64_t out_offset;
	int64_t duration;
	bool is_final; /* urgent, last or a gap, as the call has it */

	/* For unpacking. The input is what was sent of the ranks, and after that, if it is damaged,
	 * a byte for each that says whether it is sound. */
	uint32_t sizes[WM_RANKS];
	bool is_damaged;
	int64_t hold;
	int64_t delay; /* of every chunk */

	/* The next memory follows the output. If the two do not fit, neither is written. */
	struct payload_result {
		uint64_t size;
		uint32_t memory_size;
		uint32_t sizes[WM_RANKS];
		uint32_t weights[WM_RANKS]; /* that were packed, or delivered */
		uint32_t lost[WM_RANKS];
	} result;
};

static inline bool decode_task_drops(const struct decode_task *task, uint32_t substream)
{
	return task->dropped[substream / 8] >> substream % 8 & 1;
}

#endif
