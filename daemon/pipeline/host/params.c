/* The one place where parameter text becomes values. */
#include "pipeline/host/params.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/spec.h"
#include "base/text.h"

const struct wm_param *param_at(const struct wm_algorithm *algorithm, uint32_t index)
{
	const char *first = (const char *)algorithm->params;

	return (const struct wm_param *)(first + (size_t)index * algorithm->params->struct_size);
}

static int64_t choice_count(const struct wm_param *param)
{
	int64_t count = 0;

	while (param->choices[count])
		count++;
	return count;
}

bool param_in_range(const struct wm_param *param, const struct wm_value *value)
{
	switch (param->type) {
	case WM_PARAM_INT:
		return (double)value->integer >= param->min && (double)value->integer <= param->max;
	case WM_PARAM_REAL:
		return value->real >= param->min && value->real <= param->max;
	case WM_PARAM_BOOL:
		return value->integer == 0 || value->integer == 1;
	case WM_PARAM_CHOICE:
		return value->integer >= 0 && value->integer < choice_count(param);
	default:
		return false;
	}
}

static int parse_choice(const struct wm_param *param, const char *text, struct wm_value *value,
			struct error *error)
{
	char valid[512] = "";

	for (value->integer = 0; param->choices[value->integer]; value->integer++) {
		if (!strcasecmp(text, param->choices[value->integer]))
			return 0;
		text_append_item(valid, sizeof(valid), param->choices[value->integer]);
	}
	return fail(error, ERROR_OPTION, "%s=%s is not one of %s", param->name, text, valid);
}

/* Only a share can be a percentage: 10% of a decibel or of a length would be a guess. */
static bool parse_real(const struct wm_param *param, const char *text, double *value)
{
	return text_to_real(text, value) || (param->max <= 1 && text_to_percentage(text, value));
}

int param_parse(const struct wm_param *param, const char *text, struct wm_value *value,
		struct error *error)
{
	const bool whole = param->type == WM_PARAM_INT;
	bool flag;

	*value = (struct wm_value){ 0 };
	if (param->type == WM_PARAM_CHOICE)
		return parse_choice(param, text, value, error);
	if (param->type == WM_PARAM_BOOL) {
		if (!text_to_bool(text, &flag))
			return fail(error, ERROR_OPTION, "%s=%s is not yes or no", param->name,
				    text);
		value->integer = flag;
		return 0;
	}
	if (whole ? !text_to_integer_or_hex(text, &value->integer)
		  : !parse_real(param, text, &value->real))
		return fail(error, ERROR_OPTION, "%s=%s is not a %snumber", param->name, text,
			    whole ? "whole " : "");
	if (!param_in_range(param, value))
		return fail(error, ERROR_OPTION, "%s=%s is out of range; use %.15g to %.15g",
			    param->name, text, param->min, param->max);
	return 0;
}

static int find_param(const struct wm_algorithm *algorithm, const char *key, struct error *error)
{
	char valid[512] = "";

	for (uint32_t i = 0; i < algorithm->param_count; i++) {
		if (!strcasecmp(key, param_at(algorithm, i)->name))
			return (int)i;
		text_append_item(valid, sizeof(valid), param_at(algorithm, i)->name);
	}
	return fail(error, ERROR_OPTION, "there is no parameter '%s'; it has %s", key,
		    valid[0] ? valid : "none");
}

static int attach_file(const struct named_file *files, const char *path, struct params *params,
		       int index, struct error *error)
{
	for (; files && files->path; files++) {
		if (strcmp(files->path, path) != 0)
			continue;
		params->values[index] =
			(struct wm_value){ .data = files->data, .size = files->size };
		params->paths[index] = files->path;
		return 0;
	}
	return fail(error, ERROR_OPTION, "the contents of '%s' did not come with the options",
		    path);
}

static int assign(const struct wm_algorithm *algorithm, const char *key, const char *text,
		  const struct named_file *files, struct params *params, struct error *error)
{
	const int index = find_param(algorithm, key, error);
	const struct wm_param *param;

	if (index < 0)
		return index;
	param = param_at(algorithm, index);
	params->given[index] = true;
	if (!text && param->type != WM_PARAM_BOOL)
		return fail(error, ERROR_OPTION, "%s needs a value, as in %s=%s", key, key,
			    param->preset ? param->preset : "FILE");
	if (param->type == WM_PARAM_FILE)
		return attach_file(files, text, params, index, error);
	return param_parse(param, text ? text : "yes", &params->values[index], error);
}

int params_parse(const struct wm_algorithm *algorithm, const char *list,
		 const struct named_file *files, struct params *params, struct error *error)
{
	char copy[SPEC_MAX];
	char *rest = copy, *key, *text;
	int r = 0;

	*params = (struct params){ 0 };
	if (snprintf(copy, sizeof(copy), "%s", list) >= (int)sizeof(copy))
		return fail(error, ERROR_OPTION, "the parameters run past %d characters", SPEC_MAX);
	for (uint32_t i = 0; r >= 0 && i < algorithm->param_count; i++) {
		const struct wm_param *param = param_at(algorithm, i);

		if (param->type != WM_PARAM_FILE)
			r = param_parse(param, param->preset, &params->values[i], error);
	}
	while (r >= 0 && spec_next_param(&rest, &key, &text))
		r = assign(algorithm, key, text, files, params, error);
	return r;
}

bool params_is_default(const struct wm_algorithm *algorithm, const struct params *params,
		       uint32_t index)
{
	const struct wm_param *param = param_at(algorithm, index);
	const struct wm_value *value = &params->values[index];
	struct wm_value preset;
	struct error ignored;

	if (param->type == WM_PARAM_FILE)
		return !value->data;
	return param_parse(param, param->preset, &preset, &ignored) >= 0 &&
	       preset.integer == value->integer && preset.real == value->real;
}

/* The shortest of two forms that reads back as the same number. */
static void print_real(double value, char *text, size_t size)
{
	char digits[32];
	double again;

	snprintf(digits, sizeof(digits), "%.15g", value);
	if (!text_to_real(digits, &again) || again != value)
		snprintf(digits, sizeof(digits), "%.17g", value);
	text_append(text, size, "%s", digits);
}

void params_print(const struct wm_algorithm *algorithm, const char *name,
		  const struct params *params, char *text, size_t size)
{
	char separator = ':';

	snprintf(text, size, "%s", name);
	for (uint32_t i = 0; i < algorithm->param_count; i++) {
		const struct wm_param *param = param_at(algorithm, i);
		const struct wm_value *value = &params->values[i];

		if (!params->given[i])
			continue;
		text_append(text, size, "%c%s=", separator, param->name);
		separator = ',';
		if (param->type == WM_PARAM_INT)
			text_append(text, size, "%" PRId64, value->integer);
		else if (param->type == WM_PARAM_REAL)
			print_real(value->real, text, size);
		else if (param->type == WM_PARAM_BOOL)
			text_append(text, size, "%s", value->integer ? "yes" : "no");
		else if (param->type == WM_PARAM_CHOICE)
			text_append(text, size, "%s", param->choices[value->integer]);
		else
			text_append(text, size, "%s", params->paths[i]);
	}
}
