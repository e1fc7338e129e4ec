/* Reads a URL's keys. All but iface are FFmpeg's, and have its meaning. */
#include "link/transport/url-query.h"

#include <limits.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/util.h"

#define DSCP_EXPEDITED 46 /* RFC 3246 */

struct query {
	struct url url;
	struct query_hosts hosts;
	int unused;
};

struct key {
	const char *name;
	int (*parse)(const struct key *key, char *value, struct query *query, struct error *error);
	size_t offset;
	const char *advice;
	int max;
	bool is_listed; /* in the answer to an unknown key */
};

static void *field_of(const struct key *key, struct query *query)
{
	return (char *)query + key->offset;
}

static int parse_number(const struct key *key, char *value, struct query *query,
			struct error *error)
{
	int64_t number;

	if (!text_to_integer(value, &number) || number < 0 || number > key->max)
		return fail(error, ERROR_OPTION, "%s must be a number from 0 to %d%s", key->name,
			    key->max, key->advice ?: "");
	*(int *)field_of(key, query) = (int)number;
	return 0;
}

static int parse_flag(const struct key *key, char *value, struct query *query, struct error *error)
{
	bool flag;

	if (!text_to_bool(value, &flag))
		return fail(error, ERROR_OPTION, "%s must be 0 or 1", key->name);
	*(int *)field_of(key, query) = flag;
	return 0;
}

static bool is_between(char digit, char low, char high)
{
	return digit >= low && digit <= high;
}

/* The class selectors are those of RFC 2474, and assured forwarding is RFC 2597. */
static int parse_dscp(const struct key *key, char *value, struct query *query, struct error *error)
{
	const size_t length = strlen(value);

	if (!strcasecmp(value, "ef"))
		query->url.dscp = DSCP_EXPEDITED;
	else if (length == 3 && !strncasecmp(value, "cs", 2) && is_between(value[2], '0', '7'))
		query->url.dscp = 8 * (value[2] - '0');
	else if (length == 4 && !strncasecmp(value, "af", 2) && is_between(value[2], '1', '4') &&
		 is_between(value[3], '1', '3'))
		query->url.dscp = 8 * (value[2] - '0') + 2 * (value[3] - '0');
	else
		return parse_number(key, value, query, error);
	return 0;
}

static int parse_hosts(const struct key *key, char *value, struct query *query, struct error *error)
{
	char **field = field_of(key, query);

	if (*field)
		return fail(error, ERROR_OPTION, "%s is given twice", key->name);
	*field = value;
	return 0;
}

int url_set_interface(struct endpoint *endpoint, const char *name, struct error *error)
{
	struct ip_address address;

	if (address_parse(name, &address))
		return fail(error, ERROR_OPTION,
			    "an interface goes by its name; for an address, write localaddr=%s",
			    name);
	if (!name[0] || strlen(name) >= IF_NAMESIZE || strpbrk(name, "/&? \t\n"))
		return fail(error, ERROR_OPTION,
			    "'%s' cannot be an interface, whose name is a word of 1 to %d bytes",
			    name, IF_NAMESIZE - 1);
	snprintf(endpoint->interface, sizeof(endpoint->interface), "%s", name);
	return 0;
}

static int parse_interface(UNUSED const struct key *key, char *value, struct query *query,
			   struct error *error)
{
	return url_set_interface(&query->url.endpoint, value, error);
}

static int refuse(const struct key *key, UNUSED char *value, UNUSED struct query *query,
		  struct error *error)
{
	return fail(error, ERROR_OPTION, "%s= is not supported; %s", key->name, key->advice);
}

#define FIELD(function, member) .parse = (function), .offset = offsetof(struct query, member)
#define NUMBER(member, most)	FIELD(parse_number, member), .max = (most)

static const struct key keys[] = {
	{ "iface", parse_interface, .is_listed = true },
	{ "ttl", NUMBER(url.ttl, UINT8_MAX), .is_listed = true },
	{ "dscp", FIELD(parse_dscp, url.dscp), .max = 63, .is_listed = true,
	  .advice = ", or a class such as ef, af41 or cs5" },
	{ "sources", FIELD(parse_hosts, hosts.sources), .is_listed = true },
	{ "block", FIELD(parse_hosts, hosts.blocked), .is_listed = true },
	{ "localaddr", FIELD(parse_hosts, hosts.local), .is_listed = true },
	{ "localport", NUMBER(url.local_port, UINT16_MAX), .is_listed = true },
	{ "local_port", NUMBER(url.local_port, UINT16_MAX) },
	{ "pkt_size", NUMBER(url.packet_size, UINT16_MAX), .is_listed = true },
	{ "buffer_size", NUMBER(url.buffer_size, INT_MAX), .is_listed = true },
	{ "timeout", NUMBER(url.timeout, INT_MAX), .is_listed = true, .advice = " microseconds" },
	{ "broadcast", FIELD(parse_flag, url.broadcast), .is_listed = true },
	{ "reuse", FIELD(parse_flag, url.reuse), .is_listed = true },
	{ "reuse_socket", FIELD(parse_flag, url.reuse) },
	{ "connect", FIELD(parse_flag, url.connect) },
	/* These tune a queue inside FFmpeg. */
	{ "fifo_size", NUMBER(unused, INT_MAX) },
	{ "overrun_nonfatal", FIELD(parse_flag, unused) },
	{ "bitrate", refuse, .advice = "the budget is set by --bitrate" },
	{ "burst_bits", refuse, .advice = "a sender spreads its datagrams evenly" },
};

static int parse_pair(char *value, struct query *query, struct error *error)
{
	const char *name = strsep(&value, "=");
	char known[256] = "", yes[] = "1";

	for (const struct key *key = keys; key < keys + ARRAY_SIZE(keys); key++) {
		if (key->is_listed)
			text_append_item(known, sizeof(known), key->name);
		if (strcmp(name, key->name) != 0)
			continue;
		if (!value && key->parse == parse_flag)
			return parse_flag(key, yes, query, error);
		if (!value || !value[0])
			return fail(error, ERROR_OPTION, "%s needs a value", name);
		return key->parse(key, value, query, error);
	}
	return fail(error, ERROR_OPTION, "unknown key '%.64s'; the keys are %s", name, known);
}

int url_query_parse(char *query, struct url *url, struct query_hosts *hosts, struct error *error)
{
	struct query parsed = { .url = { .ttl = URL_UNSET,
					 .dscp = URL_UNSET,
					 .local_port = URL_UNSET,
					 .packet_size = URL_UNSET,
					 .buffer_size = URL_UNSET,
					 .timeout = URL_UNSET,
					 .broadcast = URL_UNSET,
					 .reuse = URL_UNSET,
					 .connect = URL_UNSET } };
	int r = 0;

	while (r >= 0 && query) {
		char *pair = strsep(&query, "&?");

		if (pair[0])
			r = parse_pair(pair, &parsed, error);
	}
	*url = parsed.url;
	*hosts = parsed.hosts;
	return r;
}
