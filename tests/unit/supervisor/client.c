/* Calls the daemon and collects its signals. */
#include "tests/unit/supervisor/client.h"

#include <stdio.h>
#include <sys/prctl.h>

/* Criterion gives each test a process of its own. */
static json_t *kept;
static json_t *signals;
static sd_bus *connections[8];
static size_t connection_count;

void client_leave(void)
{
	while (connection_count)
		sd_bus_close_unref(connections[--connection_count]);
	json_decref(kept);
	scratch_leave();
}

json_t *keep(json_t *value)
{
	if (!kept)
		kept = json_array();
	cr_assert_eq(json_array_append_new(kept, value), 0);
	return value;
}

json_t *parse(const char *format, ...)
{
	va_list arguments;
	char text[4096];
	json_t *value;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	for (char *quote = text; (quote = strchr(quote, '\''));)
		*quote = '"';
	value = json_loads(text, JSON_DECODE_ANY, NULL);
	cr_assert_not_null(value, "not JSON: %s", text);
	return keep(value);
}

const char *text_at(const json_t *root, const char *path)
{
	const char *text = json_string_value(json_at(root, path));

	cr_assert_not_null(text, "%s is not a string", path);
	return text;
}

void assert_json(const json_t *value, const char *expected)
{
	cr_assert(json_equal(value, parse("%s", expected)), "%s is not %s",
		  json_dumps(value, JSON_ENCODE_ANY), expected);
}

static json_t *read_arguments(sd_bus_message *message)
{
	json_t *values = json_array(), *value;

	while (bus_read_json(message, &value) > 0)
		json_array_append_new(values, value);
	return values;
}

static int on_signal(sd_bus_message *message, void *context UNUSED, sd_bus_error *error UNUSED)
{
	json_array_append_new(signals, json_pack("[so]", sd_bus_message_get_member(message),
						 read_arguments(message)));
	return 0;
}

static sd_bus *adopt(sd_bus *bus)
{
	cr_assert_lt(connection_count, ARRAY_SIZE(connections));
	connections[connection_count++] = bus;
	if (!signals)
		signals = keep(json_array());
	cr_assert_geq(sd_bus_add_match(bus, NULL, "type='signal',path_namespace='" DAEMON_PATH "'",
				       on_signal, NULL),
		      0);
	cr_assert_geq(sd_bus_set_method_call_timeout(bus, 100000000), 0);
	return bus;
}

sd_bus *client_connect(void)
{
	sd_bus *bus;

	cr_assert_geq(sd_bus_new(&bus), 0);
	cr_assert_geq(sd_bus_set_address(bus, getenv("DBUS_SYSTEM_BUS_ADDRESS")), 0);
	cr_assert_geq(sd_bus_set_bus_client(bus, true), 0);
	cr_assert_geq(sd_bus_start(bus), 0);
	return adopt(bus);
}

/* The bus goes by who connected, so the other user need not be able to read the build tree. */
sd_bus *client_connect_as(uid_t user)
{
	sd_bus *bus;

	if (geteuid() != 0 || seteuid(user) < 0)
		cr_skip_test("only root can be a second user");
	bus = client_connect();
	cr_assert_eq(seteuid(0), 0);
	prctl(PR_SET_DUMPABLE, 1); /* which seteuid() cleared, and LeakSanitizer needs */
	return bus;
}

sd_bus *client_connect_to(int peer)
{
	sd_bus *bus;

	cr_assert_geq(sd_bus_new(&bus), 0);
	cr_assert_geq(sd_bus_set_fd(bus, peer, peer), 0);
	cr_assert_geq(sd_bus_start(bus), 0);
	return adopt(bus);
}

sd_bus_message *method(sd_bus *bus, const char *path, const char *interface, const char *member,
		       const char *types, const json_t *arguments)
{
	AUTO_FREE char *copy = strdup(types);
	sd_bus_message *message;
	char *rest = copy;

	cr_assert_geq(
		sd_bus_message_new_method_call(bus, &message, DAEMON_NAME, path, interface, member),
		0);
	for (size_t i = 0; i < json_array_size(arguments); i++)
		cr_assert_eq(
			bus_append_json(message, strsep(&rest, " "), json_array_get(arguments, i)),
			0);
	return message;
}

static int on_reply(sd_bus_message *reply, void *result, sd_bus_error *unused UNUSED)
{
	const sd_bus_error *error = sd_bus_message_get_error(reply);

	if (error)
		return json_object_update_new(result, json_pack("{ss ss}", "error", error->name,
								"message", error->message));
	return json_object_set_new(result, "values", read_arguments(reply));
}

json_t *begin(sd_bus_message *message)
{
	json_t *result = keep(json_object());

	cr_assert_geq(sd_bus_call_async(NULL, NULL, message, on_reply, result, 0), 0);
	sd_bus_message_unref(message);
	return result;
}

static void step(sd_bus *bus)
{
	const int r = sd_bus_process(bus, NULL);

	cr_assert_geq(r, 0);
	if (!r)
		sd_bus_wait(bus, UINT64_MAX);
}

json_t *await(sd_bus *bus, json_t *result)
{
	while (!json_object_size(result))
		step(bus);
	return result;
}

json_t *call_daemon(sd_bus *bus, const char *member, const char *argument)
{
	return await(bus, begin(method(bus, DAEMON_PATH, DAEMON_NAME, member, "s",
				       keep(json_pack("[s*]", argument)))));
}

json_t *property(sd_bus *bus, const char *path, const char *interface, const char *name)
{
	return assert_success(
		await(bus, begin(method(bus, path, "org.freedesktop.DBus.Properties", "Get", "s s",
					parse("['%s', '%s']", interface, name)))));
}

json_t *objects(sd_bus *bus)
{
	return assert_success(
		await(bus, begin(method(bus, DAEMON_PATH, "org.freedesktop.DBus.ObjectManager",
					"GetManagedObjects", "", NULL))));
}

/* A call that needs its caller's identity queues behind the others that do. */
void settle(sd_bus *bus)
{
	cr_assert_not_null(json_object_get(call_daemon(bus, "UnloadModule", "-"), "error"));
}

json_t *assert_success(json_t *result)
{
	cr_assert_null(json_object_get(result, "error"), "%s", json_get_string(result, "message"));
	return json_array_get(json_at(result, "values"), 0);
}

void assert_error(const json_t *result, const char *name, const char *part)
{
	char wanted[96];

	snprintf(wanted, sizeof(wanted), "org.wavemend.Error.%s", name);
	cr_assert_str_eq(text_at(result, "error"), wanted, "not %s: %s", name,
			 json_dumps(result, 0));
	assert_contains(text_at(result, "message"), part);
}

json_t *await_signal(sd_bus *bus, const char *member)
{
	for (size_t i = 0;; i++) {
		json_t *signal;

		while (!(signal = json_array_get(signals, i)))
			step(bus);
		if (!strcmp(text_at(signal, "0"), member)) {
			keep(json_incref(signal));
			json_array_remove(signals, i);
			return json_at(signal, "1");
		}
	}
}
