/* The registry: scanning, choosing, loading, unloading and reloading. */
#include <stdio.h>
#include <sys/stat.h>

#include "tests/unit/supervisor/stage.h"

#define CRC "daemon/plugins/fec-crc.so"

static struct run *supervisor;
static sd_bus *bus;

static void enter(void)
{
	scratch_enter();
	stage_set();
	stage_module(CRC, "{}", "{}");
}

TestSuite(modules, .init = enter, .fini = client_leave, .timeout = 120);
CLIENT_SUITE(real_modules);

static void start(const char *settings)
{
	supervisor = bus_start_daemon("--user", settings);
	bus = client_connect();
}

/* The module's row in ListModules, or NULL. */
static json_t *listed(const char *name)
{
	json_t *rows = assert_success(call_daemon(bus, "ListModules", NULL)), *row;
	size_t i;

	json_array_foreach (rows, i, row) {
		if (!strcmp(text_at(row, "0"), name))
			return row;
	}
	return NULL;
}

static void assert_rejected(const char *name, const char *reason)
{
	const json_t *row = listed(name);

	cr_assert_str_eq(text_at(row, "2"), "rejected", "%s was loaded", name);
	assert_contains(text_at(row, "3"), reason);
}

static void assert_resolves(const struct actor *job, const char *name, int revision,
			    const char *driver)
{
	cr_assert_str_eq(text_at(actor_resolve(job, name, revision), "driver"), driver);
}

Test(modules, a_name_picks_the_highest_priority_of_the_wanted_revision)
{
	struct actor job;

	stage_module("daemon/plugins/fast.so", "{'driver': 'crc-fast', 'priority': 200}", "{}");
	stage_module("daemon/plugins/next.so", "{'driver': 'crc2', 'priority': 300, 'revision': 2}",
		     "{}");
	stage_module("daemon/plugins/slow.so", "{'driver': 'crc-slow', 'priority': -5}", "{}");
	start("");
	job = actor_start(bus, "{}");
	assert_resolves(&job, "crc", 0, "crc2");
	assert_resolves(&job, "crc", 1, "crc-fast");
	assert_resolves(&job, "crc-slow", 0, "crc-slow");
	assert_error(actor_resolve(&job, "crc", 3), "UnknownAlgorithm", "format revision 3");
}

Test(modules, an_unknown_name_lists_its_kind_and_blames_a_rejected_module)
{
	struct actor job;

	stage_module("daemon/plugins/bsc.so", "{'kind': 'channel', 'name': 'bsc', 'driver': 'bsc'}",
		     "{}");
	stage_module("daemon/plugins/fec-ldpc.so", "{}", "{'error': 'x', 'message': 'bad parity'}");
	start("");
	job = actor_start(bus, "{}");
	cr_assert_str_eq(text_at(actor_resolve(&job, "bsc", 0), "message"),
			 "no fec plugin is called 'bsc'; choose from crc");
	assert_error(actor_resolve(&job, "ldpc", 0), "UnknownAlgorithm",
		     "fec-ldpc was rejected: bad parity");
}

Test(modules, a_scanner_is_not_believed)
{
	static const char *const cases[][3] = {
		{ "{'kind': 'codec'}", "{}", "invalid kind" },
		{ "{'name': '../x'}", "{}", "invalid name" },
		{ "{'driver': 7}", "{}", "invalid driver" },
		{ "{'summary': null}", "{}", "invalid summary" },
		{ "{'priority': 2147483648}", "{}", "invalid priority" },
		{ "{'revision': 0}", "{}", "invalid revision" },
		{ "{'offers': ['miracles']}", "{}", "invalid offers" },
		{ "{'parameters': [{'name': 'x'}]}", "{}", "invalid parameters" },
		{ "{'parameters': [{'name': 'x', 'type': 'int', 'scope': 'format', 'help': '', "
		  "'y': []}]}",
		  "{}", "invalid parameters" },
		{ "{}", "{'algorithms': []}", "1 to 64 algorithms" },
		{ "{}", "{'skipped': 7}", "skipped algorithms is invalid" },
		{ "{}", "{'skipped': [{'kind': '', 'name': 'x', 'driver': '../x', 'reason': ''}]}",
		  "skipped algorithms is invalid" },
		{ "{}", "{'signal': 14}", "crashed (Alarm clock)" },
	};

	start("");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		stage_module("daemon/plugins/odd.so", cases[i][0], cases[i][1]);
		assert_error(call_daemon(bus, "LoadModule", "odd"), "PluginFailed", cases[i][2]);
		assert_rejected("odd", cases[i][2]);
	}
	cr_assert_eq(json_object_size(objects(bus)), 1);
	bus_stop_daemon(supervisor);
}

Test(modules, files_that_cannot_be_modules_or_that_hang_are_rejected)
{
	file_write("daemon/plugins/empty.so", "", 0);
	cr_assert_eq(mkfifo("daemon/plugins/fifo.so", 0644), 0);
	cr_assert_eq(symlink("nowhere", "daemon/plugins/link.so"), 0);
	stage_module("daemon/plugins/hang\xff.so", "{}", "{'microseconds': 1000000000}");
	start("scan-timeout = 0.2");
	assert_rejected("empty", "empty");
	assert_rejected("fifo", "not a regular file");
	assert_rejected("link", "No such file");
	assert_rejected("hang?", "more than 0.2 s");
}

Test(modules, of_two_with_one_driver_the_first_by_name_wins_however_slow)
{
	stage_module(CRC, "{}", "{'microseconds': 200000}");
	stage_module("daemon/plugins/twin.so", "{}", "{}");
	start("");
	assert_rejected("twin", "fec-crc already has a driver");
}

Test(modules, unloading_and_loading_are_announced_to_clients_and_jobs)
{
	struct actor job;

	start("");
	job = actor_start(bus, "{}");
	await_signal(bus, "InterfacesAdded");
	assert_success(call_daemon(bus, "UnloadModule", "crc"));
	assert_json(json_at(await_signal(bus, "InterfacesRemoved"), "0"),
		    "'" ALGORITHM_PATH "/fec/crc'");
	actor_hear(&job, "modules");
	cr_assert_null(listed("fec-crc"));
	assert_error(actor_resolve(&job, "crc", 0), "UnknownAlgorithm", "none is loaded");

	assert_success(call_daemon(bus, "LoadModule", "crc"));
	assert_json(json_at(await_signal(bus, "InterfacesAdded"), "0"),
		    "'" ALGORITHM_PATH "/fec/crc'");
	actor_hear(&job, "modules");
	assert_error(call_daemon(bus, "LoadModule", "fec-crc.so"), "InUse", "already loaded");
}

Test(modules, a_word_must_mean_one_module_in_a_plugin_folder)
{
	AUTO_FREE char *outside = NULL, *inside = NULL;

	stage_module("daemon/plugins/mrf-crc.so", "{'kind': 'mrf'}", "{}");
	start("");
	assert_error(call_daemon(bus, "ReloadModule", "crc"), "InvalidOption", "fec-crc, mrf-crc");
	assert_error(call_daemon(bus, "UnloadModule", "crx"), "NotFound", "fec-crc, mrf-crc");
	assert_error(call_daemon(bus, "LoadModule", "crx"), "NotFound", "no crx.so in /");

	stage_module("daemon/new.so", "{'driver': 'new'}", "{}");
	stage_module("daemon/plugins/new.so", "{'driver': 'new'}", "{}");
	outside = realpath("daemon/new.so", NULL);
	inside = realpath("daemon/plugins/new.so", NULL);
	assert_error(call_daemon(bus, "LoadModule", outside), "AccessDenied", "plugin folder");
	assert_success(call_daemon(bus, "LoadModule", inside));
}

Test(modules, a_module_is_in_use_from_resolve_until_the_job_drops_it)
{
	struct actor job;

	start("");
	job = actor_start(bus, "{'name': 'tv'}");
	actor_say(&job, "uses", "{'modules': []}");
	actor_resolve(&job, "crc", 0);
	assert_error(call_daemon(bus, "UnloadModule", "fec-crc"), "InUse", "in use by tv");
	actor_say(&job, "uses", "{'modules': ['fec-crc']}");
	assert_json(json_at(listed("fec-crc"), "4"), "['tv']");
	actor_say(&job, "uses", "{'modules': []}");
	assert_json(json_at(listed("fec-crc"), "4"), "[]");

	swap_job(bus, &job, "{'fec': 'crc:bits=99'}");
	actor_hear(&job, "swap");
	actor_resolve(&job, "crc", 0);
	actor_say(&job, "swapped", "{'error': 'x', 'message': 'out of range'}");
	assert_success(call_daemon(bus, "UnloadModule", "fec-crc"));
}

Test(modules, new_code_arrives_by_reload_alone_and_only_if_it_is_sound)
{
	json_t *old, *new;
	struct actor job;

	start("");
	job = actor_start(bus, "{}");
	old = actor_resolve(&job, "crc", 0);
	stage_module(CRC, "{}", "{'signal': 14}");
	cr_assert(json_equal(actor_resolve(&job, "crc", 0), old));
	assert_error(call_daemon(bus, "ReloadModule", "crc"), "PluginFailed", "old code stays");
	cr_assert(json_equal(actor_resolve(&job, "crc", 0), old));
	cr_assert_not(actor_has_mail(&job));

	stage_module(CRC, "{'summary': 'Better'}", "{}");
	assert_success(call_daemon(bus, "ReloadModule", "crc"));
	actor_hear(&job, "modules");
	new = actor_resolve(&job, "crc", 0);
	assert_contains(text_at(new, "copy"), "Better");
	cr_assert_neq(json_get_integer(new, "generation"), json_get_integer(old, "generation"));
	assert_json(property(bus, ALGORITHM_PATH "/fec/crc", ALGORITHM_INTERFACE, "Summary"),
		    "'Better'");
}

static int count_descriptors(pid_t pid)
{
	const struct run *list = run_expect(run_shell("ls /proc/%d/fd | wc -l", pid), 0);

	return (int)strtol(list->out, NULL, 10);
}

/* Under `make check-long` there are more notices than the job's socket holds. */
Test(modules, reloads_leak_no_descriptor_and_do_not_wait_for_a_deaf_job)
{
	struct actor job;
	int before;

	start("");
	job = actor_start(bus, "{}");
	settle(bus);
	before = count_descriptors(supervisor->pid);
	for (uint32_t i = 0; i < test_effort(20, 1000); i++)
		assert_success(call_daemon(bus, "ReloadModule", "crc"));
	settle(bus);
	cr_assert_eq(count_descriptors(supervisor->pid), before);
	while (actor_has_mail(&job))
		actor_hear(&job, "modules");
	actor_finish(&job, "{}");
	bus_stop_daemon(supervisor);
}

Test(modules, sigterm_does_not_wait_for_a_scan)
{
	json_t *reload;

	start("scan-timeout = 3600");
	stage_module(CRC, "{}", "{'microseconds': 1000000000}");
	reload =
		begin(method(bus, DAEMON_PATH, DAEMON_NAME, "ReloadModule", "s", parse("['crc']")));
	settle(bus);
	bus_stop_daemon(supervisor);
	assert_error(await(bus, reload), "Stopped", "stopping");
}

Test(real_modules, every_shipped_module_loads_beside_broken_ones)
{
	AUTO_JSON json_t *files = json_object();
	struct error error;
	const char *name;
	json_t *path;

	bus_start();
	assert_ok(layout_list("daemon/plugins", ".so", files, &error));
	file_write("daemon/plugins/text.so", "not a library", 13);
	bus_add_module("tests/plugins/wrong-abi.so");
	bus_add_module("tests/plugins/create-fails.so");
	start("");
	json_object_foreach (files, name, path)
		cr_assert_str_eq(text_at(listed(name), "3"), "", "%s: %s", name,
				 text_at(listed(name), "3"));
	assert_rejected("text", "");
	assert_rejected("wrong-abi", "ABI version 2");
	assert_rejected("create-fails", "could not start");
	assert_json(json_at(property(bus, ALGORITHM_PATH "/channel/bsc_2dstock",
				     ALGORITHM_INTERFACE, "Parameters"),
			    "0.name"),
		    "'ber'");
	bus_stop_daemon(supervisor);
}
