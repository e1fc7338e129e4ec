/* Learns what a module holds by having a worker load and self-test it. */
#ifndef SUPERVISOR_SCAN_H
#define SUPERVISOR_SCAN_H

#include "supervisor/supervisor.h"

/* Gets the worker's unchecked answer, or NULL and the reason. */
typedef void scan_handler(void *context, const json_t *scanned, struct error *error);

/* `module` must stay open until the handler has run, which is never before this returns. A few
 * scans run at once, but handlers run in the order of these calls, so that the registry does not
 * depend on which worker was faster. For `hasty`, see base/protocol.h. */
int scan_start(struct supervisor *supervisor, int module, bool hasty, scan_handler *handler,
	       void *context, struct error *error);

/* Ends every scan soon, with ERROR_STOPPED. */
void scan_cancel_all(struct supervisor *supervisor);

#endif
