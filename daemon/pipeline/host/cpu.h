/* Which vector levels plugins may use. */
#ifndef PIPELINE_HOST_CPU_H
#define PIPELINE_HOST_CPU_H

#include <stdint.h>

#include "base/error.h"

/* The WM_CPU_* levels of this machine, up to the one named by `cap`, which may be NULL. */
int cpu_detect(const char *cap, uint32_t *levels, struct error *error);

#endif
