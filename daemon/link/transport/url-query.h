/* The KEY=VALUE pairs of a URL. */
#ifndef LINK_TRANSPORT_URL_QUERY_H
#define LINK_TRANSPORT_URL_QUERY_H

#include "link/transport/url.h"

/* The values that hold hosts, which are looked up last. Each points into the query, or is NULL. */
struct query_hosts {
	char *local;
	char *sources;
	char *blocked;
};

/* Cuts up `query`, which may be NULL, and sets all of `url`. Of a repeated key the last counts. */
int url_query_parse(char *query, struct url *url, struct query_hosts *hosts, struct error *error);

int url_set_interface(struct endpoint *endpoint, const char *name, struct error *error);

#endif
