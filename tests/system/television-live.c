/* Transport streams through send and receive. */
#include <fcntl.h>
#include <stdio.h>

#include "tests/system/programme.h"
#include "tests/system/relay.h"
#include "tests/system/station.h"

#define shell_ok(...) run_expect(run_shell(__VA_ARGS__), 0)

/* Ample, so that a busy machine's delays are not taken for loss. */
#define LATENCY "--latency=2"

SCRATCH_SUITE(television_live, 300);

Test(television_live, a_pipe_through_a_bad_network_comes_out_byte_for_byte)
{
	struct relay *relay = relay_start(&(struct relay_faults){
		.loss = 0.03, .doubled = 0.02, .delayed = 0.05, .junk = 0.02, .seed = 1 });
	struct run *receiver;

	make_programme("in.ts", 2, "");
	receiver = receiver_start(relay->out_url, "out.ts", "--timeout=4");
	shell_ok("cat in.ts | wavemendctl send - %s " LATENCY, relay->in_url);
	run_expect(run_wait(receiver), 0);
	relay_stop(relay);
	cr_assert_gt(json_number_at(run_json(receiver), "link_frames_lost"), 0);
	cr_assert(files_equal("out.ts", "in.ts"));
}

static void swap_and_await(const char *option, const char *key, const char *value)
{
	ctl_ok("swap", "tx", option);
	await_text("rx", key, value);
}

Test(television_live, swaps_and_killed_workers_lose_no_byte)
{
	char url[64];
	struct run *daemon, *receiver, *sender;

	make_programme("in.ts", 7, "");
	bus_start();
	daemon = bus_start_daemon("--user", "");
	snprintf(url, sizeof(url), "udp://127.0.0.1:%u", free_udp_port());
	receiver = receiver_start(url, "out.ts", "--name=rx", "--timeout=2");
	sender = ctl_start("send", "in.ts", url, "--name=tx", "--channel=erasure:loss=0.01");
	await_text("rx", "pipeline.payload", "mpegts");

	swap_and_await("erasure=rs", "pipeline.erasure", "rs");
	ctl_ok("swap", "tx", "overhead=0.6", "latency=1.5");
	shell_ok("kill -9 $(pgrep -P $(pgrep -d, -P %d))", daemon->pid);
	swap_and_await("payload=datagram", "pipeline.payload", "datagram");
	assert_contains(run_expect(ctl("swap", "tx", "profile=fast"), 2)->err, "untouched");
	swap_and_await("profile=tv", "pipeline.payload", "mpegts");

	run_expect(run_wait(sender), 0);
	run_expect(run_wait(receiver), 0);
	bus_stop_daemon(daemon);
	cr_assert(files_equal("out.ts", "in.ts"));
}

Test(television_live, a_swap_of_the_payload_holds_where_only_an_overhead_had_chosen_it)
{
	char url[64];
	struct run *daemon, *sender;

	make_programme("in.ts", 1, "");
	bus_start();
	daemon = bus_start_daemon("--user", "");
	snprintf(url, sizeof(url), "udp://127.0.0.1:%u", free_udp_port());
	sender = ctl_start("send", "in.ts", url, "--name=tx", "--overhead=0.4", "--loop");
	await_text("tx", "state", "running");
	ctl_ok("swap", "tx", "payload=datagram", "overhead=0.6");
	ctl_ok("swap", "tx", "erasure=rs");
	assert_contains(job_text("tx", "pipeline.payload"), "datagram");
	cr_assert_str_eq(job_text("tx", "pipeline.overhead"), "0.6");
	run_expect(run_stop(sender, SIGINT), 0);
	bus_stop_daemon(daemon);
}

Test(television_live, a_sender_says_that_its_input_has_undone_a_swap)
{
	struct run *daemon, *sender;
	int ends[2];

	make_programme("in.ts", 1, "");
	bus_start();
	daemon = bus_start_daemon("--user", "");
	cr_assert_eq(pipe2(ends, O_CLOEXEC), 0);
	sender = run_start(ARGV(build_path("wavemendctl"), "send", "-", "a.wvm", "--name=tx"),
			   ends[0], -1);
	await_text("tx", "pipeline.fec", "crc");
	ctl_ok("swap", "tx", "bitrate=5M");
	run_expect(run_wait(run_start(ARGV("cat", "in.ts"), -1, ends[1])), 0);
	close(ends[1]);
	assert_contains(run_expect(run_wait(sender), 0)->err, "swaps so far are undone");
	bus_stop_daemon(daemon);
}

Test(television_live, a_receiver_says_that_a_stalled_reader_loses_bytes)
{
	char url[64];
	struct run *receiver, *sender;
	int ends[2];

	make_programme("in.ts", 1, "");
	snprintf(url, sizeof(url), "udp://127.0.0.1:%u", free_udp_port());
	cr_assert_eq(pipe2(ends, O_CLOEXEC), 0);
	receiver = run_start(ARGV(build_path("wavemendctl"), "receive", url, "-"), -1, ends[1]);
	sender = ctl_start("send", "in.ts", url, "--loop");
	run_await(receiver, "so bytes are left out");
	run_expect(run_stop(sender, SIGINT), 0);
	run_expect(run_stop(receiver, SIGINT), 0);
}

Test(television_live, the_last_bytes_of_a_stopped_sender_wait_for_nothing)
{
	char url[64];
	struct run *receiver, *sender;
	off_t sent;

	make_programme("in.ts", 1, "");
	snprintf(url, sizeof(url), "udp://127.0.0.1:%u", free_udp_port());
	receiver = receiver_start(url, "out.ts", "--timeout=200");
	sender = ctl_start("send", "in.ts", url, "--loop", "--json", LATENCY);
	shell_ok("timeout 60 sh -c 'until [ -s out.ts ]; do sleep 0.05; done'");
	run_expect(run_stop(sender, SIGINT), 0);
	sent = (off_t)json_number_at(run_json(sender), "payload_bytes");
	shell_ok("timeout 20 sh -c 'until [ $(wc -c <out.ts) -ge %lld ]; do sleep 0.05; done'",
		 (long long)sent);
	run_expect(run_stop(receiver, SIGINT), 0);
	cr_assert_eq(file_size("out.ts"), sent);
}

Test(television_live, a_late_receiver_of_a_lossy_link_gets_a_good_stream_with_its_sound)
{
	struct relay *relay = relay_start(&(struct relay_faults){ .loss = 0.17, .seed = 2 });
	struct run *sender, *receiver;
	struct survival survival;

	make_programme("in.ts", 5, "");
	sender = ctl_start("send", "in.ts", relay->in_url, LATENCY);
	relay_await(relay, 200); /* so many that the first group cannot be mended */
	receiver = receiver_start(relay->out_url, "out.ts", "--timeout=2");
	run_expect(run_wait(sender), 0);
	run_expect(run_wait(receiver), 0);
	relay_stop(relay);
	survival = survival_of("in.ts", "out.ts");
	cr_assert(survival.sound > 0.5 && survival.sound < 1, "%g", survival.sound);
	cr_assert_lt(survival.pictures, survival.sound);
	cr_assert_eq(survival.altered, 0);
	cr_assert_gt(json_number_at(run_json(receiver), "ranks.0.survived"), 0.95);
}

Test(television_live, a_stream_that_breaks_off_ends_as_its_recording_would)
{
	make_programme("in.ts", 1.5, "");
	ctl_ok("encode", "in.ts", "a.wvm");
	shell_ok("head -c 250000 a.wvm >cut.wvm");
	ctl_ok("decode", "cut.wvm", "decoded.ts");
	ctl_ok("receive", "cut.wvm", "received.ts");
	cr_assert(files_equal("received.ts", "decoded.ts"));
}
