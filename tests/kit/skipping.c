/* An algorithm that needs a newer host is skipped with a reason, and its module is kept. */
#include "tests/support/bus.h"

SCRATCH_SUITE(skipping, 120);

#define SOME	  "tests/plugins/unknown-some.so"
#define ALL	  "tests/plugins/unknown-all.so"
#define MALFORMED "tests/plugins/unknown-malformed.so"
#define INSTALLED "daemon/plugins/transform-later.so"

/* As tests/plugins/unknown.c declares them. */
static const struct {
	const char *kind;
	const char *driver;
	const char *reason;
} skipped[] = {
	{ "", "alien-next", "it is of kind 1000, which only a newer wavemend knows" },
	{ "transform", "needy-next", "it needs trait 31" },
	{ "transform", "typed-next", "its parameter shape is of type 1000" },
	{ "transform", "cdf97-next", "its parameter relayed has scope 1000" },
};

static void install(const char *module)
{
	run_expect(run_program("cp", build_path(module), INSTALLED), 0);
}

/* `module` may be NULL. */
static struct run *start_with(const char *module)
{
	file_write("in.pgm", "P5 1 1 255\n ", 12);
	bus_start();
	if (module)
		install(module);
	return bus_start_daemon("--user", "");
}

static struct run *encode_with(const char *option, const char *name)
{
	return ctl("encode", "in.pgm", "out.wvm", "--profile", "uncompressed", option, name);
}

static void assert_gives_every_reason(const char *text)
{
	for (size_t i = 0; i < ARRAY_SIZE(skipped); i++) {
		assert_contains(text, skipped[i].driver);
		assert_contains(text, skipped[i].reason);
	}
}

Test(skipping, the_rest_of_the_module_works_though_it_offers_an_unknown_trait)
{
	struct run *daemon = start_with(SOME);

	run_expect(encode_with("--transform", "usable"), 0);
	ctl_ok("decode", "out.wvm", "out.pgm");
	bus_stop_daemon(daemon);
}

Test(skipping, a_name_picks_the_best_driver_that_was_not_skipped)
{
	struct run *daemon = start_with(SOME);

	ctl_ok("encode", "in.pgm", "out.wvm", "--transform", "cdf97", "--bpp", "10000");
	bus_stop_daemon(daemon);
}

Test(skipping, the_log_and_the_list_of_plugins_say_why)
{
	struct run *daemon = start_with(SOME);
	const json_t *rows = json_at(ctl_json("plugins"), "skipped");
	const char *listing = ctl_ok("plugins")->out;

	cr_assert_eq(json_array_size(rows), ARRAY_SIZE(skipped));
	for (size_t i = 0; i < ARRAY_SIZE(skipped); i++) {
		const json_t *row = json_array_get(rows, i);

		cr_assert_str_eq(json_get_string(row, "module"), "transform-later");
		cr_assert_str_eq(json_get_string(row, "kind"), skipped[i].kind);
		cr_assert_str_eq(json_get_string(row, "driver"), skipped[i].driver);
	}
	assert_gives_every_reason(listing);
	cr_assert_null(strstr(listing, "REJECTED"));
	bus_stop_daemon(daemon);
	assert_gives_every_reason(daemon->err);
}

Test(skipping, whoever_asks_for_it_by_name_or_driver_is_told_why)
{
	struct run *daemon = start_with(SOME);

	for (size_t i = 0; i < ARRAY_SIZE(skipped); i++) {
		assert_contains(run_expect(encode_with("--transform", skipped[i].driver), 2)->err,
				skipped[i].reason);
		assert_contains(run_expect(ctl("inspect", skipped[i].driver), 2)->err,
				skipped[i].reason);
	}
	assert_contains(run_expect(encode_with("--transform", "needy"), 2)->err,
			"needy-next in the module transform-later was skipped: it needs trait 31");
	cr_assert_null(strstr(run_expect(encode_with("--fec", "needy"), 2)->err, "skipped"));
	bus_stop_daemon(daemon);
}

Test(skipping, load_and_reload_warn_of_their_own_module_by_any_of_its_names)
{
	struct run *daemon = start_with(NULL);

	install(SOME);
	assert_gives_every_reason(ctl_ok("load", "later")->err);
	assert_gives_every_reason(ctl_ok("reload", "transform-later.so")->err);
	assert_gives_every_reason(ctl_ok("reload", "usable")->err);
	cr_assert_str_empty(ctl_ok("reload", "fec-crc")->err);
	ctl_ok("unload", "later");
	cr_assert_eq(json_array_size(json_at(ctl_json("plugins"), "skipped")), 0);
	bus_stop_daemon(daemon);
}

Test(skipping, a_module_with_nothing_left_is_rejected_and_still_says_why)
{
	struct run *daemon = start_with(NULL);
	const char *listing;

	install(ALL);
	assert_contains(run_expect(ctl("load", "later"), 1)->err,
			"was rejected: every algorithm in it was skipped");
	listing = ctl_ok("plugins")->out;
	assert_contains(listing, "REJECTED MODULE");
	assert_gives_every_reason(listing);
	assert_contains(run_expect(encode_with("--transform", "typed"), 2)->err, "of type 1000");
	bus_stop_daemon(daemon);
}

Test(skipping, a_reload_that_is_malformed_or_has_nothing_left_keeps_the_old_code)
{
	struct run *daemon = start_with(SOME);

	install(ALL);
	assert_contains(run_expect(ctl("reload", "later"), 1)->err, "the old code stays loaded");
	install(MALFORMED);
	assert_contains(run_expect(ctl("reload", "later"), 1)->err, "its ops are missing");
	run_expect(encode_with("--transform", "usable"), 0);
	bus_stop_daemon(daemon);
}

Test(skipping, check_tries_the_rest_and_warns)
{
	struct run *run = ctl_ok("check", "--json", build_path(SOME));
	const json_t *checks = json_at(run_json(run), "checks");
	const json_t *next = json_array_get(checks, ARRAY_SIZE(skipped));

	assert_gives_every_reason(run->err);
	for (size_t i = 0; i < ARRAY_SIZE(skipped); i++) {
		const json_t *check = json_array_get(checks, i);

		cr_assert_str_eq(json_get_string(check, "result"), "skipped");
		assert_contains(json_get_string(check, "reason"), skipped[i].reason);
	}
	cr_assert_str_eq(json_get_string(next, "driver"), "usable");
	cr_assert_str_eq(json_get_string(next, "result"), "passed");
}

Test(skipping, check_fails_what_a_daemon_would_reject)
{
	const char *messages = run_expect(ctl("check", build_path(ALL)), 1)->err;

	assert_gives_every_reason(messages);
	assert_contains(messages, "every algorithm in it was skipped");
	assert_contains(run_expect(ctl("check", build_path(MALFORMED)), 1)->err, "ops are missing");
}

Test(skipping, the_workers_own_check_does_the_same)
{
	const char *worker = build_path("wavemend-worker");
	const char *out = run_expect(run_program(worker, "--check", build_path(SOME)), 0)->out;

	assert_gives_every_reason(out);
	assert_contains(out, "transform usable, contract: passed");
	run_expect(run_program(worker, "--check", build_path(ALL)), 1);
}
