/* JSON on the bus, against sd-bus's own way of writing and reading the same values. */
#include "base/bus-json.h"

#include <math.h>
#include <sys/socket.h>

#include "tests/support/run.h"

static sd_bus *bus;
static sd_bus_message *message;
static int peer;

static void new_message(void)
{
	sd_bus_message_unref(message);
	cr_assert_geq(sd_bus_message_new_signal(bus, &message, "/test", "a.b", "C"), 0);
}

static void set_up(void)
{
	int fds[2];

	cr_assert_eq(socketpair(AF_UNIX, SOCK_STREAM, 0, fds), 0);
	peer = fds[1];
	cr_assert_geq(sd_bus_new(&bus), 0);
	cr_assert_geq(sd_bus_set_fd(bus, fds[0], fds[0]), 0);
	cr_assert_geq(sd_bus_start(bus), 0);
	new_message();
}

static void tear_down(void)
{
	sd_bus_message_unref(message);
	sd_bus_close_unref(bus);
	close(peer);
}

TestSuite(bus_json, .init = set_up, .fini = tear_down, .timeout = 300);

static int append(const char *signature, const char *text)
{
	AUTO_JSON json_t *value = json_loads(text, JSON_DECODE_ANY, NULL);

	cr_assert_not_null(value);
	return bus_append_json(message, signature, value);
}

static void seal(void)
{
	cr_assert_geq(sd_bus_message_seal(message, 1, 0), 0);
	cr_assert_geq(sd_bus_message_rewind(message, true), 0);
}

static void assert_reads(const char *text)
{
	AUTO_JSON json_t *expected = json_loads(text, JSON_DECODE_ANY, NULL), *value = NULL;

	cr_assert_eq(bus_read_json(message, &value), 1);
	cr_assert(json_equal(value, expected), "%s", json_dumps(value, JSON_ENCODE_ANY));
}

Test(bus_json, reads_every_type_that_sd_bus_writes)
{
	json_t *none;

	cr_assert_geq(sd_bus_message_append(message, "(ybnqiuxtd)a{us}vayo", 200, 1, -3, 60000, -5,
					    4000000000U, INT64_MIN, UINT64_MAX, NAN, 1, 7, "seven",
					    "as", 2, "a", "b", 2, 0x01, 0xfe, "/x"),
		      0);
	seal();
	assert_reads("[200, true, -3, 60000, -5, 4000000000, -9223372036854775808, "
		     "18446744073709551615.0, null]");
	assert_reads("{\"7\": \"seven\"}");
	assert_reads("[\"a\", \"b\"]");
	assert_reads("\"01fe\"");
	assert_reads("\"/x\"");
	cr_assert_eq(bus_read_json(message, &none), 0);
}

Test(bus_json, writes_what_sd_bus_reads)
{
	const char *name, *key, *text;
	uint32_t id;
	int64_t count;
	double real;

	cr_assert_eq(append("a(sua{ss})d", "[[\"tv\\n\", 9, {\"fec\": \"crc\", \"no\": null}]]"),
		     0);
	cr_assert_eq(append("d", "2"), 0);
	cr_assert_eq(append("v", "[5]"), 0);
	seal();
	cr_assert_gt(sd_bus_message_read(message, "a(sua{ss})dv", 1, &name, &id, 1, &key, &text,
					 &real, "av", 1, "x", &count),
		     0);
	cr_assert_str_eq(name, "tv?");
	cr_assert_str_eq(key, "fec");
	cr_assert_str_eq(text, "crc");
	cr_assert(id == 9 && real == 2 && count == 5);
}

Test(bus_json, a_nested_report_comes_back_the_same)
{
	const char *report =
		"{\"ok\": false, \"none\": {}, \"sources\": [{\"name\": \"caf\\u00e9\","
		"\"psnr\": {\"y\": {\"runs\": [30.5, 31.0], \"frames\": []}}}]}";

	cr_assert_eq(append("a{sv}", report), 0);
	seal();
	assert_reads(report);
}

Test(bus_json, nothing_is_written_as_the_empty_value)
{
	cr_assert_eq(bus_append_json(message, "(sutdba{ss}asay)", NULL), 0);
	seal();
	assert_reads("[\"\", 0, 0, 0.0, false, {}, [], \"\"]");
}

Test(bus_json, a_value_of_the_wrong_type_or_range_is_refused)
{
	static const char *const cases[][2] = {
		{ "u", "-1" },	   { "y", "256" },   { "s", "1" },	{ "x", "1.5" },
		{ "b", "1" },	   { "as", "{}" },   { "a{sv}", "[]" }, { "av", "[null]" },
		{ "ay", "\"z\"" }, { "d", "\"1\"" }, { "", "1" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		new_message();
		cr_assert_eq(append(cases[i][0], cases[i][1]), -EINVAL, "%s", cases[i][0]);
	}
}

Test(bus_json, depth_is_bounded_both_ways)
{
	enum {
		DEPTH = 60
	};
	char text[2 * DEPTH + 1] = "";
	json_t *value;

	memset(text, '[', DEPTH);
	memset(text + DEPTH, ']', DEPTH);
	cr_assert_eq(append("v", text), -ELOOP);

	new_message();
	for (int i = 0; i < DEPTH; i++)
		cr_assert_geq(sd_bus_message_open_container(message, 'v', "v"), 0);
	cr_assert_geq(sd_bus_message_append(message, "v", "i", 1), 0);
	for (int i = 0; i < DEPTH; i++)
		cr_assert_geq(sd_bus_message_close_container(message), 0);
	seal();
	cr_assert_eq(bus_read_json(message, &value), -ELOOP);
}
