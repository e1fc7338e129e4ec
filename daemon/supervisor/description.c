/* Holds a scanner's answer against a table of the fields that it may have. */
#include "supervisor/description.h"

#include <string.h>

#include "base/kind.h"

#define MAX_ALGORITHMS 64
#define MAX_TEXT       1024
#define MAX_ANSWER     (128 << 10)

struct answer_field {
	const char *key;      /* in the scanner's answer */
	const char *property; /* on the bus */
	bool (*is_valid)(const json_t *value);
	bool optional;
};

static bool is_array_of(const json_t *array, bool (*is_valid)(const json_t *), size_t most)
{
	json_t *item;
	size_t i;

	json_array_foreach (array, i, item) {
		if (!is_valid(item))
			return false;
	}
	return json_is_array(array) && json_array_size(array) <= most;
}

static bool is_text(const json_t *value)
{
	return json_is_string(value) && json_string_length(value) <= MAX_TEXT;
}

static bool is_name(const json_t *value)
{
	return name_is_valid(json_string_value(value));
}

static bool is_number(const json_t *value)
{
	return json_is_number(value);
}

static bool is_scalar(const json_t *value)
{
	return is_text(value) || json_is_number(value) || json_is_boolean(value);
}

static bool is_choices(const json_t *value)
{
	return is_array_of(value, is_text, SIZE_MAX);
}

static bool is_kind(const json_t *value)
{
	return json_is_string(value) && kind_from_name(json_string_value(value)) >= 0;
}

static bool is_integer_within(const json_t *value, int64_t least, int64_t most)
{
	return json_is_integer(value) && json_integer_value(value) >= least &&
	       json_integer_value(value) <= most;
}

static bool is_priority(const json_t *value)
{
	return is_integer_within(value, INT32_MIN, INT32_MAX);
}

static bool is_revision(const json_t *value)
{
	return is_integer_within(value, 1, UINT32_MAX);
}

static bool is_trait(const json_t *value)
{
	for (size_t i = 0; json_is_string(value) && i < TRAIT_COUNT; i++)
		if (!strcmp(json_string_value(value), trait_names[i]))
			return true;
	return false;
}

static bool is_traits(const json_t *value)
{
	return is_array_of(value, is_trait, TRAIT_COUNT);
}

static const struct answer_field parameter_fields[] = {
	{ "name", NULL, is_name, false },     { "type", NULL, is_name, false },
	{ "scope", NULL, is_name, false },    { "help", NULL, is_text, false },
	{ "default", NULL, is_scalar, true }, { "min", NULL, is_number, true },
	{ "max", NULL, is_number, true },     { "choices", NULL, is_choices, true },
};

/* For objects that are kept as they are, and so may have no other field. */
static bool has_only(const json_t *object, const struct answer_field *fields, size_t count)
{
	size_t known = 0;

	for (size_t i = 0; i < count; i++) {
		const json_t *value = json_object_get(object, fields[i].key);

		if (value ? !fields[i].is_valid(value) : !fields[i].optional)
			return false;
		known += value != NULL;
	}
	return known == json_object_size(object);
}

static bool is_parameter(const json_t *value)
{
	return has_only(value, parameter_fields, ARRAY_SIZE(parameter_fields));
}

static bool is_parameters(const json_t *value)
{
	return is_array_of(value, is_parameter, WM_MAX_PARAMS);
}

static const struct answer_field algorithm_fields[] = {
	{ "kind", "Kind", is_kind, false },
	{ "name", "Name", is_name, false },
	{ "driver", "Driver", is_name, false },
	{ "summary", "Summary", is_text, false },
	{ "priority", "Priority", is_priority, false },
	{ "revision", "Revision", is_revision, false },
	{ "offers", "Offers", is_traits, false },
	{ "needs", "Needs", is_traits, false },
	{ "parameters", "Parameters", is_parameters, false },
};

static bool is_kind_or_empty(const json_t *value)
{
	return is_kind(value) || (json_is_string(value) && !json_string_length(value));
}

static const struct answer_field skipped_fields[] = {
	{ "kind", NULL, is_kind_or_empty, false },
	{ "name", NULL, is_name, false },
	{ "driver", NULL, is_name, false },
	{ "reason", NULL, is_text, false },
};

static bool is_skipped(const json_t *value)
{
	return has_only(value, skipped_fields, ARRAY_SIZE(skipped_fields));
}

static bool has_driver(const json_t *algorithms, const json_t *wanted)
{
	json_t *algorithm;
	size_t i;

	json_array_foreach (algorithms, i, algorithm) {
		if (json_equal(json_object_get(algorithm, "Kind"),
			       json_object_get(wanted, "Kind")) &&
		    json_equal(json_object_get(algorithm, "Driver"),
			       json_object_get(wanted, "Driver")))
			return true;
	}
	return false;
}

static int add_algorithm(json_t *algorithms, const json_t *claimed, const char *module,
			 struct error *error)
{
	AUTO_JSON json_t *algorithm = json_pack("{ss}", "Module", module);

	for (size_t i = 0; i < ARRAY_SIZE(algorithm_fields); i++) {
		const struct answer_field *field = &algorithm_fields[i];
		json_t *value = json_object_get(claimed, field->key);

		if (!field->is_valid(value))
			return fail(error, ERROR_PLUGIN, "algorithm %zu has invalid %s",
				    json_array_size(algorithms) + 1, field->key);
		if (json_object_set(algorithm, field->property, value) < 0)
			return fail_memory(error);
	}
	if (has_driver(algorithms, algorithm))
		return fail(error, ERROR_PLUGIN, "it lists the driver '%s' twice",
			    json_get_string(algorithm, "Driver"));
	return json_array_append(algorithms, algorithm) < 0 ? fail_memory(error) : 0;
}

int description_take(struct module *module, const json_t *scanned, struct error *error)
{
	const json_t *claims = json_object_get(scanned, "algorithms");
	json_t *skipped = json_object_get(scanned, "skipped"), *claimed;
	const json_t *first = json_array_get(skipped, 0);
	AUTO_JSON json_t *algorithms = json_array();
	size_t i;

	if (skipped && !is_array_of(skipped, is_skipped, MAX_ALGORITHMS))
		return fail(error, ERROR_PLUGIN, "its list of skipped algorithms is invalid");
	module->skipped = json_incref(skipped);
	/* Admitting it would let a reload put nothing in the place of code that works. */
	if (!json_array_size(claims) && first)
		return fail(error, ERROR_PLUGIN, "every algorithm in it was skipped; %s: %s",
			    json_get_string(first, "driver"), json_get_string(first, "reason"));
	if (!json_array_size(claims) || json_array_size(claims) > MAX_ALGORITHMS ||
	    json_dumpb(claims, NULL, 0, JSON_COMPACT) > MAX_ANSWER)
		return fail(error, ERROR_PLUGIN,
			    "a module must list 1 to %d algorithms, described in at most %d bytes",
			    MAX_ALGORITHMS, MAX_ANSWER);
	json_array_foreach (claims, i, claimed) {
		if (add_algorithm(algorithms, claimed, module->name, error) < 0)
			return error->code;
	}
	module->algorithms = TAKE(algorithms, NULL);
	return 0;
}
