/* How often a packet fails. */
#ifndef RCPT_PREDICT_H
#define RCPT_PREDICT_H

#include <wavemend/channel.h>

#include "code.h"

/* For `size` source bytes. Negative if nothing like it has been measured. */
double predict_failure(const struct code *code, uint32_t size, uint32_t iterations,
		       const struct wm_conditions *conditions);

#endif
