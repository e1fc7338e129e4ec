/* Looks up what a URL names and a job could not: hosts, and the interfaces of IPv6. */
#ifndef CTL_RESOLVE_H
#define CTL_RESOLVE_H

#include "link/transport/url.h"

/* With `to_listen`, a name with several addresses stands for one that is this machine's.
 * Returns 1 if the result differs from what a job would make of `text`, and 0 if not. */
int resolve_url(const char *text, bool to_listen, struct url *url, struct error *error);

#endif
