/* How often the code fails, from its distance spectrum. */
#ifndef RSC_FAILURE_H
#define RSC_FAILURE_H

#include <wavemend/channel.h>

/* The probability that any of so many source bits is decoded wrongly; errs on the high side. */
double failure_probability(double bits, const struct wm_conditions *conditions);

#endif
