/* How often a packet fails, from the measured table. */
#ifndef RCPC_PREDICT_H
#define RCPC_PREDICT_H

#include <wavemend/channel.h>

struct prediction {
	uint32_t rate;	       /* an index into puncturings[] */
	uint32_t message_size; /* in bytes, check included */
	uint32_t coded_bits;
	uint32_t list_length;
};

/* As wm_fec_ops.failure. */
double predict_failure(const struct prediction *packet, const struct wm_conditions *conditions);

#endif
