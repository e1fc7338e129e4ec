/* Who may do what on a bus with the system's rules and the shipped policy. */
#include "tests/unit/supervisor/stage.h"

static sd_bus *root, *alice, *bob;

CLIENT_SUITE(access);

static void start(const char *mode, const char *settings)
{
	stage_set();
	stage_module("daemon/plugins/fec-crc.so", "{}", "{}");
	bus_start_daemon(mode, settings);
	alice = client_connect_as(NOBODY);
	bob = client_connect_as(1); /* "daemon": the bus admits only users who exist */
	root = client_connect();
}

Test(access, only_its_owner_or_root_controls_a_job_but_anyone_may_look)
{
	struct actor job;

	start("--system", "");
	job = actor_start(alice, "{}");
	assert_json(property(bob, job.path, JOB_INTERFACE, "Owner"), "65534");
	cr_assert_not_null(json_object_get(objects(bob), job.path));
	assert_error(await(bob, stop_job(bob, &job)), "AccessDenied", "belongs to user 65534");
	assert_error(await(bob, swap_job(bob, &job, "{}")), "AccessDenied",
		     "belongs to user 65534");
	assert_error(await(bob, tune_job(bob, &job, STDERR_FILENO, "{}")), "AccessDenied",
		     "belongs to user 65534");
	cr_assert_not(actor_has_mail(&job));

	swap_job(alice, &job, "{}");
	actor_hear(&job, "swap");
	stop_job(root, &job);
	actor_hear(&job, "stop");
}

static void assert_only_root_changes_modules(const char *mode, const char *refusal)
{
	static const char *const methods[] = { "ReloadModule", "UnloadModule", "LoadModule" };

	start(mode, "");
	for (size_t i = 0; i < ARRAY_SIZE(methods); i++) {
		assert_error(call_daemon(alice, methods[i], "crc"), "AccessDenied", refusal);
		assert_success(call_daemon(root, methods[i], "crc"));
	}
}

Test(access, only_root_changes_the_system_daemons_modules)
{
	assert_only_root_changes_modules("--system", "only root");
}

Test(access, only_its_user_changes_a_user_daemons_modules)
{
	assert_only_root_changes_modules("--user", "only the daemon's user");
}

Test(access, the_system_daemon_refuses_a_module_that_others_could_have_written)
{
	static const char *const cases[][3] = {
		{ "chmod g+w plugins/fec-crc.so", "chmod g-w plugins/fec-crc.so",
		  "others can write" },
		{ "chmod o+wt plugins", "chmod o-wt plugins", "others can write" },
		{ "chmod o+w .", "chmod o-w .", "others can write" },
		{ "chown 65534 plugins/fec-crc.so", "chown 0 plugins/fec-crc.so",
		  "belongs to user" },
		{ "mkdir -m 777 open && mv plugins/* open && ln -s ../open/fec-crc.so plugins",
		  "chmod 755 open", "daemon/open" },
	};

	start("--system", "");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		run_expect(run_shell("cd daemon && %s", cases[i][0]), 0);
		assert_error(call_daemon(root, "ReloadModule", "crc"), "AccessDenied", cases[i][2]);
		run_expect(run_shell("cd daemon && %s", cases[i][1]), 0);
		assert_success(call_daemon(root, "ReloadModule", "crc"));
	}
}

Test(access, another_user_cannot_take_the_daemons_name)
{
	bus_start();
	cr_assert_eq(sd_bus_request_name(client_connect_as(NOBODY), DAEMON_NAME, 0), -EACCES);
}

Test(access, limits_and_the_cache_are_each_users_own)
{
	struct actor hers, his;

	start("--system", "jobs = 2\njobs-per-user = 1\nmemory-per-user = 10M");
	hers = actor_start(alice, "{}");
	assert_error(await(alice, start_job(alice, "{}")), "LimitExceeded", "user 65534 already");
	his = actor_start(bob, "{}");
	assert_error(await(root, start_job(root, "{}")), "LimitExceeded", "the daemon already");

	assert_json(actor_ask(&hers, "reserve", parse("{'bytes': 10000000}")),
		    "{'room': 10000000}");
	assert_json(actor_ask(&his, "reserve", parse("{'bytes': 10000000}")), "{'room': 10000000}");
	actor_ask(&hers, "remember", parse("{'key': 'k', 'value': 1}"));
	assert_json(actor_ask(&his, "recall", parse("{'key': 'k'}")), "{}");
}
