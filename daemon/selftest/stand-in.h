/* An FEC and erasure codes that only state their costs, for an allocator to plan with. */
#ifndef SELFTEST_STAND_IN_H
#define SELFTEST_STAND_IN_H

#include <wavemend/module.h>

extern const struct wm_algorithm stand_in_fec;

/* Its parameter `layers` is its wm_erasure_info.max_layers. */
extern const struct wm_algorithm stand_in_erasure;

#endif
