/* The create() and destroy() of an algorithm that needs nothing but its host. */
#ifndef COMMON_STATELESS_H
#define COMMON_STATELESS_H

#include <wavemend/param.h>

#include "common/common.h"

/* The instance is the host itself. */
static inline int32_t stateless_create(const struct wm_host *host,
				       UNUSED const struct wm_value *values, void **self)
{
	*self = (void *)host;
	return 0;
}

static inline void stateless_destroy(UNUSED void *self)
{
}

#endif
