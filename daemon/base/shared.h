/* Memory that a job owns and lends to its worker. */
#ifndef BASE_SHARED_H
#define BASE_SHARED_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "base/peak.h"

/* Starts zeroed. */
struct shared {
	uint8_t *data;
	size_t size;
	int fd; /* valid once there is data */
	struct peak peak;
};

/* Makes room, keeping the first `size` bytes but perhaps not the address or the descriptor. Room
 * that has not been asked for lately is given back. Pages cost nothing until touched, and no
 * borrower can take them away. */
int shared_reserve(struct shared *shared, uint64_t size, struct error *error);
void shared_release(struct shared *shared);

#endif
