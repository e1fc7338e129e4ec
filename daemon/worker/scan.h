/* The worker as a scanner: it tells the supervisor what a module holds, if all of it works. */
#ifndef WORKER_SCAN_H
#define WORKER_SCAN_H

#include <stdbool.h>

/* Sends "scanned" (see base/protocol.h). A rejected module is an answer like any other, so the
 * result is negative only if the message could not be sent. */
int scan_run(int socket, int module_fd, bool sandbox, bool hasty);

#endif
