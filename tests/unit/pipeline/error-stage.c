/* An error keeps the stage that it comes from, on its way from a worker to the user. */
#include <string.h>

#include "base/kind.h"
#include "base/message.h"
#include "tests/support/support.h"

TestSuite(error_stage, .timeout = 60);

static struct error error_of(enum wm_kind kind, const char *driver)
{
	struct error error;

	error_format(&error, ERROR_PLUGIN, "broke");
	cr_assert_eq(error_set_stage(&error, kind, driver), ERROR_PLUGIN);
	return error;
}

/* Into an error that had a stage before. Takes the object. */
static struct error parse(json_t *object)
{
	struct error error = error_of(WM_KIND_MRF, "stale");

	cr_assert_not_null(object);
	cr_assert_eq(json_get_error(object, &error), ERROR_PLUGIN);
	json_decref(object);
	return error;
}

static struct error parse_forged(json_t *stage)
{
	return parse(json_pack("{ss ss so}", "error", error_name(ERROR_PLUGIN), "message", "broke",
			       "stage", stage));
}

Test(error_stage, a_plugins_refusal_has_its_kind_and_driver)
{
	struct instance *instance = test_plugin(WM_KIND_FEC, "crc");
	const struct error expected = error_of(WM_KIND_FEC, instance->algorithm->driver);
	struct error error;

	test_plugin_free(instance);
	cr_assert_lt(test_plugin_try(WM_KIND_FEC, "crc:bits=7", 0, 1, NULL, &instance, &error), 0);
	cr_assert(error_same_stage(&error, &expected));
}

Test(error_stage, outlasts_a_prefix_and_json)
{
	for_each_kind (kind, 0) {
		struct error error = error_of(kind, "mine-c");

		cr_assert_eq(error_prefix(&error, "line %d", 5), ERROR_PLUGIN);
		error = parse(json_from_error(&error));
		cr_assert_str_eq(error.message, "line 5: broke");
		cr_assert(error.stage.is_known && error.stage.kind == kind);
		cr_assert_str_eq(error.stage.driver, "mine-c");
	}
}

Test(error_stage, a_new_error_has_none_whatever_its_text_says)
{
	struct error error = error_of(WM_KIND_FEC, "crc");

	error_format(&error, ERROR_PLUGIN, "fec crc: %s", error.message);
	cr_assert_not(error.stage.is_known);
	error = parse(json_from_error(&error));
	cr_assert_not(error.stage.is_known);
	cr_assert_not(error_same_stage(&error, &error));
}

Test(error_stage, two_are_the_same_only_in_both_kind_and_driver)
{
	const struct error error = error_of(WM_KIND_ERASURE, "none");
	const struct error other_kind = error_of(WM_KIND_CONCEAL, "none");
	const struct error other_driver = error_of(WM_KIND_ERASURE, "rs");

	cr_assert(error_same_stage(&error, &error));
	cr_assert_not(error_same_stage(&error, &other_kind));
	cr_assert_not(error_same_stage(&error, &other_driver));
}

Test(error_stage, a_forged_kind_is_dropped_and_the_message_kept)
{
	static const char *const stages[] = {
		"null",
		"7",
		"\"fec\"",
		"[\"fec\"]",
		"{}",
		"{\"kind\": 1000, \"driver\": \"crc\"}",
		"{\"kind\": \"alien\", \"driver\": \"crc\"}",
	};

	for (size_t i = 0; i < ARRAY_SIZE(stages); i++) {
		const struct error error =
			parse_forged(json_loads(stages[i], JSON_DECODE_ANY, NULL));

		cr_assert_not(error.stage.is_known, "%s", stages[i]);
		cr_assert_str_eq(error.message, "broke");
	}
}

Test(error_stage, a_forged_driver_is_cut_to_a_name_in_plain_text)
{
	char driver[4096] = "\033[2J\n";
	struct error error;

	/* The cut falls inside a character of two bytes. */
	memset(driver + strlen(driver), 'x', sizeof(driver) - 1 - strlen(driver));
	driver[WM_MAX_NAME - 1] = '\xc3';
	driver[WM_MAX_NAME] = '\xa9';
	error = parse_forged(json_pack("{ss ss}", "kind", "fec", "driver", driver));
	cr_assert_eq(strlen(error.stage.driver), WM_MAX_NAME);
	cr_assert_null(strpbrk(error.stage.driver, "\033\n\xc3"));
	cr_assert(parse(json_from_error(&error)).stage.is_known);

	error = parse_forged(json_pack("{ss si}", "kind", "fec", "driver", 7));
	cr_assert_str_empty(error.stage.driver);
}
