/* Confirms on real sockets what tests/unit shows of the rules about time on a made-up clock. */
#include <stdio.h>

#include "tests/system/relay.h"
#include "tests/system/station.h"

SCRATCH_SUITE(clock, 300);

#define RATE 25

/* A group of 16 has 48 link frames, so the link carries 75 a second. */
#define OPTIONS		"--bpp", "2", "--frame-size", "256"
#define OPTION_TEXT	"--bpp 2 --frame-size 256"
#define FRAMES_A_SECOND 75

/* Sends so many seconds of video through the relay to out.y4m, and returns the receiver's report.
 */
static const json_t *carry(const struct relay_faults *faults, uint32_t seconds, const char *latency)
{
	struct relay *relay = relay_start(faults);
	struct run *receiver;

	make_clip("in.y4m", 64, 48, 3, seconds * RATE);
	receiver = receiver_start(relay->out_url, "out.y4m", "--timeout", SANITIZED ? "12" : "3");
	ctl_ok("send", "in.y4m", relay->in_url, OPTIONS, "--latency", latency);
	run_expect(run_wait(receiver), 0);
	relay_stop(relay);
	return run_json(receiver);
}

Test(clock, a_latency_of_four_seconds_carries_the_picture_through_an_outage_of_one)
{
	const json_t *report = carry(&(struct relay_faults){ .outage_from = 3 * FRAMES_A_SECOND,
							     .outage_to = 4 * FRAMES_A_SECOND },
				     7, "4");

	cr_assert_eq(json_number_at(report, "link_frames_lost"), FRAMES_A_SECOND);
	cr_assert_eq(json_number_at(report, "groups_lost"), 0);
	cr_assert(SANITIZED || !json_number_at(report, "frames_repeated"));
	cr_assert_eq(json_number_at(report, "frames") - json_number_at(report, "frames_repeated"),
		     7 * RATE);
}

Test(clock, a_latency_of_one_second_takes_200_ms_of_jitter)
{
	const json_t *report = carry(&(struct relay_faults){ .jitter = 0.2, .seed = 1 }, 4, "1");

	cr_assert_eq(json_number_at(report, "link_frames_lost"), 0);
	run_expect(run_shell("wavemendctl send in.y4m a.wvm " OPTION_TEXT " --latency 1 && "
			     "wavemendctl decode a.wvm expected.y4m"),
		   0);
	cr_assert(SANITIZED || files_equal("out.y4m", "expected.y4m"));
}

Test(clock, a_latency_picks_the_groups_length_unless_the_user_does)
{
	struct station station;
	uint32_t repeated;

	bus_start();
	station_open(&station);
	station.sender = ctl_start("send", "in.y4m", station.url, "--loop", "--name", "tx", "--bpp",
				   "24", "--latency", "0.5");
	await_fresh_frames(RATE);
	cr_assert_str_eq(job_text("tx", "pipeline.gof"), "4");
	cr_assert_geq(job_number("rx", "latency"), 0.499);
	ctl_ok("swap", "tx", "latency=2");
	cr_assert_str_eq(job_text("tx", "pipeline.gof"), "16");
	assert_contains(run_expect(ctl("swap", "tx", "latency=0.3", "gof=16"), 2)->err,
			"leave --gof out");
	await_fresh_frames(2 * RATE);
	cr_assert_geq(job_number("rx", "latency"), 1.999);
	cr_assert_eq(station_close(&station, &repeated), 0);
	assert_contains(run_expect(ctl("send", "in.y4m", "/dev/null", "--private", "--latency",
				       "0.3", "--gof", "16"),
				   2)
				->err,
			"a latency of 0.3 s is too short");
}

Test(clock, a_source_that_stalls_is_filled_with_repeats_and_is_no_loss)
{
	struct station station;
	uint32_t repeated;

	bus_start();
	station_open(&station);
	station_play_pipes(&station, "<(cat in.y4m; await resume; again)", "--gof 8 --bpp 12");
	await_text("rx", "reception", "stalled");
	while (job_number("rx", "frames_repeated") < 2 * RATE)
		usleep(100000);
	cr_assert_eq(job_number("rx", "loss"), 0);
	file_write("resume", "", 0);
	await_fresh_frames(RATE);
	cr_assert_str_eq(job_text("rx", "reception"), "good");
	cr_assert_eq(job_number("rx", "loss"), 0);
	cr_assert_eq(station_close(&station, &repeated), 0);
}

Test(clock, a_source_that_stalls_holds_up_no_other)
{
	struct station station;
	uint32_t repeated;

	bus_start();
	station_open(&station);
	await_text("rx", "kind", "receive");
	ctl_ok("swap", "rx", "source=2");
	station_play_pipes(&station,
			   "<(cat in.y4m; again) "
			   "<(head -n 1 in.y4m; sleep 0.3; tail -n +2 in.y4m; await resume; again)",
			   "--gof 8 --bpp 12");
	run_await(station.sender, "the other sources go on without it");
	for (const double sent = job_number("tx", "frames");
	     job_number("tx", "frames") < sent + 3 * RATE;)
		usleep(100000);
	cr_assert_str_eq(job_text("rx", "reception"), "stalled");
	file_write("resume", "", 0);
	run_await(station.sender, "it is back");
	await_fresh_frames(2 * RATE);
	cr_assert_eq(job_number("rx", "loss"), 0);
	station_close(&station, &repeated);
}

Test(clock, a_stopped_sender_sends_the_group_that_a_pipe_has_begun)
{
	struct run *sender;

	make_clip("in.y4m", 64, 48, 1, 16 + 5);
	sender = run_start(ARGV("bash", "-c",
				("mkfifo camera; exec 3<>camera; cat in.y4m >&3 & "
				 "exec \"$0\" send camera - --bpp 8 >out.wvm"),
				build_path("wavemendctl")),
			   -1, -1);
	run_expect(run_shell("until [ -s out.wvm ]; do sleep 0.05; done; sleep 0.5"), 0);
	run_expect(run_stop(sender, SIGTERM), 0);
	cr_assert_eq(json_number_at(ctl_json("decode", "out.wvm", "out.y4m"), "frames"), 16 + 5);
}

Test(clock, a_stopped_sender_finishes_its_groups_and_says_so)
{
	const json_t *sent, *shown;
	struct station station;

	bus_start();
	station_open(&station);
	station_play(&station, ARGV("--latency", "3", "--frame-size", "256", "--json"));
	ctl_ok("stop", "tx");
	sent = run_json(run_expect(run_wait(station.sender), 0));
	await_text("rx", "reception", "stopped");
	await_text("rx", "state", "holding");
	while (job_number("rx", "frames_repeated") < RATE)
		usleep(100000);
	cr_assert_eq(job_number("rx", "loss"), 0);
	ctl_ok("stop", "rx");
	shown = run_json(run_expect(run_wait(station.receiver), 0));
	cr_assert_eq(json_number_at(shown, "link_frames"), json_number_at(sent, "link_frames"));
	cr_assert_eq(json_number_at(shown, "link_frames_lost"), 0);
	cr_assert_eq(json_number_at(sent, "frames_dropped"), 0);
	cr_assert_float_eq(json_number_at(shown, "frames") -
				   json_number_at(shown, "frames_repeated"),
			   json_number_at(sent, "frames"), 1);
	bus_stop_daemon(station.daemon);
}

Test(clock, a_stopped_sender_whose_output_is_stuck_counts_what_it_dropped)
{
	struct run *sender;

	make_clip("in.y4m", 176, 144, 3, 16);
	sender = run_start(
		ARGV("bash", "-c",
		     ("mkfifo link && exec 3<>link && exec \"$0\" send in.y4m link --loop "
		      "--bpp 8 --json"),
		     build_path("wavemendctl")),
		-1, -1);
	run_expect(run_shell("until [ -p link ]; do sleep 0.05; done; head -c 1 link; sleep 1.5"),
		   0);
	run_expect(run_stop(sender, SIGTERM), 0);
	cr_assert_eq(json_number_at(run_json(sender), "frames"), 0);
	assert_at_least(json_number_at(run_json(sender), "frames_dropped"), 16);
}

/* station_close() would count a step back as most of a loop that is missing. */
Test(clock, a_sender_that_pauses_in_a_group_has_nothing_shown_twice)
{
	struct station station;
	uint32_t repeated;

	bus_start();
	station_open(&station);
	station_play(&station, ARGV("--frame-size", "256"));
	station_signal_sender(&station, "STOP");
	usleep(1500000);
	station_signal_sender(&station, "CONT");
	await_fresh_frames(2 * RATE);
	cr_assert_leq(station_close(&station, &repeated), 24);
	assert_contains(station.receiver->err, "fallen silent");
	assert_contains(station.receiver->err, "is back after");
}

static uint8_t last_grey(const char *path)
{
	AUTO_CLIP struct clip clip = clip_read(path);

	return *clip_frame(&clip, clip.frames - 1);
}

static void write_flat(const char *path, const char *size, size_t samples, int grey)
{
	run_expect(run_shell("{ echo 'YUV4MPEG2 %s F25:1 Cmono'; echo FRAME; "
			     "head -c %zu /dev/zero | tr '\\0' '\\%o'; } >%s",
			     size, samples, grey, path),
		   0);
}

Test(clock, a_receiver_is_tuned_to_another_stream_and_says_when_it_shows)
{
	struct station station;
	char other[64];

	bus_start();
	station_open(&station);
	station_play(&station, (const char *const[]){ NULL });
	write_flat("grey.y4m", "W64 H48", 64 * 48, 120);
	snprintf(other, sizeof(other), "udp://127.0.0.1:%u", free_udp_port());
	ctl_ok("send", "grey.y4m", other, "--loop", "--detach", "--frame-size", "256", "--bpp",
	       "4");
	for (int i = 0; i < 3; i++) {
		ctl_ok("tune", "rx", i % 2 ? station.url : other, "--wait");
		await_fresh_frames(RATE);
		cr_assert_eq(job_number("rx", "loss"), 0);
	}
	assert_contains(run_expect(ctl("tune", "rx", "in.y4m", "--wait"), 1)->err, "in.y4m");
	run_await(station.receiver, "holding the picture");
	ctl_ok("tune", "rx", other, "--source=2");
	run_await(station.receiver, "source 2 does not come");
	ctl_ok("tune", "rx", other, "--source=1", "--wait");
	ctl_ok("stop", "rx");
	run_expect(run_wait(station.receiver), 0);
	assert_contains(station.receiver->err, "scal");
	cr_assert_leq(abs(last_grey("out.y4m") - 120), 1);
	bus_stop_daemon(station.daemon);
}

Test(clock, a_receiver_reports_no_loss_for_what_came_before_it_was_tuned)
{
	struct station station;
	char other[64];

	bus_start();
	station_open(&station);
	snprintf(other, sizeof(other), "udp://127.0.0.1:%u", free_udp_port());
	ctl_ok("send", "in.y4m", other, "--loop", "--detach", "--name=tx", "--gof=8", "--bpp=12",
	       "--frame-size=256", "--latency=3");
	while (job_number("tx", "frames") < 8)
		usleep(100000);
	ctl_ok("tune", "rx", other, "--wait");
	await_fresh_frames(RATE);
	ctl_ok("stop", "rx");
	run_expect(run_wait(station.receiver), 0);
	cr_assert_eq(json_number_at(run_json(station.receiver), "link_frames_lost"), 0);
	bus_stop_daemon(station.daemon);
}

Test(clock, a_live_source_changes_its_size_and_a_stray_does_not_fix_the_outputs_rate)
{
	struct relay *relay = relay_start(&(struct relay_faults){ 0 });
	struct run *receiver =
		receiver_start(relay->out_url, "out.y4m", "--timeout", SANITIZED ? "12" : "3");

	make_clip("first.y4m", 64, 48, 1, 20);
	write_flat("second.y4m", "W32 H32", 32 * 32, 120);
	ctl_ok("encode", "second.y4m", "stray.wvm", "--fps", "0.1", "--bpp", "4");
	send_link_frames("stray.wvm", relay->out_url);
	run_expect(run_shell("cat first.y4m second.y4m second.y4m | wavemendctl send - %s --bpp 4",
			     relay->in_url),
		   0);
	run_expect(run_wait(receiver), 0);
	assert_contains(run_shell("head -n 1 out.y4m")->out, "W64 H48 F25:1");
	cr_assert_eq(json_number_at(run_json(receiver), "frames") -
			     json_number_at(run_json(receiver), "frames_repeated"),
		     22);
	cr_assert_leq(abs(last_grey("out.y4m") - 120), 1);
	relay_stop(relay);
}
