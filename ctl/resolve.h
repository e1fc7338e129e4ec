/* Looks up what a URL names and a job could not: hosts, and the interfaces of IPv6. */
#ifndef CTL_RESOLVE_H
#define CTL_RESOLVE_H

#include "link/transport/url.h"

/* Returns 1 if the result differs from what a job would make of `text`, and 0 if not. */
int resolve_url(const char *text, struct url *url, struct error *error);

#endif
