/* Confines this process, for good, to computing on what it is handed. */
#ifndef WORKER_SANDBOX_H
#define WORKER_SANDBOX_H

#include <stdint.h>

#include "base/error.h"

/* Bounds the address space, shared mappings included, and turns core dumps off. Call it before
 * sandbox_enter(). A sanitizer needs terabytes of addresses, so its builds have no bound. */
int sandbox_limit_memory(uint64_t bytes, struct error *error);

/* Call it with one thread, before any dlopen(). Afterwards the process can start threads, map and
 * pass the descriptors that it has or receives, and read memfds and the system's libraries.
 * Opening anything else, making a memfd and changing a limit fail with an error. Other system
 * calls kill it with SIGSYS. Descriptors 0 to 2 become /dev/null, so messages go over a socket. */
int sandbox_enter(struct error *error);

#endif
