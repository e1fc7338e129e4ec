/* URLs as FFmpeg's and VLC's users type them. */
#include "link/transport/url.h"

#include "tests/support/run.h"

TestSuite(url, .timeout = 30);

static struct error error;
static struct url url;

Test(url, each_form_has_its_meaning)
{
	static const char *const cases[][2] = {
		{ "UDP://@:5004", "udp://:5004" },
		{ "udp://@", "udp://:1234" },
		{ "udp://@239.1.1.1", "udp://239.1.1.1:1234" },
		{ "udp://239.1.1.1:5004/", "udp://239.1.1.1:5004" },
		{ "udp://239.1.1.1:5004/?ttl=1?iface=a&", "udp://239.1.1.1:5004?iface=a" },
		{ "udp://10.0.0.1@232.1.1.1:5004", "udp://232.1.1.1:5004?sources=10.0.0.1" },
		{ "udp://[fd00::1]@[ff3e::1]:1", "udp://[ff3e::1]:1?sources=fd00::1" },
		{ "udp://:1?block=10.0.0.1,[::1]", "udp://:1?block=10.0.0.1,::1" },
		{ "udp://[ff02::1%eth0]:65535", "udp://[ff02::1]:65535?iface=eth0" },
		{ "udp://[fe80::1%25eth0]:1?iface=eth0", "udp://[fe80::1]:1?iface=eth0" },
		{ "udp://[fe80::1%253]:1", "udp://[fe80::1]:1?iface=253" },
		{ "udp://[::ffff:10.0.0.1]:1", "udp://10.0.0.1:1" },
		{ "udp://"
		  "239.1.1.1:1?localaddr=10.0.0.1&fifo_size=50000000&overrun_nonfatal=1&reuse",
		  "udp://239.1.1.1:1?localaddr=10.0.0.1" },
	};
	char text[URL_MAX];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_ok(url_parse(cases[i][0], NULL, &url, &error));
		endpoint_print(&url.endpoint, text);
		cr_assert_str_eq(text, cases[i][1]);
	}
}

/* From IANA's registry. */
Test(url, dscp_is_a_number_or_a_class)
{
	static const struct {
		const char *url;
		int dscp;
	} cases[] = { { "udp://:1", URL_UNSET },    { "udp://:1?dscp=63", 63 },
		      { "udp://:1?dscp=EF", 46 },   { "udp://:1?dscp=cs5", 40 },
		      { "udp://:1?dscp=af11", 10 }, { "udp://:1?dscp=af43", 38 } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_ok(url_parse(cases[i].url, NULL, &url, &error));
		cr_assert_eq(url.dscp, cases[i].dscp);
	}
}

Test(url, a_bad_one_says_what_is_wrong)
{
	static const char *const cases[][2] = {
		{ "udp://", "no port" },
		{ "udp://[::1]", "no port" },
		{ "udp://a:0", "1 to 65535" },
		{ "udp://a:65536", "1 to 65535" },
		{ "udp://::1:5000", "brackets" },
		{ "udp://a:1/live", "no path" },
		{ "udp://a:1&ttl=4", "after a '?'" },
		{ "udp://a:1#ttl=4", "after a '?'" },
		{ "udp://a:1?ttl=256", "0 to 255" },
		{ "udp://a:1?ttl", "needs a value" },
		{ "udp://a:1?dscp=af51", "0 to 63" },
		{ "udp://a:1?tll=4", "unknown key 'tll'; the keys are iface, ttl" },
		{ "udp://a:1?bitrate=4000000", "--bitrate" },
		{ "udp://a:1?iface=10.0.0.1", "localaddr=10.0.0.1" },
		{ "udp://a:1?iface=sixteen-letters-", "1 to 15 bytes" },
		{ "udp://[ff02::1%a]:1?iface=b", "two interfaces" },
		{ "udp://10.0.0.1:9@232.1.1.1:1", "no port" },
		{ "udp://232.1.1.1@10.0.0.1:1", "sender's own address" },
		{ "udp://[::1]@232.1.1.1:1", "mix IPv4 and IPv6" },
		{ "udp://[::1]:1?localaddr=10.0.0.1", "mix IPv4 and IPv6" },
		{ "udp://10.0.0.1@:1?block=10.0.0.2", "not both" },
		{ "udp://:1?sources=::1&sources=::2", "twice" },
		{ "udp://:1?sources=::1,::2,::3,::4,::5,::6,::7,::8,::9", "at most 8" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		cr_assert_eq(url_parse(cases[i][0], NULL, &url, &error), ERROR_OPTION, "%s",
			     cases[i][0]);
		assert_contains(error.message, cases[i][1]);
	}
}

Test(url, the_limits_are_as_stated)
{
	char text[URL_MAX + 1];

	snprintf(text, sizeof(text), "udp://:%01016d", 1);
	assert_ok(url_parse(text, NULL, &url, &error));
	snprintf(text, sizeof(text), "udp://:%01017d", 1);
	cr_assert_eq(url_parse(text, NULL, &url, &error), ERROR_OPTION);
	assert_contains(error.message, "at most 1023 bytes");
	snprintf(text, sizeof(text), "udp://%0254d:1", 1);
	cr_assert_eq(url_parse(text, NULL, &url, &error), ERROR_OPTION);
	assert_contains(error.message, "at most 253 bytes");
}
