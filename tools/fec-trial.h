/* Sends random packets through an FEC plugin and a channel plugin, and counts those that fail. */
#ifndef TOOLS_FEC_TRIAL_H
#define TOOLS_FEC_TRIAL_H

#include "pipeline/instance.h"

struct trial {
	struct instance *fec;
	struct instance *channel; /* of bit errors, and run with a code rate of 1 */
	uint32_t code;
	uint32_t size; /* source bytes in a packet */
	uint64_t seed;

	/* It ends with the first batch that reaches either. */
	uint64_t max_packets;
	uint64_t max_failures;
};

struct tally {
	uint64_t packets;
	uint64_t failures;   /* packets that were not delivered right */
	uint64_t undetected; /* those among them that passed their check */
};

int trial_run(const struct trial *trial, struct tally *tally, struct error *error);

#endif
