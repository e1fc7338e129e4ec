/* What decode, simulate and receive have in common: the decoder that a stream's headers ask for,
 * with the algorithms that the user named, the overrides, laid over it. */
#ifndef JOB_WORKER_STREAM_DECODER_H
#define JOB_WORKER_STREAM_DECODER_H

#include "job/worker/configuration.h"
#include "job/worker/worker.h"
#include "link/assembly.h"
#include "pipeline/task.h"

/* Starts zeroed. */
struct stream_decoder {
	struct arrival arrival;				/* the open group */
	struct header_algorithm algorithms[KIND_COUNT]; /* of the last header that was followed */
	uint32_t unheeded;  /* kinds for which the user was told that a choice does not apply */
	uint32_t histories; /* how many runs and sources keep a soft decoder's memory */
};

/* Where a group's link frames are, and where its units go. */
struct decode_buffers {
	const struct shared *frames;
	struct shared *units;

	/* For retransmission, or NULL. */
	struct stage_list *channel;
	const struct shared *sent;
};

/* Checks the overrides' parameters, and rewrites their specs as the worker understood them. */
int overrides_check(struct worker *worker, struct configuration *configuration,
		    struct error *error);

/* Recovers the header of the group in these link frames. ERROR_INPUT if it is lost, ERROR_LIMIT if
 * it asks for too much. */
int stream_decoder_open(struct stream_decoder *decoder, const uint8_t *frames, size_t size,
			struct error *error);

/* The same for an assembled group, whose frames it copies to where a worker can see them. */
int stream_decoder_load(struct stream_decoder *decoder, const struct assembly *group,
			struct shared *copy, struct error *error);

/* Fails if the last header that was followed leaves no room for this override. */
int stream_decoder_check_override(const struct stream_decoder *decoder, enum wm_kind kind,
				  const char *spec, struct error *error);

/* Gives the configuration a new coder for that header. On failure it has none. */
int stream_decoder_resolve(struct stream_decoder *decoder, struct configuration *configuration,
			   struct error *error);

/* Makes the configuration's coder fit the open group. Returns 1 if it had to change. */
int stream_decoder_follow(struct stream_decoder *decoder, struct configuration *configuration,
			  struct error *error);

/* A task for the open group, with the substreams dropped that the settings say. */
void stream_decoder_task(const struct stream_decoder *decoder, const struct settings *settings,
			 struct decode_task *task);

/* Decodes the open group, which is at task->offset of the frames. */
int stream_decoder_run(const struct stream_decoder *decoder, struct worker *worker,
		       struct stage_list *coder, struct decode_task *task,
		       const struct decode_buffers *buffers, struct error *error);

/* Tells the supervisor of a decoder's modules and pipeline. */
void decoding_announce(const struct configuration *configuration);

#endif
