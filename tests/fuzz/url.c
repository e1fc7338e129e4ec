/* URLs, which a job reads from any bus client. What is printed of one must read back the same. */
#include "link/transport/url.h"

#include <string.h>

#include "tests/fuzz/fuzz.h"

static int resolve_anything(const char *name, int family, struct ip_address *address,
			    UNUSED char interface[IF_NAMESIZE], UNUSED struct error *error)
{
	require(name[0] && strlen(name) <= URL_MAX_HOST);
	require(address_parse(family == AF_INET6 ? "fd00::1" : "10.0.0.1", address));
	return 0;
}

static bool run(struct tape tape)
{
	char text[2 * URL_MAX], printed[URL_MAX], again[URL_MAX];
	struct error error;
	struct url url;

	tape_line(&tape, text, sizeof(text));
	fuzz_refused(url_parse(text, NULL, &url, &error), &error);
	if (fuzz_refused(url_parse(text, resolve_anything, &url, &error), &error))
		return false;
	require(url.endpoint.port && url.endpoint.source_count <= URL_MAX_SOURCES);
	url_print(&url, printed);
	require_ok(url_parse(printed, NULL, &url, &error));
	url_print(&url, again);
	require(!strcmp(printed, again));
	endpoint_settle_receiver(&url.endpoint);
	require(url.endpoint.host.family != AF_UNSPEC);
	return true;
}

static void sow(uint32_t index, FILE *out)
{
	static const char *const addresses[] = {
		"@",
		":5004/",
		"studio:1",
		"10.0.0.1@232.1.1.1:5004",
		"[fd00::1]@[ff3e::1]:65535",
		"[fe80::1%25eth0]:5004",
		"[::ffff:10.0.0.1]:9",
		"[::]:5004",
	};
	static const char *const queries[] = {
		"",
		"?iface=eth0&ttl=4&dscp=af41",
		"?localaddr=box&localport=5004",
		"?sources=one,two,three",
		"?block=10.0.0.2,[::2]",
		"?pkt_size=1316&buffer_size=65536&timeout=5000000",
		"?reuse&broadcast=1&connect=0",
		"?fifo_size=1000?overrun_nonfatal=1",
	};

	fprintf(out, "%s%s%s", index % 3 ? URL_SCHEME : URL_RTP_SCHEME,
		addresses[index % ARRAY_SIZE(addresses)],
		queries[index / ARRAY_SIZE(addresses) % ARRAY_SIZE(queries)]);
}

const struct fuzz_target fuzz_url = { run, sow };
