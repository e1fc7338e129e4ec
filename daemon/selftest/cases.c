/* The shapes, files and parameter values that an audit tries. */
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "selftest/rules.h"

#define FORMAT(width, height, planes, shift_x, shift_y, depth)                                  \
	{                                                                                       \
		sizeof(struct wm_format), width, height, planes, shift_x, shift_y, depth, 25, 1 \
	}

/* Integers are exact in a parameter's bounds only up to here. */
#define MOST_INTEGER 0x1p53

const struct checkup_shape audit_shapes[SHAPE_COUNT] = {
	{ FORMAT(72, 34, 3, 1, 1, 8), .frames = 4, .levels = 2, .temporal_levels = 2 },
	{ FORMAT(37, 21, 3, 1, 0, 10), .frames = 3, .levels = 3, .temporal_levels = 1 },
	{ FORMAT(1, 1, 1, 0, 0, 8), .frames = 1 },
	{ FORMAT(2, 3, 3, 1, 1, 8), .frames = WM_MAX_FRAMES, .levels = 1, .temporal_levels = 5 },
	{ FORMAT(17, 9, 3, 0, 0, 16), .frames = 2, .levels = WM_MAX_LEVELS },
	{ FORMAT(263, 5, 3, 2, 0, 8), .frames = 1, .levels = 4 },
	{ FORMAT(7, 67, 1, 0, 0, 4), .frames = 7, .levels = 2, .temporal_levels = 3 },
};

#define FILE_OF(name, text)                                     \
	{                                                       \
		name, (const uint8_t *)(text), sizeof(text) - 1 \
	}

const struct named_file audit_files[] = {
	FILE_OF("digits.txt", "0 0 1 0 1 1 0 0 0 1\n"),
	FILE_OF("empty.txt", ""),
	FILE_OF("binary.dat", "\xff\xff\xff\xff\0\x80\x7f\n#\xc3"),
	{ 0 },
};

static uint32_t value_count(const struct wm_param *param)
{
	uint32_t count = 0;

	if (param->type == WM_PARAM_FILE)
		return ARRAY_SIZE(audit_files) - 1;
	if (param->type != WM_PARAM_CHOICE)
		return 2;
	while (param->choices[count])
		count++;
	return count;
}

static void print_value(const struct wm_param *param, uint32_t index, char *text)
{
	const double bound = index ? param->max : param->min;
	const char *word = index ? "yes" : "no";

	if (param->type == WM_PARAM_INT) {
		snprintf(text, SETTING_SIZE, "%s=%.0f", param->name,
			 fmin(fmax(bound, -MOST_INTEGER), MOST_INTEGER));
		return;
	}
	if (param->type == WM_PARAM_REAL) {
		snprintf(text, SETTING_SIZE, "%s=%.15g", param->name,
			 fmin(fmax(bound, -FLT_MAX), FLT_MAX));
		return;
	}
	if (param->type == WM_PARAM_CHOICE)
		word = param->choices[index];
	else if (param->type == WM_PARAM_FILE)
		word = audit_files[index].path;
	snprintf(text, SETTING_SIZE, "%s=%s", param->name, word);
}

bool audit_setting(const struct wm_algorithm *algorithm, uint32_t index, char text[SETTING_SIZE])
{
	for (uint32_t i = 0; i < algorithm->param_count; i++) {
		const struct wm_param *param = param_at(algorithm, i);

		if (index < value_count(param)) {
			print_value(param, index, text);
			return true;
		}
		index -= value_count(param);
	}
	return false;
}
