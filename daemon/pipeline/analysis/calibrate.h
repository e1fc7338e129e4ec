/* Measures how often an FEC's packets fail on a channel, where the plugin cannot say. */
#ifndef PIPELINE_ANALYSIS_CALIBRATE_H
#define PIPELINE_ANALYSIS_CALIBRATE_H

#include "pipeline/host/chain.h"
#include "pipeline/protect/plan.h"

/* Returns 1 if planning for this channel needs measured rates, or 0. */
int calibration_is_needed(const struct protection *protection, const struct chain *design,
			  struct error *error);

/* Fills protection->measured, from a fixed seed. */
int calibrate(struct protection *protection, struct chain *design, struct error *error);

#endif
