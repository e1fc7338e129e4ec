/* Reads --vary and --compare, and works out the options of each point. */
#include "ctl/grid.h"

#include <math.h>

#include "base/spec.h"
#include "base/text.h"
#include "ctl/invocation.h"
#include "ctl/options.h"
#include "ctl/query.h"

#define MAX_WORDS 128

static int check_option(const struct command *command, const char *name, struct error *error)
{
	char names[sizeof(error->message)] = "";

	for (size_t i = 0; i < job_option_count; i++) {
		const struct option_info *option = &job_options[i];

		if (!option_applies(option, command))
			continue;
		if (!strcmp(option->name, name))
			return 0;
		text_append_item(names, sizeof(names), option->name);
	}
	return fail(error, ERROR_OPTION, "'%.80s' is not one of %s", name, names);
}

static int check_key(const struct command *command, const char *key, struct error *error)
{
	AUTO_FREE char *option = strndup(key, strcspn(key, "."));

	if (!option)
		return fail_memory(error);
	if (check_option(command, option, error) < 0)
		return error->code;
	if (strchr(key, '.') && !option_kind(option))
		return fail(error, ERROR_OPTION, "%s is not an algorithm, and has no parameters",
			    option);
	return 0;
}

/* Reads FROM:TO or FROM:STEP:TO as from, step and to. */
static bool parse_range(const char *text, double range[3])
{
	AUTO_FREE char *copy = strdup(text);
	size_t count = 0;

	for (char *rest = copy; rest; count++)
		if (count == 3 || !text_to_amount(strsep(&rest, ":"), &range[count]))
			return false;
	if (count == 2) {
		range[2] = range[1];
		range[1] = 1;
	}
	return count >= 2;
}

static int add_item(json_t *values, const char *item, struct error *error)
{
	double range[3], steps;

	if (!item[0])
		return fail(error, ERROR_OPTION, "a value is empty");
	if (!parse_range(item, range))
		return json_array_append_new(values, json_string_nocheck(item)) < 0
			       ? fail_memory(error)
			       : 0;

	steps = floor((range[2] - range[0]) / range[1] + 1e-9); /* 0.3 / 0.1 is just short of 3 */
	if (!(steps >= 0 && steps < GRID_MAX_POINTS))
		return fail(error, ERROR_OPTION,
			    "the range %s must get from FROM to TO in under %d steps of STEP; it "
			    "is FROM:STEP:TO",
			    item, GRID_MAX_POINTS);
	for (int i = 0; i <= (int)steps; i++) {
		const double value = range[0] + i * range[1];

		json_array_append_new(
			values,
			json_sprintf("%.12g", fabs(value) < 1e-9 * fabs(range[1]) ? 0 : value));
	}
	return 0;
}

/* Ends a value at the first comma that does not start one of its own parameters. */
static char *cut_item(char **list)
{
	char *item = *list, *comma = strchr(item, ',');

	while (comma && comma[1 + strcspn(comma + 1, ",:=")] == '=')
		comma = strchr(comma + 1, ',');
	if (comma)
		*comma++ = '\0';
	*list = comma;
	return item;
}

static int add_axis(struct grid *grid, const struct command *command, char *text,
		    struct error *error)
{
	const char *key = strsep(&text, "=");
	json_t *values;
	int r;

	if (!text)
		return fail(error, ERROR_OPTION, "write KEY=VALUES, as in channel.ber=0.001,0.01");
	r = check_key(command, key, error);
	if (r < 0)
		return r;
	if (json_object_get(grid->axes, key))
		return fail(error, ERROR_OPTION, "%s is varied twice", key);
	if (json_object_size(grid->axes) == GRID_MAX_AXES)
		return fail(error, ERROR_OPTION, "at most %d keys can be varied", GRID_MAX_AXES);
	values = json_array();
	if (json_object_set_new_nocheck(grid->axes, key, values) < 0)
		return fail_memory(error);
	while (r >= 0 && text)
		r = add_item(values, cut_item(&text), error);
	grid->points *= MIN(json_array_size(values), GRID_MAX_POINTS / grid->points + 1);
	if (r >= 0 && grid->points > GRID_MAX_POINTS)
		return fail(error, ERROR_OPTION, "a sweep can have at most %d points",
			    GRID_MAX_POINTS);
	return r;
}

/* Options as on the command line, or as KEY=VALUE words. */
static int parse_options(struct invocation *call, char *text, struct error *error)
{
	char *words[MAX_WORDS + 1] = { text }, *position;
	const char *key;
	json_t *value;
	int count = 1, r;

	while ((words[count] = strtok_r(count == 1 ? text : NULL, " \t\n", &position)))
		if (++count > MAX_WORDS)
			return fail(error, ERROR_OPTION, "too many words");
	r = invocation_parse(call, count, words, error);
	if (r >= 0)
		r = options_add_words(call->options, call->operands, call->operand_count, error);
	if (r >= 0)
		json_object_update(call->options, call->settings); /* to be refused with the rest */
	json_object_foreach (call->options, key, value)
		if (r >= 0)
			r = check_option(call->command, key, error);
	return r;
}

static int add_pipeline(struct grid *grid, const struct command *command, char *text,
			struct error *error)
{
	AUTO_INVOCATION struct invocation call = { .command = command };
	char *colon = strstr(text, ": ") ? strstr(text, ": ") : strchr(text, ':');
	int r;

	if (!colon || colon == text || !strncmp(text, "--", 2))
		return fail(error, ERROR_OPTION,
			    "write 'LABEL: OPTIONS', as in 'turbo: --fec rcpt'");
	*colon = '\0';
	text_make_plain(text);
	if (json_object_get(grid->pipelines, text))
		return fail(error, ERROR_OPTION, "another pipeline has this label");
	r = parse_options(&call, colon + 1, error);
	if (r < 0)
		return r;
	return json_object_set(grid->pipelines, text, call.options) < 0 ? fail_memory(error) : 0;
}

static int add_each(struct grid *grid, const struct invocation *call, const char *option,
		    int (*add)(struct grid *, const struct command *, char *, struct error *),
		    struct error *error)
{
	json_t *text;
	size_t i;

	json_array_foreach (json_object_get(call->settings, option), i, text) {
		AUTO_FREE char *copy = strdup(json_string_value(text));

		if (!copy)
			return fail_memory(error);
		if (add(grid, call->command, copy, error) < 0)
			return error_prefix(error, "--%s '%.80s'", option, json_string_value(text));
	}
	return 0;
}

int grid_parse(struct grid *grid, const struct invocation *call, struct error *error)
{
	int r;

	if (!has_setting(call, "vary") && !has_setting(call, "compare"))
		return fail(
			error, ERROR_OPTION,
			"nothing to sweep; give --vary KEY=VALUES or --compare 'LABEL: OPTIONS'");
	grid->pipelines = has_setting(call, "compare") ? json_object() : json_pack("{s{}}", "");
	grid->axes = json_object();
	if (!grid->pipelines || !grid->axes)
		return fail_memory(error);
	r = add_each(grid, call, "compare", add_pipeline, error);
	grid->points = json_object_size(grid->pipelines);
	return r < 0 ? r : add_each(grid, call, "vary", add_axis, error);
}

void grid_release(struct grid *grid)
{
	json_decref(grid->pipelines);
	json_decref(grid->axes);
}

json_t *grid_point(const struct grid *grid, size_t index)
{
	const size_t pipeline = index / (grid->points / json_object_size(grid->pipelines));
	json_t *point = json_object(), *value;
	const char *key;
	size_t at = 0;

	json_object_foreach (grid->pipelines, key, value)
		if (at++ == pipeline && key[0])
			json_object_set_new(point, "label", json_string(key));
	json_object_foreach (grid->axes, key, value) {
		json_object_set_nocheck(point, key,
					json_array_get(value, index % json_array_size(value)));
		index /= json_array_size(value);
	}
	return point;
}

/* Appends `spec` to `chain`, with one parameter set. */
static void append_with_parameter(char *chain, size_t size, char *spec, const char *name,
				  const char *value)
{
	char *list = spec + strlen(spec) - strlen(spec_params(spec)), *key, *old;

	text_append(chain, size, "%.*s:", (int)spec_name_length(spec), spec);
	while (spec_next_param(&list, &key, &old))
		if (strcmp(key, name) != 0)
			text_append(chain, size, "%s%s%s,", key, old ? "=" : "", old ? old : "");
	text_append(chain, size, "%s=%s", name, value);
}

/* In a chain, it goes to each algorithm that declares it. If none does, it goes to the last, for
 * the job to refuse with a list of those that exist. */
static int set_parameter(json_t *options, const json_t *profile, const json_t *algorithms,
			 const char *key, const char *value, struct error *error)
{
	const char *name = strchr(key, '.') + 1;
	char option[32], chain[2 * SPEC_MAX] = "", *rest, *spec;
	AUTO_FREE char *old = NULL;
	bool placed = false;

	snprintf(option, sizeof(option), "%.*s", (int)(name - 1 - key), key);
	old = strdup(json_get_string(json_object_get(options, option) ? options : profile, option));
	if (!old)
		return fail_memory(error);
	if (!old[0])
		return fail(error, ERROR_OPTION, "to vary %s, name the algorithm with --%s", key,
			    option);
	for (rest = old; (spec = spec_next_in_chain(&rest));) {
		const bool declares = parameter_find(algorithms, option_kind(option), spec, name);

		text_append(chain, sizeof(chain), "%s", chain[0] ? "+" : "");
		placed |= declares;
		if (declares || (!placed && !rest[0]))
			append_with_parameter(chain, sizeof(chain), spec, name, value);
		else
			text_append(chain, sizeof(chain), "%s", spec);
	}
	return json_object_set_new(options, option, json_string_nocheck(chain)) < 0
		       ? fail_memory(error)
		       : 0;
}

/* The budgets exclude each other, so the more particular one replaces any other. */
static void override(json_t *options, const char *key, json_t *value)
{
	if (!strcmp(key, "bpp") || !strcmp(key, "bitrate") || !strcmp(key, "overhead")) {
		json_object_del(options, "bpp");
		json_object_del(options, "bitrate");
		json_object_del(options, "overhead");
	}
	json_object_set(options, key, value);
}

int grid_apply(const struct grid *grid, const json_t *point, const json_t *profiles,
	       const json_t *algorithms, json_t *options, struct error *error)
{
	json_t *added = json_object_get(grid->pipelines, json_get_string(point, "label")), *value;
	const json_t *profile;
	const char *key;
	int r = 0;

	json_object_foreach (added, key, value)
		override(options, key, value);
	json_object_foreach (grid->axes, key, value)
		if (!strchr(key, '.'))
			override(options, key, json_object_get(point, key));
	profile = profile_options(profiles, json_string_value(json_object_get(options, "profile")));
	json_object_foreach (grid->axes, key, value)
		if (r >= 0 && strchr(key, '.'))
			r = set_parameter(options, profile, algorithms, key,
					  json_get_string(point, key), error);
	return r;
}
