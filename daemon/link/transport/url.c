/* Reads and prints the addresses of a URL, in FFmpeg's form and VLC's. */
#include "link/transport/url.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/util.h"
#include "link/transport/url-query.h"

#define VLC_PORT 1234 /* what it takes when the port after '@' is left out */

struct parser {
	struct endpoint *endpoint;
	url_resolver *resolver;
};

bool url_is_udp(const char *text)
{
	return !strncasecmp(text, URL_SCHEME, strlen(URL_SCHEME));
}

bool url_is_rtp(const char *text)
{
	return !strncasecmp(text, URL_RTP_SCHEME, strlen(URL_RTP_SCHEME));
}

static bool is_digits(const char *text)
{
	return !text[strspn(text, "0123456789")];
}

/* RFC 6874 writes the '%' as "%25". Digits alone are an index, even if they start so. */
static int take_zone(struct endpoint *endpoint, const char *zone, struct error *error)
{
	if (!strncmp(zone, "25", 2) && !is_digits(zone))
		zone += 2;
	if (endpoint->interface[0] && strcmp(endpoint->interface, zone) != 0)
		return fail(error, ERROR_OPTION, "it names two interfaces, '%s' and '%s'", zone,
			    endpoint->interface);
	return url_set_interface(endpoint, zone, error);
}

/* `family` guides the search for a name. An address in numbers may be of either. */
static int read_host(const struct parser *parser, char *text, int family,
		     struct ip_address *address, struct error *error)
{
	const size_t length = strlen(text);
	char *zone;

	if (text[0] == '[' && text[length - 1] == ']') {
		text[length - 1] = '\0';
		text++;
	}
	zone = strchr(text, ':') ? strchr(text, '%') : NULL;
	if (zone) {
		*zone++ = '\0';
		if (take_zone(parser->endpoint, zone, error) < 0)
			return error->code;
	}
	if (address_parse(text, address))
		return 0;
	if (strlen(text) > URL_MAX_HOST)
		return fail(error, ERROR_OPTION, "a host's name can be at most %d bytes long",
			    URL_MAX_HOST);
	if (!text[0] || strpbrk(text, ":[]%@,=& ") || !parser->resolver)
		return fail(error, ERROR_OPTION, "'%s' is not an address", text);
	return parser->resolver(text, family, address, parser->endpoint->interface, error);
}

/* Leaves the host in `text`. */
static int cut_port(char *text, bool may_lack, uint16_t *port, struct error *error)
{
	char *colon = strrchr(text, ':');
	int64_t number = VLC_PORT;

	if (colon && strchr(colon, ']'))
		colon = NULL;
	if (colon && text[0] != '[' && strchr(text, ':') != colon)
		return fail(error, ERROR_OPTION,
			    "an IPv6 address goes in brackets, as in " URL_SCHEME "[::1]:5000");
	if (!colon && !may_lack)
		return fail(error, ERROR_OPTION, "no port; write " URL_SCHEME "HOST:PORT");
	if (colon && strpbrk(colon, "&="))
		return fail(error, ERROR_OPTION, "the first key goes after a '?'");
	if (colon && (!text_to_integer(colon + 1, &number) || number < 1 || number > UINT16_MAX))
		return fail(error, ERROR_OPTION, "the port must be a number from 1 to 65535");
	if (colon)
		*colon = '\0';
	*port = (uint16_t)number;
	return 0;
}

static bool has_port(const char *host)
{
	const char *colon = strchr(host, ':');

	return strstr(host, "]:") || (colon && colon == strrchr(host, ':'));
}

static int read_source(const struct parser *parser, char *text, struct error *error)
{
	struct endpoint *endpoint = parser->endpoint;
	const struct ip_address *host = &endpoint->host;
	const int family =
		address_is_any(host) && host->family != AF_INET ? AF_UNSPEC : host->family;
	struct ip_address source = { .family = AF_UNSPEC };

	if (endpoint->source_count == URL_MAX_SOURCES)
		return fail(error, ERROR_OPTION, "there can be at most %d sources",
			    URL_MAX_SOURCES);
	if (has_port(text))
		return fail(error, ERROR_OPTION, "a source is an address with no port, not '%s'",
			    text);
	if (read_host(parser, text, family, &source, error) < 0)
		return error_prefix(error, "source");
	if (address_is_any(&source) || address_is_multicast(&source))
		return fail(error, ERROR_OPTION,
			    "a source is a sender's own address, which %s cannot be",
			    address_print(&source).text);
	if (family != AF_UNSPEC && source.family != family)
		return fail(error, ERROR_OPTION, "the source and the host mix IPv4 and IPv6");
	endpoint->sources[endpoint->source_count++] = source;
	return 0;
}

static int read_sources(const struct parser *parser, char *list, struct error *error)
{
	int r = 0;

	while (r >= 0 && list)
		r = read_source(parser, strsep(&list, ","), error);
	return r;
}

/* Whichever of the two is in numbers decides the family of the other. */
static int read_ends(const struct parser *parser, char *host, char *local, struct error *error)
{
	struct endpoint *endpoint = parser->endpoint;
	struct ip_address hint = { .family = AF_UNSPEC };

	if (local)
		address_parse(local, &hint);
	if (host[0] && strcmp(host, "[]") != 0 && strcmp(host, "*") != 0 &&
	    read_host(parser, host, hint.family, &endpoint->host, error) < 0)
		return error->code;
	if (!local)
		return 0;
	if (read_host(parser, local, endpoint->host.family, &endpoint->local, error) < 0)
		return error_prefix(error, "localaddr");
	if (address_is_multicast(&endpoint->local))
		return fail(error, ERROR_OPTION,
			    "localaddr is this machine's address, not a group");
	if (endpoint->host.family != AF_UNSPEC && endpoint->host.family != endpoint->local.family)
		return fail(error, ERROR_OPTION, "localaddr and the host mix IPv4 and IPv6");
	return 0;
}

/* `text` is what lies between the scheme and the query. */
static int read_addresses(const struct parser *parser, char *text, const struct query_hosts *hosts,
			  struct error *error)
{
	char *host = strsep(&text, "/"), *at = strchr(host, '@'), *source = NULL;
	int r;

	if (text && text[0])
		return fail(error, ERROR_OPTION, "a UDP address has no path, so leave out '/%s'",
			    text);
	if (at) {
		*at = '\0';
		source = host[0] ? host : NULL;
		host = at + 1;
	}
	if (hosts->blocked && (source || hosts->sources))
		return fail(error, ERROR_OPTION, "name the sources to take or to block, not both");
	parser->endpoint->blocks_sources = hosts->blocked;
	r = cut_port(host, at, &parser->endpoint->port, error);
	if (r >= 0)
		r = read_ends(parser, host, hosts->local, error);
	if (r >= 0)
		r = read_sources(parser, source, error);
	return r < 0 ? r : read_sources(parser, hosts->sources ?: hosts->blocked, error);
}

int url_parse(const char *text, url_resolver *resolver, struct url *url, struct error *error)
{
	const struct parser parser = { &url->endpoint, resolver };
	char copy[URL_MAX], *query = copy + strlen(URL_SCHEME), *addresses;
	struct query_hosts hosts;

	_Static_assert(sizeof(URL_SCHEME) == sizeof(URL_RTP_SCHEME), "both are skipped alike");
	if (!url_is_socket(text))
		return fail(error, ERROR_OPTION, "an address starts with " URL_SCHEME);
	if (snprintf(copy, sizeof(copy), "%s", text) >= (int)sizeof(copy))
		return fail(error, ERROR_OPTION, "a URL can be at most %d bytes long", URL_MAX - 1);
	if (strchr(copy, '#'))
		return fail(error, ERROR_OPTION, "'#' has no meaning here; keys go after a '?'");
	addresses = strsep(&query, "?");
	if (url_query_parse(query, url, &hosts, error) < 0)
		return error->code;
	url->endpoint.is_rtp = url_is_rtp(text);
	return read_addresses(&parser, addresses, &hosts, error);
}

void endpoint_settle_receiver(struct endpoint *endpoint)
{
	struct ip_address *host = &endpoint->host;

	if (address_is_any(host) && endpoint->local.family != AF_UNSPEC)
		*host = endpoint->local;
	if (!address_is_multicast(host) || endpoint->interface[0])
		endpoint->local = (struct ip_address){ .family = AF_UNSPEC };
	if (host->family != AF_UNSPEC)
		return;
	host->family = AF_INET;
	for (uint32_t i = 0; i < endpoint->source_count; i++)
		if (endpoint->sources[i].family == AF_INET6 && !endpoint->blocks_sources)
			host->family = AF_INET6;
}

void endpoint_print(const struct endpoint *endpoint, char text[URL_MAX])
{
	const char *list = endpoint->blocks_sources ? "block" : "sources";
	const bool brackets = endpoint->host.family == AF_INET6;
	char separator = '?';

	snprintf(text, URL_MAX, "%s%s%s%s:%u", endpoint->is_rtp ? URL_RTP_SCHEME : URL_SCHEME,
		 brackets ? "[" : "", address_print(&endpoint->host).text, brackets ? "]" : "",
		 endpoint->port);
	if (endpoint->interface[0])
		text_append(text, URL_MAX, "%ciface=%s", TAKE(separator, '&'), endpoint->interface);
	if (endpoint->local.family != AF_UNSPEC)
		text_append(text, URL_MAX, "%clocaladdr=%s", TAKE(separator, '&'),
			    address_print(&endpoint->local).text);
	if (endpoint->source_count)
		text_append(text, URL_MAX, "%c%s=", separator, list);
	for (uint32_t i = 0; i < endpoint->source_count; i++)
		text_append(text, URL_MAX, "%s%s", i ? "," : "",
			    address_print(&endpoint->sources[i]).text);
}

static void append_key(char text[URL_MAX], const char *key, int value)
{
	if (value != URL_UNSET)
		text_append(text, URL_MAX, "%c%s=%d", strchr(text, '?') ? '&' : '?', key, value);
}

void url_print(const struct url *url, char text[URL_MAX])
{
	endpoint_print(&url->endpoint, text);
	append_key(text, "pkt_size", url->packet_size);
	append_key(text, "timeout", url->timeout);
}
