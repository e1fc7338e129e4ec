/* Describes frame loss that comes in bursts as a mixture of independent loss rates. */
#ifndef CHANNEL_MIXTURE_H
#define CHANNEL_MIXTURE_H

#include <wavemend/channel.h>

/* Fills in rates under which the share lost from `frames` frames has this mean and variance. Loss
 * that is more regular than independent loss is described as independent. */
void mixture_describe(double mean, double variance, uint32_t frames,
		      struct wm_conditions *conditions);

#endif
