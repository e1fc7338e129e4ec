/* A receiver's decoder, which follows the stream, takes swaps between groups and outlasts a
 * plugin's faults. */
#ifndef JOB_LIVE_LIVE_DECODER_H
#define JOB_LIVE_LIVE_DECODER_H

#include "job/live/intake.h"
#include "job/live/patience.h"
#include "job/live/playout.h"
#include "job/live/swapper.h"
#include "job/live/workload.h"
#include "job/worker/stream-decoder.h"
#include "job/worker/unpacker.h"

struct live_decoder {
	struct swapper swapper; /* first, so that its rules find the rest */
	struct intake *intake;
	struct stream_decoder stream;
	struct patience patience;
	struct workload workload;
	struct channel_task channel;
	struct shared frames;
	struct shared damaged;
	struct shared ranks; /* of a payload alone, on their way to the unpacker */
	struct unpacker unpacker;
	struct decode_task task;
	bool leaves_coded; /* its pictures, for the sink */
	bool has_header;   /* the last group had, and `stream` has it open */
	double rest_at;	   /* if no group comes before */
};

int live_decoder_start(struct live_decoder *decoder, const struct job *job, struct intake *intake,
		       struct error *error);
/* What a payload's plugin still holds of a stream that has broken off. It is given once. */
struct chunks live_decoder_flush(struct live_decoder *decoder);

void live_decoder_release(struct live_decoder *decoder);

/* Call it whenever there is no group to decode. After a while it gives back the memory of large
 * groups; then it returns true, and the caller should release the `units` that are not in use. */
bool live_decoder_rest(struct live_decoder *decoder);

/* Fills the units and chunks of `decoded`, or returns NULL if the group is lost. `in_step` says
 * that the last group to be shown was the one before it. The result lasts until the next call. */
const struct decode_result *live_decoder_decode(struct live_decoder *decoder,
						const struct assembly *group, bool in_step,
						struct decoded_group *decoded);

#endif
