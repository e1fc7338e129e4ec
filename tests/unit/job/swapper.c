/* Swaps, retreats and the quarantine, under made-up rules for a pipeline that is only an FEC. */
#include "job/live/swapper.h"

#include <stdio.h>
#include <string.h>

#include "job/live/proven.h"
#include "tests/unit/job/rig.h"

static struct job job = { .kind = JOB_SEND,
			  .settings = { .bpp = 1, .gof = 16, .specs[WM_KIND_FEC] = "old" } };
static struct swapper swapper;
static struct proven proven;
static const struct driver *announced;

static const char *fec_of(const struct configuration *configuration)
{
	return configuration->settings.specs[WM_KIND_FEC];
}

static int resolve(UNUSED struct swapper *self, struct configuration *next, struct error *error)
{
	return stage_list_new(0, NULL, &next->coder, error)
		       ?: stage_list_add(next->coder, WM_KIND_FEC, fec_of(next), error);
}

static int try_out(UNUSED struct swapper *self, struct configuration *next, bool may_wait,
		   struct error *error)
{
	if (!strcmp(fec_of(next), "unfit"))
		return fail(error, ERROR_BUDGET, "it does not fit");
	return may_wait && !strcmp(fec_of(next), "slow") ? SWAP_PENDING : 0;
}

static bool fall_back(struct swapper *self, UNUSED const struct culprit *culprit)
{
	struct settings settings;

	while (proven_take(&proven, &settings))
		if (swapper_fall_back(self, &settings))
			return true;
	return false;
}

static void announce(const struct configuration *current)
{
	announced = current->coder->drivers;
}

static struct swap_rules rules = { resolve, try_out, fall_back, announce, false };

static void code_group(void)
{
	proven_add(&proven, &swapper.current.settings);
	swapper_note_success(&swapper);
}

static void start(void)
{
	struct error error;

	control_init(&job.control, "send", true);
	swapper_init(&swapper, &rules, &job);
	assert_ok(resolve(&swapper, &swapper.current, &error));
	code_group();
}

static void finish(void)
{
	configuration_release(&swapper.current);
	configuration_release(&swapper.previous);
	/* Criterion only warns of an assertion that fails here. */
	if (drivers_held())
		abort();
}

TestSuite(swapper, .init = start, .fini = finish, .timeout = 60);

/* Returns the code of the last answer. */
static int swap(const char *fec)
{
	struct error error;

	json_decref(job.control.swap);
	job.control.swap = json_pack("{s{ss ss}}", "options", "gof", "4", "fec", fec);
	swapper_take_orders(&swapper, &job.control);
	return json_get_error(told_last("swapped"), &error);
}

static bool crash(const char *driver)
{
	struct error error;

	error_format(&error, ERROR_PLUGIN, "it crashed");
	error_set_stage(&error, WM_KIND_FEC, driver);
	return swapper_retreat(&swapper, &error);
}

static void reload(void)
{
	reload_module();
	job.control.modules_changed = true;
	swapper_take_orders(&swapper, &job.control);
}

static void assert_runs(const char *fec, int64_t generation)
{
	cr_assert_str_eq(fec_of(&swapper.current), fec);
	cr_assert(announced == swapper.current.coder->drivers && !strcmp(announced->name, fec));
	cr_assert_eq(announced->module->generation, generation);
}

static size_t quarantined(void)
{
	const json_t *properties = json_object_get(told_last("status"), "properties");

	return json_array_size(json_object_get(properties, "Quarantined"));
}

Test(swapper, takes_a_swap_whole_or_not_at_all)
{
	cr_assert(swap("unfit") == ERROR_BUDGET && swapper.current.settings.gof == 16);
	assert_runs("old", 1);
	cr_assert(swap("new") == 0 && swapper.current.settings.gof == 4);
	assert_runs("new", 1);
	cr_assert(told_count("swapped") == 2 && !told_count("fault"));
}

Test(swapper, holds_back_the_answer_and_other_orders_while_a_swap_is_pending)
{
	swap("slow");
	reload();
	cr_assert(!told_count("swapped") && !strcmp(fec_of(&swapper.current), "old"));
	swapper_settle(&swapper, NULL);
	assert_runs("slow", 1);
	swapper_take_orders(&swapper, &job.control);
	swapper_settle(&swapper, &(struct error){ .code = ERROR_FAILED, .message = "no" });
	assert_runs("slow", 1);
	cr_assert(told_count("swapped") == 1 && told_count("notice") == 1);
}

Test(swapper, goes_back_to_what_has_coded_and_bars_the_culprit_until_a_reload)
{
	swap("untried");
	swap("bad");
	cr_assert(crash("bad") && quarantined() == 1);
	assert_runs("old", 1);
	cr_assert_eq(swap("bad"), ERROR_PLUGIN);
	reload();
	assert_runs("old", 2);
	cr_assert(!quarantined() && swap("bad") == 0);
}

Test(swapper, goes_back_to_the_old_code_when_a_reload_fails)
{
	reload();
	cr_assert(crash("old"));
	assert_runs("old", 1);
}

Test(swapper, goes_further_back_when_the_last_pipeline_had_the_culprit_too)
{
	swap("bad:rate=1");
	code_group();
	swap("bad:rate=2");
	cr_assert(crash("bad"));
	assert_runs("old", 1);
}

Test(swapper, stays_and_bars_nothing_when_nothing_else_works)
{
	cr_assert_not(crash("old"));
	assert_runs("old", 1);
	cr_assert(!quarantined() && swap("old") == 0);
}

Test(swapper, lets_a_receiver_swap_while_the_stream_forces_a_culprit_on_it)
{
	const struct culprit culprit = culprit_of(swapper.current.coder->drivers);

	quarantine_add(&swapper.quarantine, &culprit);
	cr_assert_eq(swap("old"), ERROR_PLUGIN);
	rules.stream_dictates = true;
	cr_assert_eq(swap("old"), 0);
}

Test(swapper, names_a_fault_once_until_a_group_succeeds)
{
	const struct error error = { ERROR_PLUGIN, { true, WM_KIND_FEC, "old" }, "it crashed" };

	swapper_complain(&swapper, &error);
	swapper_complain(&swapper, &error);
	code_group();
	swapper_complain(&swapper, &error);
	cr_assert_eq(told_count("fault"), 2);
	cr_assert_str_eq(json_get_string(told_last("fault"), "algorithm"), "fec/old");
}

Test(swapper, lets_the_oldest_culprit_out_of_a_full_quarantine)
{
	struct quarantine *quarantine = &swapper.quarantine;
	struct culprit culprit = culprit_of(swapper.current.coder->drivers);

	for (; culprit.generation <= QUARANTINE_MAX; culprit.generation++) {
		quarantine_add(quarantine, &culprit);
		quarantine_add(quarantine, &culprit);
	}
	cr_assert_eq(swap("old"), ERROR_PLUGIN);
	quarantine_add(quarantine, &culprit);
	cr_assert_eq(swap("old"), 0);
}

Test(swapper, remembers_the_latest_settings_of_the_latest_algorithms)
{
	struct settings settings = { 0 };

	for (settings.gof = 0; settings.gof < 40; settings.gof++) {
		snprintf(settings.specs[WM_KIND_FEC], SPEC_MAX, "f%u:rate=%u", settings.gof / 2,
			 settings.gof);
		proven_add(&proven, &settings);
	}
	for (uint32_t i = 0; i < PROVEN_MAX; i++)
		cr_assert(proven_take(&proven, &settings) && settings.gof == 39 - 2 * i);
	cr_assert_not(proven_take(&proven, &settings));
}
