/* udp://[SOURCE@]HOST:PORT[/][?KEY=VALUE&...], which the client and the job both read. The
 * unprotected side of a gateway may have rtp:// in its place. */
#ifndef LINK_TRANSPORT_URL_H
#define LINK_TRANSPORT_URL_H

#include <net/if.h>

#include "base/error.h"
#include "link/transport/address.h"

#define URL_SCHEME	"udp://"
#define URL_RTP_SCHEME	"rtp://"
#define URL_MAX		1024 /* bytes, with the NUL */
#define URL_MAX_HOST	253  /* bytes of a name, as in the DNS */
#define URL_MAX_SOURCES 8    /* under the default of net.ipv4.igmp_max_msf */
#define URL_UNSET	(-1)

/* Where datagrams go or come from: all that a job needs beside its socket. */
struct endpoint {
	struct ip_address host; /* AF_UNSPEC if it was left out */
	uint16_t port;
	bool is_rtp;
	char interface[IF_NAMESIZE]; /* from iface= or a zone; empty to let the routes decide */
	struct ip_address local;     /* from localaddr=, or AF_UNSPEC */
	struct ip_address sources[URL_MAX_SOURCES];
	uint32_t source_count;
	bool blocks_sources; /* they are the ones to refuse, not the only ones to take */
};

struct url {
	struct endpoint endpoint;

	/* What the client acts on. Each may be URL_UNSET. */
	int ttl;
	int dscp;
	int local_port;
	int packet_size;
	int buffer_size;
	int timeout; /* microseconds */
	int broadcast;
	int reuse;
	int connect;
};

/* Finds an address of that family, or of either for AF_UNSPEC. If `interface` is empty and the
 * address has a zone, that goes there. */
typedef int url_resolver(const char *name, int family, struct ip_address *address,
			 char interface[IF_NAMESIZE], struct error *error);

bool url_is_udp(const char *text);
bool url_is_rtp(const char *text);

static inline bool url_is_socket(const char *text)
{
	return url_is_udp(text) || url_is_rtp(text);
}

/* With no resolver it takes only addresses in numbers. ERROR_OPTION is a fault in the text alone,
 * never in the state of the network. */
int url_parse(const char *text, url_resolver *resolver, struct url *url, struct error *error);

/* Makes the host the address that a receiver binds. It leaves a local address only where that is
 * what picks the interface of a group. */
void endpoint_settle_receiver(struct endpoint *endpoint);

/* As a URL that needs no resolver. */
void endpoint_print(const struct endpoint *endpoint, char text[URL_MAX]);

/* The same, with the keys that a job reads on the unprotected side of a gateway. */
void url_print(const struct url *url, char text[URL_MAX]);

#endif
