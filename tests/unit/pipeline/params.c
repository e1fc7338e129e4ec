/* Parameter parsing. */
#include <string.h>

#include "tests/support/support.h"

TestSuite(params, .timeout = 30);

static const char *const rates[] = { "1/2", "2/3", NULL };
static const struct wm_param declared[] = {
	WM_INT_PARAM("list", WM_SCOPE_DECODER, "100", 1, 1000, "paths"),
	WM_REAL_PARAM("ber", WM_SCOPE_FORMAT, "0.01", 0, 0.5, "errors"),
	WM_CHOICE_PARAM("rate", WM_SCOPE_FORMAT, "2/3", rates, "code"),
	WM_BOOL_PARAM("raw", WM_SCOPE_FORMAT, "no", "bits"),
	WM_FILE_PARAM("file", "pattern"),
};
static const struct wm_algorithm algorithm = { .params = declared,
					       .param_count = ARRAY_SIZE(declared) };

Test(params, later_keys_win_and_the_rest_keep_their_defaults)
{
	struct params params;
	struct error error;
	char text[128];

	assert_ok(params_parse(&algorithm, "list=5, ber=1/8,raw,list=7", NULL, &params, &error));
	cr_assert_eq(params.values[0].integer, 7);
	cr_assert_eq(params.values[1].real, 0.125);
	cr_assert_eq(params.values[2].integer, 1);
	cr_assert_eq(params.values[3].integer, 1);
	params_print(&algorithm, "x", &params, text, sizeof(text));
	cr_assert_str_eq(text, "x:list=7,ber=0.125,raw=yes");
}

Test(params, only_a_share_can_be_a_percentage)
{
	const struct wm_param level = WM_REAL_PARAM("ebn0", WM_SCOPE_ENCODER, "0", -30, 60, "dB");
	struct wm_value value;
	struct error error;

	assert_ok(param_parse(&declared[1], "10%", &value, &error));
	cr_assert_eq(value.real, 0.1);
	cr_assert_eq(param_parse(&declared[1], "60%", &value, &error), ERROR_OPTION);
	cr_assert_eq(param_parse(&level, "10%", &value, &error), ERROR_OPTION);
}

Test(params, a_path_may_hold_a_comma)
{
	const struct named_file files[] = { { "a,b.txt", (const uint8_t *)"01", 2 }, { 0 } };
	struct params params;
	struct error error;

	assert_ok(params_parse(&algorithm, "file=a,b.txt,list=2", files, &params, &error));
	cr_assert_eq(params.values[4].size, 2);
	cr_assert_eq(params.values[0].integer, 2);
}

Test(params, mistakes_name_the_cause_and_the_remedy)
{
	static const char *const cases[][2] = {
		{ "list=0", "list=0 is out of range; use 1 to 1000" },
		{ "list=1.5", "not a whole number" },
		{ "ber=nan", "not a number" },
		{ "rate=3/4", "not one of 1/2, 2/3" },
		{ "lsit=3", "it has list, ber, rate, raw, file" },
		{ "list", "needs a value" },
	};
	struct params params;
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		cr_assert_eq(params_parse(&algorithm, cases[i][0], NULL, &params, &error),
			     ERROR_OPTION);
		cr_assert_not_null(strstr(error.message, cases[i][1]), "%s", error.message);
	}
}
