/* A check that FEC plugins make on their settings. */
#ifndef COMMON_PACKETS_H
#define COMMON_PACKETS_H

#include <wavemend/fec.h>

#include "common/common.h"

/* For a `packet` parameter, which is in source bits. */
static inline int32_t packet_check_bits(const struct wm_host *host, int64_t bits)
{
	if (bits % 8 == 0)
		return 0;
	return host->fail(host, -EINVAL, "packet=%d is not a whole number of bytes; use %d or %d",
			  (int)bits, (int)bits / 8 * 8, (int)bits / 8 * 8 + 8);
}

#endif
