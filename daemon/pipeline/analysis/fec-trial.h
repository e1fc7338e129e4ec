/* Sends random packets through an FEC and a channel, and counts those that fail. */
#ifndef PIPELINE_ANALYSIS_FEC_TRIAL_H
#define PIPELINE_ANALYSIS_FEC_TRIAL_H

#include "pipeline/host/chain.h"

struct fec_trial {
	struct instance *fec;
	struct chain *channel;
	double code_rate; /* as the channel is told it */
	uint32_t code;
	uint32_t size; /* source bytes in a packet */
	uint64_t seed;

	/* It ends with the first batch that reaches either. Lost packets count towards the first.
	 */
	uint64_t max_packets;
	uint64_t max_failures;
};

/* Packets that the channel lost outright are left out: loss is the erasure code's business. */
struct fec_tally {
	uint64_t packets;
	uint64_t failures;   /* packets that were not delivered right */
	uint64_t undetected; /* those among them that passed their check */
};

int fec_trial_run(const struct fec_trial *trial, struct fec_tally *tally, struct error *error);

#endif
