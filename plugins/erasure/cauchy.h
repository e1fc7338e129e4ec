/* The systematic Cauchy Reed-Solomon code behind `rs` and `pet`. */
#ifndef ERASURE_CAUCHY_H
#define ERASURE_CAUCHY_H

#include <wavemend/erasure.h>

/* Makes an instance for cauchy_ops, to be released with free(). See wm_erasure_info. */
int32_t cauchy_create(const struct wm_host *host, uint32_t max_layers, double parity, void **self);

extern const struct wm_erasure_ops cauchy_ops;

#endif
