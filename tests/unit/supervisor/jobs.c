/* A job's life, seen from the bus on one side and from the job on the other. */
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "supervisor/job-process.h"
#include "tests/unit/supervisor/stage.h"

static struct run *supervisor;
static sd_bus *bus;

static void enter(void)
{
	scratch_enter();
	stage_set();
	supervisor = bus_start_daemon("--user", "jobs-per-user = 3\nmemory-per-user = 100M");
	bus = client_connect();
}

TestSuite(jobs, .init = enter, .fini = client_leave, .timeout = 120);

static json_t *start_with_files(int fd, int count, const void *data, size_t size)
{
	sd_bus_message *call =
		method(bus, DAEMON_PATH, DAEMON_NAME, "StartJob", "s", parse("['encode']"));
	json_t *options = keep(json_pack("[so]", "file:loss.txt", json_from_bytes(data, size)));

	sd_bus_message_open_container(call, 'a', "(ssh)");
	for (int i = 0; i < count; i++)
		sd_bus_message_append(call, "(ssh)", "input", "caf\xc3\xa9 1.y4m", fd);
	sd_bus_message_close_container(call);
	sd_bus_message_open_container(call, 'a', "{sv}");
	sd_bus_message_open_container(call, 'e', "sv");
	sd_bus_message_append(call, "s", text_at(options, "0"));
	sd_bus_message_open_container(call, 'v', "ay");
	bus_append_json(call, "ay", json_at(options, "1"));
	for (int i = 0; i < 3; i++)
		cr_assert_geq(sd_bus_message_close_container(call), 0);
	options = begin(call);
	cr_assert_geq(sd_bus_flush(bus), 0);
	return options;
}

Test(jobs, a_job_gets_its_options_as_text_with_the_profile)
{
	const struct actor job =
		actor_start(bus, "{'name': 'tv', 'detach': true, 'profile': 'erc', "
				 "'gof': 8, 'bpp': 0.1, 'loop': false, 'fec': 'crc'}");

	assert_json(json_at(job.start, "options"),
		    "{'profile': 'erc', 'gof': '8', 'bpp': '0.1', 'loop': 'false', 'fec': 'crc'}");
	assert_json(json_at(job.start, "kind"), "'send'");
	assert_json(json_at(job.start, "memory"), "100000000");
	assert_json(json_at(job.start, "profile.conceal"), "'mean'");
	assert_contains(text_at(job.start, "origins.conceal"), "profiles/erc.ini:");
	assert_json(property(bus, job.path, JOB_INTERFACE, "Name"), "'tv'");
	assert_json(property(bus, job.path, JOB_INTERFACE, "Detached"), "true");
	assert_json(json_at(actor_start(bus, "{}").start, "profile.erasure"), "'pet'");
}

Test(jobs, a_job_gets_its_descriptors_and_the_contents_of_parameter_files)
{
	AUTO_CLOSE int sent = memfd_create("input", 0), received = -1;
	const struct actor job = actor_enter(start_with_files(sent, 1, "\0\xff", 2), &received);
	struct stat a, b;

	cr_assert(!fstat(sent, &a) && !fstat(received, &b) && a.st_ino == b.st_ino);
	assert_json(json_at(job.start, "files"),
		    "[{'role': 'input', 'name': 'caf\xc3\xa9 1.y4m'}]");
	assert_json(json_at(job.start, "data"), "{'loss.txt': '00ff'}");
}

Test(jobs, bad_options_are_refused_with_their_cause)
{
	static const char *const cases[][3] = {
		{ "{'profile': 'ercc'}", "InvalidOption", "broadcast, erc" },
		{ "{'name': ''}", "InvalidOption", "name: expected 1 to 63 bytes" },
		{ "{'name': '12'}", "InvalidOption", "taken for a job's id" },
		{ "{'detach': 'perhaps'}", "InvalidOption", "neither true nor false" },
		{ "{'gof': [1]}", "InvalidOption", "gof: expected a string" },
		{ "{'file:x': 'text'}", "InvalidOption", "contents as bytes" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_error(await(bus, start_job(bus, cases[i][0])), cases[i][1], cases[i][2]);
	assert_json(objects(bus), "{}");
}

Test(jobs, sizes_past_the_limits_are_refused)
{
	const size_t too_much = (16 << 20) + 1;
	AUTO_FREE char *text = calloc(too_much, 1);

	assert_error(await(bus, start_with_files(-1, 0, text, too_much)), "LimitExceeded",
		     "16 MiB");
	snprintf(text, too_much, "{'fec': '%02048d'}", 0);
	assert_error(await(bus, start_job(bus, text)), "LimitExceeded", "at most 2047 bytes");
	snprintf(text, too_much, "{'name': 'a%063d'}", 0);
	assert_error(await(bus, start_job(bus, text)), "InvalidOption", "1 to 63 bytes");
	strncpy(text, "{'last': 0", too_much);
	for (int i = 0; i < 128; i++)
		snprintf(strchr(text, '\0'), 24, ",'k%d':0%s", i, i == 127 ? "}" : "");
	assert_error(await(bus, start_job(bus, text)), "LimitExceeded", "128 options");
}

Test(jobs, an_early_failure_is_the_answer_to_start)
{
	struct actor job = actor_enter(start_job(bus, "{}"), NULL);

	actor_finish(&job, "{'error': 'org.wavemend.Error.BadInput', 'message': 'not video'}");
	assert_error(await(bus, job.reply), "BadInput", "not video");
	assert_json(objects(bus), "{}");
}

Test(jobs, a_missing_job_program_is_named)
{
	cr_assert_eq(unlink("daemon/wavemend-job"), 0);
	assert_error(await(bus, start_job(bus, "{}")), "Failed", "wavemend-job: No such file");
	bus_stop_daemon(supervisor);
}

Test(jobs, what_a_job_says_becomes_signals_and_log_lines)
{
	struct actor job = actor_start(bus, "{'name': 'tv'}");

	cr_assert_str_eq(text_at(await_signal(bus, "InterfacesAdded"), "0"), job.path);
	actor_say(&job, "status", "{'properties': {'Frames': 16, 'Pipeline': {'fec': 'crc'}}}");
	assert_json(json_at(await_signal(bus, "PropertiesChanged"), "1"),
		    "{'Frames': 16, 'Pipeline': {'fec': 'crc'}}");
	actor_say(
		&job, "status",
		"{'properties': {'Frames': 16, 'Loss': 0.25, 'Owner': 7, 'Bitrate': 'x', 'X': 1}}");
	assert_json(json_at(await_signal(bus, "PropertiesChanged"), "1"), "{'Loss': 0.25}");
	actor_say(&job, "notice", "{'level': 'warning', 'message': 'two\\nlines'}");
	assert_json(await_signal(bus, "Notice"), "['warning', 'two?lines']");
	actor_say(&job, "fault", "{'algorithm': 'crc', 'message': 'it crashed'}");
	assert_json(await_signal(bus, "Fault"), "['crc', 'it crashed']");
	actor_finish(&job, "{'report': {'psnr': [30.5]}}");
	assert_json(await_signal(bus, "Finished"), "['', '', {'psnr': [30.5]}]");
	cr_assert_str_eq(text_at(await_signal(bus, "InterfacesRemoved"), "0"), job.path);

	bus_stop_daemon(supervisor);
	assert_contains(supervisor->err, "job tv: two?lines\n");
	assert_contains(supervisor->err, "job tv: fault in crc: it crashed\n");
	assert_contains(supervisor->err, "job tv: finished\n");
}

Test(jobs, a_job_is_found_by_a_name_that_no_other_has_or_by_id)
{
	const struct actor first = actor_start(bus, "{'name': 'send-2'}");
	const struct actor second = actor_start(bus, "{}");

	assert_json(assert_success(call_daemon(bus, "FindJob", "1")), "'" JOB_PATH "/1'");
	cr_assert_str_eq(text_at(call_daemon(bus, "FindJob", "send-2"), "values.0"), first.path);
	cr_assert_str_eq(text_at(call_daemon(bus, "FindJob", "send-3"), "values.0"), second.path);
	assert_error(call_daemon(bus, "FindJob", "tv"), "NotFound", "send-2, send-3");
	assert_error(await(bus, start_job(bus, "{'name': 'send-2'}")), "InUse", "send-2");
}

Test(jobs, swaps_reach_the_job_one_at_a_time_and_in_order)
{
	const struct actor job = actor_start(bus, "{}");
	json_t *first = swap_job(bus, &job, "{'bpp': 2}");
	json_t *second = swap_job(bus, &job, "{'profile': 'erc'}");

	settle(bus);
	assert_json(actor_hear(&job, "swap"), "{'options': {'bpp': '2'}, 'data': {}}");
	cr_assert_not(actor_has_mail(&job));
	assert_json(first, "{}");
	actor_say(&job, "swapped", "{}");
	assert_success(await(bus, first));
	assert_json(json_at(actor_hear(&job, "swap"), "profile.conceal"), "'mean'");
	actor_say(&job, "swapped", "{'error': 'org.wavemend.Error.Incompatible', 'message': 'no'}");
	assert_error(await(bus, second), "Incompatible", "no");
	assert_error(await(bus, swap_job(bus, &job, "{'name': 'x'}")), "InvalidOption", "fixed");
}

Test(jobs, a_tune_takes_its_turn_among_swaps_and_leaves_the_job_the_only_copy_of_its_input)
{
	const struct actor job = actor_start(bus, "{}");
	int ends[2], input;
	json_t *tune;
	char byte;

	cr_assert_eq(message_socket_pair(ends), 0);
	swap_job(bus, &job, "{}");
	tune = tune_job(bus, &job, ends[0], "{'source': 2}");
	close(ends[0]);
	settle(bus);
	actor_hear(&job, "swap");
	cr_assert_not(actor_has_mail(&job));
	actor_say(&job, "swapped", "{}");
	assert_json(actor_hear_tune(&job, &input), "{'name': 'news', 'options': {'source': '2'}}");
	cr_assert(write(ends[1], "x", 1) == 1 && read(input, &byte, 1) == 1);
	actor_say(&job, "swapped", "{}");
	assert_success(await(bus, tune));
	close(input);
	cr_assert_eq(read(ends[1], &byte, 1), 0);
	actor_say(&job, "tuned", "{'name': 'news'}");
	assert_json(await_signal(bus, "Tuned"), "['news']");
}

/* Answers the tune, and returns the command, which goes on waiting. */
static struct run *start_waiting_tune(const struct actor *job)
{
	struct run *run = ctl_start("--user", "tune", "box", "news.wvm", "--source=2", "--wait");

	assert_json(actor_hear(job, "tune"), "{'name': 'news.wvm', 'options': {'source': '2'}}");
	actor_say(job, "tuned", "{'name': 'news.wvm'}"); /* of an earlier tune */
	actor_say(job, "swapped", "{}");
	return run;
}

Test(jobs, tune_waits_for_the_first_picture_of_its_own_input)
{
	struct actor job = actor_start(bus, "{'name': 'box'}");
	struct run *monitor = ctl_start("--user", "monitor", "box"), *run;

	file_write("news.wvm", "", 0);
	run_await(monitor, "watching");
	run = start_waiting_tune(&job);
	actor_say(&job, "tuned", "{'name': 'news.wvm'}");
	run_expect(run_wait(run), 0);
	run_await(monitor, "tuned: input=news.wvm");

	run = start_waiting_tune(&job);
	actor_say(&job, "tuned", "{'name': 'sport.wvm'}");
	assert_contains(run_expect(run_wait(run), 1)->err, "tuned to sport.wvm");

	run = start_waiting_tune(&job);
	actor_finish(&job, "{'report': {}}");
	assert_contains(run_expect(run_wait(run), 1)->err, "ended before news.wvm");
}

Test(jobs, waiting_swaps_are_bounded_and_answered_when_the_job_ends)
{
	struct actor job = actor_start(bus, "{}");
	json_t *swaps[JOB_MAX_WAITING];

	for (size_t i = 0; i < ARRAY_SIZE(swaps); i++)
		swaps[i] = swap_job(bus, &job, "{}");
	assert_error(await(bus, swap_job(bus, &job, "{}")), "LimitExceeded", "already waiting");
	actor_finish(&job, "{}");
	for (size_t i = 0; i < ARRAY_SIZE(swaps); i++)
		assert_error(await(bus, swaps[i]), "Stopped", "before the swap");
	bus_stop_daemon(supervisor);
}

Test(jobs, stop_returns_once_the_job_is_gone)
{
	struct actor job = actor_start(bus, "{}");
	json_t *stop = stop_job(bus, &job);

	actor_hear(&job, "stop");
	assert_json(json_at(await_signal(bus, "PropertiesChanged"), "1"), "{'State': 'stopping'}");
	actor_finish(&job, "{'report': {}}");
	assert_success(await(bus, stop));
	cr_assert_lt(kill(job.pid, 0), 0);
	assert_json(objects(bus), "{}");
}

Test(jobs, a_job_that_ignores_stop_is_killed)
{
	const struct actor job = actor_start(bus, "{}");

	assert_success(await(bus, stop_job(bus, &job)));
	assert_json(await_signal(bus, "Finished"),
		    "['org.wavemend.Error.Stopped', "
		    "'the job was asked to stop, and was killed', {}]");
}

Test(jobs, a_job_that_dies_is_reported_with_the_cause)
{
	const struct actor job = actor_start(bus, "{}");
	json_t *finished;

	kill(job.pid, SIGALRM);
	finished = await_signal(bus, "Finished");
	assert_json(json_at(finished, "0"), "'org.wavemend.Error.Failed'");
	assert_contains(text_at(finished, "1"), "Alarm clock");
}

Test(jobs, a_job_ends_with_its_client_unless_detached)
{
	sd_bus *client = client_connect();
	const struct actor detached = actor_start(client, "{'detach': true}");
	const struct actor attached = actor_start(client, "{}");

	sd_bus_close(client);
	actor_hear(&attached, "stop");
	settle(bus);
	cr_assert_not(actor_has_mail(&detached));
	assert_json(property(bus, detached.path, JOB_INTERFACE, "State"), "'starting'");
}

Test(jobs, a_user_has_only_so_many_jobs_at_once)
{
	struct actor job;

	for (int i = 0; i < 3; i++)
		job = actor_start(bus, "{}");
	assert_error(await(bus, start_job(bus, "{}")), "LimitExceeded", "jobs-per-user");
	actor_finish(&job, "{}");
	await_signal(bus, "Finished");
	actor_start(bus, "{}");
}

Test(jobs, a_users_jobs_share_one_memory_limit)
{
	struct actor first = actor_start(bus, "{}");
	const struct actor second = actor_start(bus, "{}");
	const json_t *seventy = parse("{'bytes': 70000000}");

	assert_json(actor_ask(&first, "reserve", seventy), "{'room': 100000000}");
	assert_json(actor_ask(&first, "reserve", parse("{'bytes': 80000000}")),
		    "{'room': 100000000}");
	assert_error(actor_ask(&second, "reserve", seventy), "LimitExceeded",
		     "80 MB in other jobs");
	assert_json(actor_ask(&second, "reserve", parse("{'bytes': 20000000}")),
		    "{'room': 20000000}");
	actor_finish(&first, "{}");
	await_signal(bus, "Finished");
	assert_json(actor_ask(&second, "reserve", seventy), "{'room': 100000000}");
}

Test(jobs, what_one_job_remembers_the_next_can_recall)
{
	const struct actor first = actor_start(bus, "{}"), second = actor_start(bus, "{}");

	assert_json(actor_ask(&second, "recall", parse("{'key': 'k'}")), "{}");
	assert_json(actor_ask(&first, "remember", parse("{'key': 'k', 'value': [0.1]}")), "{}");
	assert_json(actor_ask(&second, "recall", parse("{'key': 'k'}")), "{'value': [0.1]}");
}

Test(jobs, sigterm_lets_jobs_finish_and_tells_their_clients)
{
	struct actor job = actor_start(bus, "{'detach': true}");

	kill(supervisor->pid, SIGTERM);
	actor_hear(&job, "stop");
	actor_finish(&job, "{'report': {'frames': 3}}");
	assert_json(await_signal(bus, "Finished"), "['', '', {'frames': 3}]");
	run_expect(supervisor, 0);
}
