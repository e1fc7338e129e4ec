/* Loads and self-tests one module, and describes its algorithms as the bus will. */
#include "worker/scan.h"

#include <math.h>
#include <stdio.h>

#include "base/kind.h"
#include "base/message.h"
#include "base/text.h"
#include "pipeline/host/params.h"
#include "selftest/selftest.h"
#include "worker/module.h"
#include "worker/sandbox.h"

/* Room for a plugin that links all of FFmpeg; the self-tests themselves need next to none. */
#define SCAN_MEMORY (1u << 30)

static const char *const type_names[] = {
	[WM_PARAM_INT] = "int",	      [WM_PARAM_REAL] = "real", [WM_PARAM_BOOL] = "bool",
	[WM_PARAM_CHOICE] = "choice", [WM_PARAM_FILE] = "file",
};

static const char *const scope_names[] = {
	[WM_SCOPE_FORMAT] = "format",
	[WM_SCOPE_ENCODER] = "encoder",
	[WM_SCOPE_DECODER] = "decoder",
};

static json_t *describe_text(const char *text)
{
	char plain[MODULE_MAX_TEXT + 1];

	snprintf(plain, sizeof(plain), "%s", text);
	text_make_plain(plain);
	return json_string(plain);
}

static json_t *describe_traits(uint32_t traits)
{
	json_t *names = json_array();

	for (uint32_t bit = 0; bit < TRAIT_COUNT; bit++)
		if (traits >> bit & 1)
			json_array_append_new(names, json_string(trait_names[bit]));
	return names;
}

/* NULL, which leaves the field out, if there is no such bound. */
static json_t *describe_bound(const struct wm_param *param, double bound)
{
	if (param->type == WM_PARAM_INT && fabs(bound) < 0x1p63)
		return json_integer((json_int_t)bound);
	return param->type == WM_PARAM_REAL ? json_real(bound) : NULL;
}

static json_t *describe_choices(const struct wm_param *param)
{
	json_t *choices = param->type == WM_PARAM_CHOICE ? json_array() : NULL;

	for (size_t i = 0; choices && param->choices[i]; i++)
		json_array_append_new(choices, describe_text(param->choices[i]));
	return choices;
}

static json_t *describe_param(const struct wm_param *param)
{
	json_t *preset = param->type == WM_PARAM_FILE ? NULL : describe_text(param->preset);

	return json_pack("{ss ss ss so so* so* so* so*}", "name", param->name, "type",
			 type_names[param->type], "scope", scope_names[param->scope], "help",
			 describe_text(param->help), "default", preset, "min",
			 describe_bound(param, param->min), "max",
			 describe_bound(param, param->max), "choices", describe_choices(param));
}

static json_t *describe_algorithm(const struct wm_algorithm *algorithm)
{
	json_t *params = json_array();

	for (uint32_t i = 0; i < algorithm->param_count; i++)
		json_array_append_new(params, describe_param(param_at(algorithm, i)));
	return json_pack("{ss ss ss so si sI so so so}", "kind", kind_name(algorithm->kind), "name",
			 algorithm->name, "driver", algorithm->driver, "summary",
			 describe_text(algorithm->summary), "priority", algorithm->priority,
			 "revision", (json_int_t)algorithm->revision, "offers",
			 describe_traits(algorithm->offers), "needs",
			 describe_traits(algorithm->needs), "parameters", params);
}

static int test_and_describe(const struct wm_module *module, bool hasty, json_t *algorithms,
			     struct error *error)
{
	struct error reason;

	for (const struct wm_algorithm *const *a = module->algorithms; *a; a++) {
		if (module_skips(*a, &reason))
			continue;
		if ((!hasty || !selftest_is_slow(*a)) && selftest_run(*a, error) < 0)
			return error_set_stage(error, (*a)->kind, (*a)->driver);
		if (json_array_append_new(algorithms, describe_algorithm(*a)) < 0)
			return fail_memory(error);
	}
	return 0;
}

/* The body of the answer. */
static json_t *examine(int module_fd, bool sandbox, bool hasty)
{
	AUTO_JSON json_t *algorithms = json_array();
	const struct wm_module *module;
	struct error error;
	/* Without the sandbox, a sanitizer may have been preloaded. */
	int r = sandbox ? sandbox_limit_memory(SCAN_MEMORY, &error) : 0;

	if (r >= 0 && sandbox)
		r = sandbox_enter(&error);
	if (r >= 0)
		r = module_load(module_fd, &module, &error);
	if (r >= 0)
		r = test_and_describe(module, hasty, algorithms, &error);
	if (r < 0)
		return json_from_error(&error);
	return json_pack("{sO so}", "algorithms", algorithms, "skipped",
			 module_list_skipped(module));
}

int scan_run(int socket, int module_fd, bool sandbox, bool hasty)
{
	return message_send(socket, "scanned", examine(module_fd, sandbox, hasty), NULL, 0);
}
