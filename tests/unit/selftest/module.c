/* A sound declaration with one thing wrong at a time. */
#include "worker/module.h"

#include <math.h>

#include "base/kind.h"
#include "tests/support/run.h"

TestSuite(module, .timeout = 60);

static struct wm_param params[2];
static struct wm_fec_ops ops;
static struct wm_algorithm algorithm;
static const struct wm_algorithm *algorithms[3];
static struct wm_module module;

static void make_sound(void)
{
	static const char *const choices[] = { "a", "b", NULL };
	struct instance *crc = test_plugin(WM_KIND_FEC, "crc");
	struct error error;

	params[0] = (struct wm_param)WM_INT_PARAM("size", WM_SCOPE_FORMAT, "3", 1, 9, "bytes");
	params[1] = (struct wm_param)WM_CHOICE_PARAM("mode", WM_SCOPE_FORMAT, "a", choices, "how");
	ops = *OPS(fec, crc);
	algorithm = *crc->algorithm;
	algorithm.params = params;
	algorithm.param_count = ARRAY_SIZE(params);
	algorithm.ops = &ops;
	algorithms[0] = &algorithm;
	algorithms[1] = NULL;
	module = (struct wm_module){ sizeof(module), WM_ABI_MAJOR, WM_ABI_MINOR, algorithms };
	test_plugin_free(crc);
	assert_ok(module_check(&module, &error));
}

static void assert_reason(const char *reason)
{
	struct error error;

	cr_assert_eq(module_check(&module, &error), ERROR_PLUGIN, "%s", reason);
	assert_contains(error.message, reason);
}

#define assert_rejected(change, reason) (make_sound(), (void)(change), assert_reason(reason))

Test(module, a_fault_in_the_list_is_named)
{
	assert_rejected(module.struct_size = 8, "struct_size of only 8");
	assert_rejected(module.algorithms = NULL, "lists no algorithms");
	assert_rejected(algorithms[1] = &algorithm, "lists the fec driver crc-stock twice");
}

Test(module, a_fault_in_an_algorithm_is_named)
{
	assert_rejected(algorithm.struct_size = 16, "struct_size of only 16");
	assert_rejected(algorithm.name = "../x", "algorithm name '../x'");
	assert_rejected(algorithm.driver = NULL, "driver name ''");
	assert_rejected(algorithm.summary = "two\nlines", "fec crc-stock: its summary");
	assert_rejected(algorithm.revision = 0, "revisions count from 1");
	assert_rejected(algorithm.create = NULL, "but lacks create()");
	assert_rejected(algorithm.ops = NULL, "ops are missing");
	assert_rejected(ops.struct_size = 8, "shorter than a struct wm_fec_ops");
	assert_rejected(ops.coded_bits = NULL, "lacks coded_bits()");
}

Test(module, a_fault_in_a_parameter_is_named)
{
	assert_rejected(algorithm.param_count = WM_MAX_PARAMS + 1, "over 32 parameters");
	assert_rejected(algorithm.params = NULL, "lists none");
	assert_rejected(params[0].struct_size = 0, "parameter 1 has a struct_size of 0");
	assert_rejected(params[1].name = "size", "parameter size twice");
	assert_rejected(params[0].help = NULL, "its help");
	assert_rejected(params[0].min = NAN, "is empty");
	assert_rejected(params[0].preset = NULL, "no default");
	assert_rejected(params[0].preset = "10", "size=10 is out of range");
	assert_rejected(params[0].type = WM_PARAM_FILE, "a file never travels");
	assert_rejected(params[1].choices = NULL, "no choices");
	assert_rejected(params[1].preset = "c", "mode=c is not one of a, b");
}

static void assert_skipped_for(const char *reason)
{
	struct error error;

	assert_ok(module_check(&module, &error));
	cr_assert(module_skips(&algorithm, &error), "%s", reason);
	assert_contains(error.message, reason);
}

#define assert_skipped(change, reason) (make_sound(), (void)(change), assert_skipped_for(reason))

Test(module, the_first_value_past_those_known_skips_an_algorithm)
{
	assert_skipped(algorithm.kind = KIND_COUNT, "it is of kind");
	assert_skipped(algorithm.needs = 1u << TRAIT_COUNT, "it needs trait");
	assert_skipped(params[1].type = WM_PARAM_FILE + 1, "parameter mode is of type");
	assert_skipped(params[1].scope = WM_SCOPE_DECODER + 1, "parameter mode has scope");
}

Test(module, a_skipped_algorithm_must_keep_the_rules_of_every_kind)
{
	assert_rejected((algorithm.kind = 99, algorithm.name = NULL), "algorithm name ''");
	assert_rejected((algorithm.kind = 99, algorithm.revision = 0), "algorithm crc-stock: its");
	assert_rejected((algorithm.kind = 99, algorithms[1] = &algorithm), "crc-stock twice");
	assert_rejected((algorithm.needs = 1u << 31, algorithm.params = NULL), "lists none");
	assert_rejected((params[0].type = 77, params[0].name = NULL), "parameter name ''");
}

Test(module, optional_callbacks_may_be_missing)
{
	struct error error;

	make_sound();
	ops.failure = NULL;
	algorithm.extension = NULL;
	assert_ok(module_check(&module, &error));
}
