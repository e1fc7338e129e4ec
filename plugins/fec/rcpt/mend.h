/* A last try at a message that fails its check. */
#ifndef RCPT_MEND_H
#define RCPT_MEND_H

#include "common/crc.h"
#include "windows.h"

/* Starts zeroed. */
struct mender {
	/* What flipping a bit does to the syndrome, by its distance from the end; 0 until needed.
	 */
	uint32_t changes[MAX_BLOCK];
};

/* `message` holds `size` source bytes and their CRC-32C, as decided from `posterior`, which is
 * ROW_ALIGNED. Returns true
 * if it has been changed into one that passes, and otherwise leaves it as it was. */
bool mend_message(struct mender *mender, const struct crc *crc, const struct windows *windows,
		  const int16_t *posterior, uint8_t *message, uint32_t size);

#endif
