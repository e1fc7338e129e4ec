/* An FEC on a channel: how often its first code fails, and how often it says that it will. */
#ifndef TESTS_FEC_SETTING_H
#define TESTS_FEC_SETTING_H

#include "pipeline/analysis/fec-trial.h"

struct setting {
	const char *fec;
	const char *channel;
	uint32_t size;
};

struct fec_tally simulate(const struct setting *setting, double packets);
double predict(const struct setting *setting);

/* Allows four standard deviations, and `slack` for the error of the expected value. */
void expect_failures(const struct setting *setting, double failure, double packets, double slack);

#endif
