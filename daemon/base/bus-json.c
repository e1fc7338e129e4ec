/* Converts between Jansson's values and sd-bus's. */
#include "base/bus-json.h"

#include <errno.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "base/message.h"
#include "base/text.h"

/* Containers within containers. A broker drops the sender of a message with over 64. */
#define MAX_DEPTH 48

union basic {
	uint8_t y;
	int16_t n;
	uint16_t q;
	int32_t i; /* also a boolean or a descriptor */
	uint32_t u;
	int64_t x;
	uint64_t t;
	double d;
	const char *s;
};

static int append_value(sd_bus_message *message, const char *type, const json_t *value, int depth);
static int read_value(sd_bus_message *message, json_t **value, int depth);

/* The length of the complete type that `type` starts with. */
static size_t type_length(const char *type)
{
	size_t length = 0;
	int open = 0;

	while (type[length]) {
		const char c = type[length++];

		open += (c == '(' || c == '{') - (c == ')' || c == '}');
		if (!open && c != 'a')
			break;
	}
	return length;
}

static int append_string(sd_bus_message *message, char type, const char *text)
{
	AUTO_FREE char *plain = strdup(text);

	if (!plain)
		return -ENOMEM;
	text_make_plain(plain);
	return sd_bus_message_append_basic(message, type, plain);
}

static int append_integer(sd_bus_message *message, char type, int64_t n)
{
	const struct {
		char type;
		int64_t min, max;
		union basic value;
	} types[] = {
		{ 'y', 0, UINT8_MAX, { .y = n } },  { 'n', INT16_MIN, INT16_MAX, { .n = n } },
		{ 'q', 0, UINT16_MAX, { .q = n } }, { 'i', INT32_MIN, INT32_MAX, { .i = n } },
		{ 'u', 0, UINT32_MAX, { .u = n } }, { 'x', INT64_MIN, INT64_MAX, { .x = n } },
		{ 't', 0, INT64_MAX, { .t = n } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		if (types[i].type == type && n >= types[i].min && n <= types[i].max)
			return sd_bus_message_append_basic(message, type, &types[i].value);
	return -EINVAL;
}

static int append_basic(sd_bus_message *message, char type, const json_t *value)
{
	if (type == 's' || type == 'o' || type == 'g') {
		if (value && !json_is_string(value))
			return -EINVAL;
		return append_string(message, type, value ? json_string_value(value) : "");
	}
	if (type == 'b' && (!value || json_is_boolean(value)))
		return sd_bus_message_append(message, "b", json_is_true(value));
	if (type == 'd' && (!value || json_is_number(value)))
		return sd_bus_message_append(message, "d", json_number_value(value));
	if (value && !json_is_integer(value))
		return -EINVAL;
	return append_integer(message, type, json_integer_value(value));
}

static int append_bytes(sd_bus_message *message, const json_t *value)
{
	size_t size = 0;
	AUTO_FREE uint8_t *bytes = json_to_bytes(value, &size);

	if (value && (!bytes || 2 * size != json_string_length(value)))
		return -EINVAL;
	return sd_bus_message_append_array(message, 'y', bytes, size);
}

static int append_entries(sd_bus_message *message, const char *entry, const json_t *object,
			  int depth)
{
	AUTO_FREE char *pair = strndup(entry + 1, MAX(strlen(entry), 2) - 2);
	const char *key;
	json_t *member;
	int r = 0;

	if (!pair)
		return -ENOMEM;
	if (!pair[0] || !strchr("so", pair[0]) || (object && !json_is_object(object)))
		return -EINVAL;
	json_object_foreach ((json_t *)object, key, member) {
		if (json_is_null(member))
			continue;
		r = sd_bus_message_open_container(message, 'e', pair);
		if (r >= 0)
			r = append_string(message, pair[0], key);
		if (r >= 0)
			r = append_value(message, pair + 1, member, depth + 1);
		if (r >= 0)
			r = sd_bus_message_close_container(message);
		if (r < 0)
			break;
	}
	return r;
}

/* An array's items all have the type `types`; a struct's take its types in turn. */
static int append_items(sd_bus_message *message, char container, const char *types,
			const json_t *array, int depth)
{
	int r = array && !json_is_array(array) ? -EINVAL : 0;

	for (size_t i = 0; r >= 0 && (container == 'a' ? i < json_array_size(array) : *types);
	     i++) {
		r = append_value(message, types, json_array_get(array, i), depth);
		if (container == 'r')
			types += type_length(types);
	}
	return r;
}

static const char *natural_type(const json_t *value)
{
	static const char *const types[] = {
		[JSON_OBJECT] = "a{sv}", [JSON_ARRAY] = "av", [JSON_STRING] = "s",
		[JSON_INTEGER] = "x",	 [JSON_REAL] = "d",   [JSON_TRUE] = "b",
		[JSON_FALSE] = "b",	 [JSON_NULL] = "",
	};

	return value ? types[json_typeof(value)] : "";
}

static int append_container(sd_bus_message *message, char container, const char *contents,
			    const json_t *value, int depth)
{
	int r;

	if (!contents)
		return -ENOMEM;
	if (depth > MAX_DEPTH)
		return -ELOOP;
	r = sd_bus_message_open_container(message, container, contents);
	if (r < 0)
		return r;
	if (container == 'v')
		r = append_value(message, contents, value, depth);
	else if (contents[0] == '{')
		r = append_entries(message, contents, value, depth);
	else
		r = append_items(message, container, contents, value, depth);
	return r < 0 ? r : sd_bus_message_close_container(message);
}

/* `type` may run on past its first complete type. */
static int append_value(sd_bus_message *message, const char *type, const json_t *value, int depth)
{
	const size_t length = type_length(type);
	AUTO_FREE char *contents = NULL;

	if (type[0] == 'v')
		return append_container(message, 'v', natural_type(value), value, depth + 1);
	if (length < 2)
		return append_basic(message, type[0], value);
	if (!strncmp(type, "ay", 2))
		return append_bytes(message, value);
	contents = strndup(type + 1, length - (type[0] == 'a' ? 1 : 2));
	return append_container(message, type[0] == 'a' ? 'a' : 'r', contents, value, depth + 1);
}

int bus_append_json(sd_bus_message *message, const char *signature, const json_t *value)
{
	const int r = append_value(message, signature, value, 0);

	return MIN(r, 0);
}

static json_t *basic_to_json(char type, const union basic *basic)
{
	switch (type) {
	case 'b':
		return json_boolean(basic->i);
	case 'y':
		return json_integer(basic->y);
	case 'n':
		return json_integer(basic->n);
	case 'q':
		return json_integer(basic->q);
	case 'i':
		return json_integer(basic->i);
	case 'u':
		return json_integer(basic->u);
	case 'x':
		return json_integer(basic->x);
	case 't':
		return basic->t <= INT64_MAX ? json_integer(basic->x) : json_real((double)basic->t);
	case 'd':
		return isfinite(basic->d) ? json_real(basic->d) : json_null();
	case 'h':
		return json_null();
	default:
		return json_string(basic->s);
	}
}

static int read_basic(sd_bus_message *message, char type, json_t **value)
{
	union basic basic;
	const int r = sd_bus_message_read_basic(message, type, &basic);

	if (r >= 0)
		*value = basic_to_json(type, &basic);
	return r;
}

static int read_bytes(sd_bus_message *message, json_t **value)
{
	const void *bytes;
	size_t size;
	const int r = sd_bus_message_read_array(message, 'y', &bytes, &size);

	if (r >= 0)
		*value = json_from_bytes(bytes, size);
	return r;
}

/* From an array of [key, value] pairs. A key that is no string is written out as one. */
static json_t *pairs_to_object(const json_t *pairs)
{
	AUTO_JSON json_t *object = json_object();
	json_t *pair;
	size_t i;

	json_array_foreach (pairs, i, pair) {
		const json_t *key = json_array_get(pair, 0);
		AUTO_FREE char *text = json_is_string(key) ? strdup(json_string_value(key))
							   : json_dumps(key, JSON_ENCODE_ANY);

		if (json_object_set(object, text, json_array_get(pair, 1)) < 0)
			return NULL;
	}
	return TAKE(object, NULL);
}

static int read_container(sd_bus_message *message, char type, const char *contents, json_t **value,
			  int depth)
{
	const bool dictionary = contents[0] == '{';
	AUTO_JSON json_t *items = json_array();
	json_t *item;
	int r;

	if (depth > MAX_DEPTH)
		return -ELOOP;
	r = sd_bus_message_enter_container(message, type, contents);
	if (r < 0)
		return r;
	while ((r = read_value(message, &item, depth)) > 0)
		if (json_array_append_new(items, item) < 0)
			return -ENOMEM;
	if (r >= 0)
		r = sd_bus_message_exit_container(message);
	if (r < 0)
		return r;
	if (dictionary)
		*value = pairs_to_object(items);
	else
		*value = json_incref(type == 'v' ? json_array_get(items, 0) : items);
	return 0;
}

static int read_value(sd_bus_message *message, json_t **value, int depth)
{
	const char *contents;
	char type;
	int r;

	*value = NULL;
	r = sd_bus_message_peek_type(message, &type, &contents);
	if (r <= 0)
		return r;
	if (!contents)
		r = read_basic(message, type, value);
	else if (type == 'a' && !strcmp(contents, "y"))
		r = read_bytes(message, value);
	else
		r = read_container(message, type, contents, value, depth + 1);
	if (r < 0)
		return r;
	return *value ? 1 : -ENOMEM;
}

int bus_read_json(sd_bus_message *message, json_t **value)
{
	return read_value(message, value, 0);
}
