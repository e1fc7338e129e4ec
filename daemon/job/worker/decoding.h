/* What decode, simulate and receive have in common: following a stream's headers, and counting
 * its damage. */
#ifndef JOB_WORKER_DECODING_H
#define JOB_WORKER_DECODING_H

#include "job/worker/worker.h"
#include "link/arrival.h"
#include "pipeline/task.h"

struct tally {
	uint64_t groups;
	uint64_t groups_lost;
	uint64_t link_frames;
	uint64_t link_frames_lost;
	struct decode_result sum;
};

/* Starts zeroed. */
struct follower {
	struct arrival arrival;
	struct setup *setup; /* for `algorithms`, or NULL */
	struct header_algorithm algorithms[KIND_COUNT];
	uint32_t unheeded; /* kinds that the user was told the stream does not use as they wished */
	uint32_t histories; /* how many runs and sources keep a soft decoder's memory */
};

/* Checks the parameters of the algorithms that a decoder's settings name, and rewrites the specs
 * as the worker understood them. */
int decoding_check_wishes(struct worker *worker, struct settings *settings, json_t *data,
			  struct error *error);

/* Recovers the header of the group in these link frames. ERROR_INPUT if it is lost, ERROR_LIMIT if
 * it asks for too much. */
int follower_open(struct follower *follower, const uint8_t *frames, size_t size,
		  struct error *error);

/* The same, and copies them to where a worker can see them. */
int follower_load(struct follower *follower, const void *frames, size_t size, struct shared *copy,
		  struct error *error);

/* A setup for the last header that was recovered, with the settings' wishes laid over it. */
int follower_prepare(struct follower *follower, const struct settings *settings, json_t *data,
		     struct setup **setup, struct error *error);

/* Fails if the stream that is being followed leaves no room for this wish. */
int follower_check_wish(const struct follower *follower, enum wm_kind kind, const char *wish,
			struct error *error);

/* Makes follower->setup fit the header. Returns 1 if it had to change. */
int follower_follow(struct follower *follower, const struct settings *settings, json_t *data,
		    struct error *error);

/* Tells the supervisor of the pipeline. `channel` may be NULL. */
void follower_announce(const struct follower *follower, const struct setup *channel);

/* Decodes the open group, which is at task->offset of `in`. `channel` and `sent` are for
 * retransmission, or NULL. */
int follower_decode(struct follower *follower, struct worker *worker, struct decode_task *task,
		    const struct shared *in, struct shared *out, struct setup *channel,
		    const struct shared *sent, struct error *error);

/* A task for the open group, with the substreams dropped that the settings say. */
struct decode_task follower_task(const struct follower *follower, const struct settings *settings);

/* `result` is NULL for a group that could not be decoded. */
void tally_add(struct tally *tally, const struct arrival *arrival,
	       const struct decode_result *result);
void tally_report(const struct tally *tally, json_t *report);

/* `shown` has the frame counts, and `skipped` is the bytes that were not link frames. */
json_t *decoding_report(const struct tally *tally, const struct wm_format *format,
			const struct job_status *shown, uint64_t skipped, bool truncated);

#endif
