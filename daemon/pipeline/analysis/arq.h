/* The retransmission baseline of Cho and Pearlman, for simulations only: a packet is sent until it
 * gets through, and the end of the stream gives way to the repeats. */
#ifndef PIPELINE_ANALYSIS_ARQ_H
#define PIPELINE_ANALYSIS_ARQ_H

#include "pipeline/host/chain.h"
#include "pipeline/protect/recovery.h"

/* Call it between the packets' first decoding and recovery_finish(). `sent` is the group as it left
 * the sender. Packets that the budget no longer reaches end up not intact. */
int arq_resend(struct recovery *recovery, const struct arrival *sent, struct chain *chain,
	       struct decode_task *task, struct error *error);

#endif
