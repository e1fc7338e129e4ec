/* The retransmission baseline of Cho and Pearlman, for simulations only: a packet is sent until it
 * gets through, and the end of the stream gives way to the repeats. */
#ifndef PIPELINE_ANALYSIS_ARQ_H
#define PIPELINE_ANALYSIS_ARQ_H

#include "link/arrival.h"
#include "pipeline/host/chain.h"
#include "pipeline/protect/packets.h"

/* `packets` have had their first decoding, and `sent` is the group as it left the sender. Packets
 * that the budget no longer reaches end up not intact. */
int arq_resend(struct packets *packets, struct instance *fec, const struct arrival *sent,
	       struct chain *chain, struct decode_task *task, struct error *error);

#endif
