/* Live jobs through a stopped daemon, a large group and a slow plugin. */
#include <stdio.h>

#include "tests/system/relay.h"
#include "tests/system/station.h"

SCRATCH_SUITE(endurance, 120);

#define FRAME_BYTES (32 * 32 + 6) /* in out.y4m */
#define LONG_ENOUGH 30		  /* seconds */

static void await_frames_written(uint32_t count)
{
	const off_t wanted = file_size("out.y4m") + (off_t)count * FRAME_BYTES;

	for (const double deadline = now() + LONG_ENOUGH; file_size("out.y4m") < wanted;
	     usleep(20000))
		cr_assert_lt(now(), deadline, "the output stands still");
}

/* Its notices fill a socket in a second or two, where status alone would take a minute. */
Test(endurance, a_sender_with_much_to_say_does_not_wait_for_a_stopped_daemon)
{
	struct station station = station_play_faulty(
		ARGV("--gof", "1", "--bpp", "24", "--fec", "faulty:fault=chatter"));
	const double before = job_number("tx", "frames");
	uint32_t repeated;

	kill(station.daemon->pid, SIGSTOP);
	await_frames_written(100);
	kill(station.daemon->pid, SIGCONT);
	run_await(station.sender, "were left out");
	cr_assert_gt(job_number("tx", "frames"), before + 80);
	cr_assert_eq(station_close(&station, &repeated), 0);
	cr_assert_lt(repeated, 20);
}

Test(endurance, a_job_that_ends_meanwhile_still_delivers_its_report)
{
	struct station station;

	bus_start();
	bus_add_module("tests/plugins/faulty.so");
	station_open(&station);
	station.sender = ctl_start("--json", "send", "in.y4m", station.url, "--gof", "1", "--bpp",
				   "24", "--fps", "100", "--fec", "faulty:fault=chatter");
	await_frames_written(1);
	kill(station.daemon->pid, SIGSTOP);
	usleep(1500000); /* the clip lasts a second */
	kill(station.daemon->pid, SIGCONT);
	cr_assert_eq(json_number_at(run_json(run_expect(run_wait(station.sender), 0)), "frames"),
		     96);
	assert_contains(station.sender->err, "were left out");
}

static struct station listen_with(const char *settings)
{
	struct station station = { 0 };

	bus_start();
	station.daemon = bus_start_daemon("--user", settings);
	make_clip("small.y4m", 32, 32, 1, 8);
	ctl_ok("encode", "small.y4m", "small.wvm", "--gof", "8", "--bpp", "8");
	snprintf(station.url, sizeof(station.url), "udp://127.0.0.1:%u", free_udp_port());
	station.receiver = receiver_start(station.url, "out.y4m", "--name", "rx");
	return station;
}

Test(endurance, a_receiver_follows_a_larger_stream_without_the_daemon)
{
	const struct station station = listen_with("");

	make_clip("next.y4m", 256, 256, 1, 8);
	run_expect(run_shell("WAVEMEND_BUS=private wavemendctl encode next.y4m next.wvm --gof 8 "
			     "--bpp 0.5 --fec crc:bits=16"),
		   0);
	send_link_frames("small.wvm", station.url);
	await_frames_written(8);
	kill(station.daemon->pid, SIGSTOP);
	usleep(1100000); /* after which the same numbers are a new stream */
	send_link_frames("next.wvm", station.url);
	await_frames_written(8);
	kill(station.daemon->pid, SIGCONT);
	await_text("rx", "pipeline.fec", "bits=16");
}

/* The resident kilobytes of the daemon's jobs and their workers. */
static long resident_kib(const struct station *station)
{
	return strtol(run_shell("for job in $(cat /proc/%d/task/*/children); do "
				"for p in $job $(cat /proc/$job/task/*/children); do "
				"cat /proc/$p/status; done; done | "
				"awk '/^Rss(Anon|Shmem)/ { sum += $2 } END { print sum }'",
				station->daemon->pid)
			      ->out,
		      NULL, 10);
}

/* A large group needs about 100 MB, so there is room for one. */
static void pass_a_large_group(bool then_small_ones)
{
	const struct station station = listen_with("memory-per-user = 150M");
	const char *const *encode = ARGV(build_path("wavemendctl"), "encode", "large.y4m",
					 "large.wvm", "--gof", "8", "--bpp", "0.02");
	double deadline;

	run_expect(run_shell("{ echo YUV4MPEG2 W1024 H1024 F25:1 Cmono; for i in $(seq 8); do "
			     "echo FRAME; head -c 1M /dev/zero; done; } >large.y4m"),
		   0);
	run_expect(run_wait(run_start(encode, -1, -1)), 0);
	send_link_frames("small.wvm", station.url);
	await_frames_written(8);
	usleep(1100000);
	send_link_frames("large.wvm", station.url);
	await_frames_written(1);
	assert_contains(run_expect(run_wait(run_start(encode, -1, -1)), 1)->err, "memory-per-user");
	cr_assert_gt(resident_kib(&station), 30 << 10);

	if (then_small_ones)
		ctl_ok("send", "small.y4m", station.url, "--loop", "--detach", "--gof", "8",
		       "--bpp", "8");
	deadline = now() + LONG_ENOUGH;
	for (; run_wait(run_start(encode, -1, -1))->status; usleep(200000))
		cr_assert_lt(now(), deadline, "the claim does not fall");
	for (; !SANITIZED && resident_kib(&station) > 12 << 10; usleep(200000))
		cr_assert_lt(now(), deadline, "%ld KiB are still held", resident_kib(&station));
}

Test(endurance, a_large_group_s_memory_is_given_back_when_small_ones_follow)
{
	pass_a_large_group(true);
}

Test(endurance, a_large_group_s_memory_is_given_back_when_nothing_follows)
{
	pass_a_large_group(false);
}

/* Groups 2, 3 and 4 each take longer than the limit that the light ones have earned. */
Test(endurance, a_receiver_loses_one_group_to_a_plugin_that_turns_slow)
{
	struct station station = station_play_faulty(
		ARGV("--fec", "faulty:fault=dawdle,side=decode,after=16,until=40"));
	uint32_t repeated;

	await_fresh_frames(40);
	station_close(&station, &repeated);
	cr_assert_leq(json_number_at(run_json(station.receiver), "groups_lost"), 1);
}

Test(endurance, a_sender_takes_a_swap_to_a_slow_plugin)
{
	struct station station = station_play_faulty((const char *const[]){ NULL });
	uint32_t repeated;

	ctl_ok("swap", "tx", "fec=faulty:fault=dawdle");
	await_text("rx", "pipeline.fec", "dawdle");
	cr_assert_str_empty(job_text("tx", "quarantined.0"));
	ctl_ok("swap", "tx", "fec=crc");
	cr_assert_eq(station_close(&station, &repeated), 0);
}
