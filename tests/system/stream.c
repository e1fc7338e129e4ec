/* send and receive over real sockets and pipes. */
#include <stdio.h>

#include "tests/system/clip.h"
#include "tests/system/relay.h"

/* 64x48 at 25 frames a second; a group of 4 lasts 0.16 s and has 12 link frames. */
#define FRAMES	    48
#define GROUP_SIZE  12
#define FRAME_BYTES (64 * 48 * 3 / 2)
#define OPTIONS	    "--gof", "4", "--bpp", "2", "--frame-size", "256"
#define OPTION_TEXT "--gof 4 --bpp 2 --frame-size 256"

/* For a receiver to outwait a sender's start on a busy machine. */
#define TIMEOUT (SANITIZED ? "12" : "4")

SCRATCH_SUITE(stream, 300);

/* in.y4m, and in expected.y4m what it is after a clean link. Time stamps take a few bytes from
 * each group, so `encode` would not give quite the same. */
static void prepare(uint32_t frames)
{
	make_clip("in.y4m", 64, 48, 3, frames);
	run_expect(run_shell("wavemendctl send in.y4m a.wvm " OPTION_TEXT
			     " && wavemendctl decode a.wvm expected.y4m"),
		   0);
}

/* The frames of `path` are those of expected.y4m from `first` on, each at least once: a loaded
 * machine may make the receiver repeat one. Returns how many frames of `path` that takes. */
static uint32_t assert_shows_all(const char *path, uint32_t start, uint32_t first)
{
	AUTO_CLIP struct clip expected = clip_read("expected.y4m"), out = clip_read(path);
	uint32_t at = start;

	for (uint32_t t = first; t < expected.frames; t++, at++) {
		while (at && clip_frames_equal(&out, at, &out, at - 1))
			at++;
		cr_assert(clip_frames_equal(&out, at, &expected, t), "frame %u is not picture %u",
			  at, t);
	}
	return at;
}

/* Stops a receiver once it has written so many frames, the last of them that of `reference`, and
 * has had time to write any that it should not. Returns its report. */
static const json_t *await_end(struct run *receiver, const char *path, uint32_t frames,
			       const char *reference)
{
	run_expect(run_shell("for try in {1..600}; do [ $(stat -c %%s %s) -gt %u ] && "
			     "cmp -s <(tail -c %u %s) <(tail -c %u %s) && sleep 0.4 && exit; "
			     "sleep 0.1; done; echo the last picture never came >&2; exit 1",
			     path, frames * FRAME_BYTES, FRAME_BYTES, path, FRAME_BYTES, reference),
		   0);
	return run_json(run_expect(run_stop(receiver, SIGTERM), 0));
}

Test(stream, reordering_duplicates_and_junk_change_nothing)
{
	struct relay *relay =
		relay_start(&(struct relay_faults){ .doubled = 0.3, .delayed = 0.3, .junk = 0.3 });
	struct run *receiver;

	prepare(FRAMES);
	receiver = receiver_start(relay->out_url, "out.y4m");
	ctl_ok("send", "in.y4m", relay->in_url, OPTIONS);
	cr_assert_eq(json_number_at(await_end(receiver, "out.y4m", FRAMES, "expected.y4m"),
				    "link_frames_lost"),
		     0);
	cr_assert_eq(assert_shows_all("out.y4m", 0, 0), file_frames("out.y4m"));
	relay_stop(relay);
}

Test(stream, datagrams_are_spread_out_and_not_sent_in_bursts)
{
	struct relay *relay = relay_start(&(struct relay_faults){ .loss = 1 });
	const uint32_t count = FRAMES / 4 * GROUP_SIZE;
	uint32_t apart = 0;

	make_clip("in.y4m", 64, 48, 3, FRAMES);
	ctl_ok("send", "in.y4m", relay->in_url, OPTIONS);
	relay_await(relay, count);
	/* They are due 13 ms apart; in bursts, only one in twelve would have any gap before it. */
	for (uint32_t i = 1; i < count; i++)
		apart += relay->times[i] - relay->times[i - 1] > 0.004;
	assert_at_least(apart, count / 2.0);
	relay_stop(relay);
}

Test(stream, ipv6_works_and_so_do_pipes)
{
	struct run *receiver;
	char url[64];

	prepare(16);
	snprintf(url, sizeof(url), "udp://[::1]:%u", free_udp_port());
	receiver = receiver_start(url, "six.y4m");
	ctl_ok("send", "in.y4m", url, OPTIONS);
	run_expect(run_shell("cat in.y4m | wavemendctl send - - " OPTION_TEXT
			     " | wavemendctl receive - - | cat >pipe.y4m"),
		   0);
	await_end(receiver, "six.y4m", 16, "expected.y4m");
	cr_assert_eq(assert_shows_all("six.y4m", 0, 0), file_frames("six.y4m"));
	cr_assert_eq(assert_shows_all("pipe.y4m", 0, 0), file_frames("pipe.y4m"));
}

Test(stream, multicast_reaches_every_receiver)
{
	if (run_shell("unshare --net ip link set lo up")->status)
		cr_skip_test("no network namespace can be made");
	prepare(16);
	run_expect(run_shell("unshare --net bash -ec 'ip link set lo up multicast on; ip route add "
			     "224.0.0.0/4 dev lo; "
			     "for n in 1 2; do wavemendctl receive udp://239.1.2.3:5004 $n.y4m "
			     "--timeout %s & done; "
			     "until [ $(grep -c :138C /proc/net/udp) = 2 ]; do sleep 0.02; done; "
			     "sleep 0.2; "
			     "wavemendctl send in.y4m udp://239.1.2.3:5004 " OPTION_TEXT "; wait'",
			     TIMEOUT),
		   0);
	assert_shows_all("1.y4m", 0, 0);
	assert_shows_all("2.y4m", 0, 0);
}

Test(stream, a_receiver_that_joins_late_in_a_group_starts_cleanly_with_the_next)
{
	struct relay *relay =
		relay_start(&(struct relay_faults){ .outage_to = 3 * GROUP_SIZE - 4 });
	struct run *receiver;

	prepare(FRAMES);
	receiver = receiver_start(relay->out_url, "out.y4m");
	ctl_ok("send", "in.y4m", relay->in_url, OPTIONS);
	await_end(receiver, "out.y4m", FRAMES - 12, "expected.y4m");
	cr_assert_eq(assert_shows_all("out.y4m", 0, 12), file_frames("out.y4m"));
	relay_stop(relay);
}

Test(stream, frames_keep_coming_through_an_outage_and_their_count_stays_right)
{
	const struct relay_faults faults = { .outage_from = 4 * GROUP_SIZE,
					     .outage_to = 20 * GROUP_SIZE };
	struct relay *relay = relay_start(&faults);
	struct run *receiver, *sender;
	const json_t *report;

	prepare(2 * FRAMES);
	receiver = receiver_start(relay->out_url, "out.y4m");
	sender = ctl_start("send", "in.y4m", relay->in_url, OPTIONS);
	relay_await(relay, faults.outage_to - 1);
	/* Only 16 pictures have got through so far. */
	assert_at_least(file_size("out.y4m"), 32 * 64 * 48 * 1.5);
	run_expect(run_wait(sender), 0);
	report = await_end(receiver, "out.y4m", 2 * FRAMES, "expected.y4m");
	assert_at_least(json_number_at(report, "frames_repeated"), 64);
	cr_assert_eq(assert_shows_all("out.y4m", 80, 80), file_frames("out.y4m"));
	relay_stop(relay);
}

Test(stream, a_restarted_sender_is_followed_and_a_rival_is_not)
{
	struct relay *relay = relay_start(&(struct relay_faults){ 0 });
	struct run *receiver, *sender;
	uint32_t first;

	prepare(FRAMES);
	make_clip("other.y4m", 32, 32, 1, 12);
	/* A file, whose stream number no sender draws. */
	ctl_ok("encode", "other.y4m", "other.wvm", "--gof", "4", "--bpp", "4", "--frame-size",
	       "512");
	receiver = receiver_start(relay->out_url, "out.y4m");
	sender = ctl_start("send", "in.y4m", relay->in_url, OPTIONS);
	relay_await(relay, 2 * GROUP_SIZE);
	run_expect(run_shell("dd if=other.wvm bs=512 status=none >/dev/udp/127.0.0.1/%s",
			     strrchr(relay->out_url, ':') + 1),
		   0);
	run_expect(run_wait(sender), 0);
	/* One sender in 255 draws its predecessor's number, and is told apart by this pause. */
	sleep(1);
	ctl_ok("send", "in.y4m", relay->in_url, OPTIONS);
	await_end(receiver, "out.y4m", 2 * FRAMES, "expected.y4m");
	first = assert_shows_all("out.y4m", 0, 0);
	cr_assert_eq(assert_shows_all("out.y4m", first, 0), file_frames("out.y4m"));
	relay_stop(relay);
}

Test(stream, a_sender_that_comes_back_with_other_pictures_is_scaled_to_fit)
{
	struct relay *relay = relay_start(&(struct relay_faults){ 0 });
	struct run *receiver, *sender;

	make_clip("in.y4m", 64, 48, 3, 8);
	make_clip("other.y4m", 128, 96, 1, 20);
	receiver = receiver_start(relay->out_url, "out.y4m", "--timeout", TIMEOUT);
	sender = ctl_start("send", "in.y4m", relay->in_url, OPTIONS, "--loop");
	relay_await(relay, 5 * GROUP_SIZE);
	run_expect(run_stop(sender, SIGTERM), 0);
	sleep(1);
	ctl_ok("send", "other.y4m", relay->in_url, OPTIONS);
	run_expect(run_wait(receiver), 0);
	{
		AUTO_CLIP struct clip out = clip_read("out.y4m");

		cr_assert_eq(out.format.width, 64);
		assert_at_least(out.frames, 16 + 20);
		cr_assert_neq(clip_frame(&out, 0)[64 * 48], 128);
		cr_assert_eq(clip_frame(&out, out.frames - 1)[64 * 48], 128, "the second is grey");
	}
	relay_stop(relay);
}

Test(stream, the_short_last_group_of_a_looped_clip_does_not_upset_the_cadence)
{
	struct run *receiver;
	char url[64];

	make_clip("in.y4m", 64, 48, 3, 48);
	snprintf(url, sizeof(url), "udp://127.0.0.1:%u", free_udp_port());
	receiver = receiver_start(url, "out.y4m");
	ctl_start("send", "in.y4m", url, "--gof", "32", "--loop");
	while (file_size("out.y4m") < 56 * FRAME_BYTES)
		usleep(50000);
	cr_assert_eq(json_number_at(run_json(run_stop(receiver, SIGTERM)), "frames_repeated"), 0);
}

Test(stream, the_output_keeps_its_frame_rate_when_the_stream_changes_its_own)
{
	make_clip("in.y4m", 64, 48, 3, 8);
	run_expect(run_shell("for rate in 25:1 50:1 25:2; do sed \"1s/F25:1/F$rate/\" in.y4m | "
			     "wavemendctl encode - - " OPTION_TEXT "; done >all.wvm"),
		   0);
	ctl_ok("receive", "all.wvm", "out.y4m");
	cr_assert_eq(file_frames("out.y4m"), 8 + 4 + 16);
}

Test(stream, the_timeout_ends_a_pipe_that_stalls_inside_a_group)
{
	prepare(16);
	run_expect(run_shell("mkfifo link && exec 3<>link && head -c %d a.wvm >&3 && "
			     "wavemendctl receive link out.y4m --timeout 0.5",
			     (2 * GROUP_SIZE - 1) * 256),
		   0);
	assert_at_least(file_frames("out.y4m"), 8);
}

Test(stream, a_slow_reader_costs_frames_which_are_counted)
{
	struct run *run;
	char url[64];

	make_clip("in.y4m", 176, 144, 3, FRAMES);
	snprintf(url, sizeof(url), "udp://127.0.0.1:%u", free_udp_port());
	run = listening(
		run_start(ARGV("bash", "-c",
			       ("\"$0\" receive \"$1\" - --json --timeout $2 2>report | "
				"{ until [ -e sent ]; do sleep 0.05; done; cat >out.y4m; }"),
			       build_path("wavemendctl"), url, TIMEOUT),
			  -1, -1),
		url);
	ctl_ok("send", "in.y4m", url, "--gof", "4");
	file_write("sent", "", 0);
	run_expect(run_wait(run), 0);
	run = run_shell("sed -n '/^{/,/^}/p' report");
	assert_at_least(json_number_at(run_json(run), "frames_dropped"), 10);
	cr_assert_eq(json_number_at(run_json(run), "frames"), file_frames("out.y4m"));
	cr_assert_eq(json_number_at(run_json(run), "frames") +
			     json_number_at(run_json(run), "frames_dropped"),
		     FRAMES + json_number_at(run_json(run), "frames_repeated"));
}

Test(stream, silence_is_a_failure_once_the_timeout_passes)
{
	char url[64];

	snprintf(url, sizeof(url), "udp://127.0.0.1:%u", free_udp_port());
	assert_contains(run_expect(ctl("receive", url, "out.y4m", "--timeout", "0.2"), 1)->err,
			"no stream came");
}
