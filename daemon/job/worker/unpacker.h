/* A receiver's end of one source's payload: from group to group, and across the gaps. */
#ifndef JOB_WORKER_UNPACKER_H
#define JOB_WORKER_UNPACKER_H

#include "base/chunks.h"
#include "job/measure/rank-tally.h"
#include "job/worker/configuration.h"
#include "job/worker/payload-call.h"
#include "link/assembly.h"

/* How a group stands to the last one that was decoded. */
enum sequence {
	SEQUENCE_FOLLOWS,
	SEQUENCE_GAP,
	SEQUENCE_NEW_STREAM,
};

static inline enum sequence sequence_of(const struct assembly *group, bool in_step)
{
	return group->restart ? SEQUENCE_NEW_STREAM : in_step ? SEQUENCE_FOLLOWS : SEQUENCE_GAP;
}

/* Starts zeroed. A live one holds bytes back no longer than the stream's latency allows for, and
 * delays every chunk by that. */
struct unpacker {
	bool is_live;
	struct payload_memory memory;
	bool may_hold; /* it has had a group since it was last flushed */
	int64_t delay;
	struct chunk_list flushed; /* which the next group's chunks follow */
	struct rank_tally tally;
};

/* What a call works with. */
struct unpacking {
	struct worker *worker;
	const struct configuration *configuration; /* whichever coder it has at the time */
	struct shared *out;
};

/* Adds what the plugin holds to `flushed`. The coder is the one that had the last group, or NULL if
 * that is gone; a failure only loses what was held. */
void unpacker_flush(struct unpacker *unpacker, const struct unpacking *with);

/* Call it before the coder follows a group's header. It flushes if that group will not go on from
 * the last. */
void unpacker_expect(struct unpacker *unpacker, const struct unpacking *with,
		     const struct arrival *arrival, enum sequence sequence);

/* Gives the chunks, if it has any, of a group that was just decoded into `units`. */
int unpacker_run(struct unpacker *unpacker, const struct unpacking *with,
		 const struct arrival *arrival, const struct decode_result *result,
		 const struct shared *units, struct chunks *chunks, struct error *error);

#endif
