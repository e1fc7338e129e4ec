/* Films with sound, in files and live, judged by FFmpeg's reading of what comes out. */
#include <stdio.h>

#include "tests/system/clip.h"
#include "tests/system/film.h"
#include "tests/system/relay.h"
#include "tests/system/station.h"

#define IN_STEP 0.025 /* seconds */
#define EXACT	0.002 /* Matroska has milliseconds */

#define LINK "--bitrate 400k --frame-size 200 "

/* The times wander by most of a frame, with a long still and a burst among them. */
#define UNEVEN                                                                             \
	"-vf 'settb=1/1000,setpts=N*39+15*sin(N)+500*gte(N\\,30)-20*clip(N-60\\,0\\,20)' " \
	"-vsync passthrough -enc_time_base:v 1/1000"

SCRATCH_SUITE(sound, 300);

#define shell_ok(...) run_expect(run_shell(__VA_ARGS__), 0)

static void assert_whole(const char *film, const char *output)
{
	const struct viewing viewing = film_view(film, output);

	cr_assert(viewing.frames == FILM_FRAMES && viewing.fresh == FILM_FRAMES, "%s", output);
	cr_assert_eq(viewing.packets, viewing.film_packets, "%s", output);
	cr_assert(viewing.compared > FILM_FRAMES - 4 && viewing.worst <= EXACT, "%s", output);
}

static const char *probe(const char *path, const char *entries)
{
	return shell_ok("ffprobe -v error -count_packets -show_entries %s -of csv=p=0 %s | xargs",
			entries, path)
		->out;
}

Test(sound, a_film_comes_out_whole_from_each_container)
{
	static const char *const cases[][4] = {
		{ "in.mp4", "-c:v libx264", "in.mp4", "out.mkv" },
		{ "in.ts", "-c:v mpeg2video -bf 2 -q 2", "- < <(cat in.ts)", "out.nut" },
		{ "in.nut", "", "- < <(cat in.nut)", "- | cat >piped" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		film_make(cases[i][0], cases[i][1]);
		shell_ok("wavemendctl encode --profile fast " LINK "%s a.wvm && "
			 "wavemendctl decode a.wvm %s",
			 cases[i][2], cases[i][3]);
		assert_whole(cases[i][0], cases[i][3][0] == '-' ? "piped" : cases[i][3]);
	}
	assert_contains(ctl_ok("decode", "a.wvm", "out.y4m")->err, "the sound is left out");
	shell_ok("timeout 60 gst-launch-1.0 -q fdsrc ! matroskademux name=d ! queue ! "
		 "video/x-raw ! filesink location=seen.yuv async=0 d. ! queue ! audio/mpeg ! "
		 "fakesink async=0 < <(cat piped)");
	cr_assert_eq(file_size("seen.yuv"), FILM_FRAMES * 32 * 32 * 3 / 2);
}

Test(sound, a_file_that_stores_all_its_sound_last_loses_none)
{
	film_make("in.nut", "");
	shell_ok(FFMPEG "-i in.nut -c copy -bsf:v setts=dts=PTS-100/TB -avoid_negative_ts disabled "
			"-max_interleave_delta 0 in.mkv && wavemendctl encode in.mkv a.wvm " LINK
			"--gof 4 && wavemendctl channel a.wvm b.wvm --channel clean && "
			"wavemendctl decode b.wvm out.mkv");
	assert_contains(shell_ok("ffprobe -v error -show_entries packet=codec_type -of csv=p=0 "
				 "in.mkv | uniq | wc -l")
				->out,
			"2\n");
	assert_whole("in.mkv", "out.mkv");
}

Test(sound, uneven_pictures_keep_their_times_through_loss)
{
	struct viewing viewing;

	film_make("in.mkv", UNEVEN);
	shell_ok("wavemendctl encode in.mkv a.wvm --bitrate 250k --frame-size 200 --fps 25 --gof 4 "
		 "&& "
		 "wavemendctl decode a.wvm clean.nut");
	viewing = film_view("in.mkv", "clean.nut");
	cr_assert(viewing.frames >= FILM_FRAMES - 1 && viewing.frames <= FILM_FRAMES + 1);
	cr_assert(viewing.packets == viewing.film_packets && viewing.compared > 75);
	cr_assert_leq(viewing.worst, EXACT);
	for (uint32_t seed = 1; seed <= test_effort(2, 20); seed++) {
		shell_ok("wavemendctl channel a.wvm b.wvm --channel erasure:loss=0.3 --seed %u && "
			 "wavemendctl decode b.wvm lossy.mkv",
			 seed);
		viewing = film_view("in.mkv", "lossy.mkv");
		cr_assert(viewing.packets > viewing.film_packets * 0.9 && viewing.compared > 40);
		cr_assert_leq(viewing.worst, IN_STEP);
	}
}

Test(sound, tracks_and_tags_are_kept)
{
	static const char subtitles[] = "1\n00:00:00,500 --> 00:00:01,200\nHello\n";

	file_write("in.srt", subtitles, strlen(subtitles));
	shell_ok(FFMPEG "-f lavfi -i testsrc2=s=64x48:d=2 -f lavfi -i sine=d=2 -i in.srt -map 0 "
			"-map 1 -map 1 -map 2 -vf setsar=16/11,setfield=tff -pix_fmt yuv422p10le "
			"-color_range pc -c:v ffv1 -c:s copy -c:a:0 aac -c:a:1 flac "
			"-metadata:s:a:1 language=fra "
			"in.mkv && wavemendctl encode in.mkv a.wvm --bitrate 1M && "
			"wavemendctl decode a.wvm out.mkv");
	cr_assert_str_eq(probe("out.mkv",
			       "stream=codec_name,sample_aspect_ratio,pix_fmt,color_range,"
			       "field_order:stream_tags=language"),
			 "rawvideo,16:11,yuv422p10le,pc,tt aac flac,fra subrip\n");
	shell_ok("for f in in out; do " FFMPEG "-i $f.mkv -map 0:a -f streamhash $f.sum || exit; "
		 "done; cmp in.sum out.sum");
	assert_contains(shell_ok(FFMPEG "-i out.mkv -f srt -")->out, "Hello");
	assert_contains(ctl_ok("decode", "a.wvm", "out.nut")->err, "NUT cannot hold subrip");
}

Test(sound, subtitles_from_mp4_come_out_in_matroska)
{
	static const char subtitles[] = "1\n00:00:00,400 --> 00:00:00,800\nHello\n\n"
					"2\n00:00:01,200 --> 00:00:01,600\nBye\n\n";

	file_write("in.srt", subtitles, strlen(subtitles));
	shell_ok(FFMPEG
		 "-f lavfi -i testsrc2=s=64x48:d=2 -i in.srt -c:v mpeg4 -c:s mov_text in.mp4");
	ctl_ok("encode", "in.mp4", "a.wvm", "--bitrate=1M");
	ctl_ok("decode", "a.wvm", "out.mkv");
	cr_assert_str_eq(shell_ok(FFMPEG "-i out.mkv -f srt -")->out, subtitles);
}

Test(sound, a_change_of_size_and_aac_from_a_transport_stream_suit_a_pipe)
{
	const struct run *run;

	shell_ok("for s in 64x48 32x32; do " FFMPEG "-f lavfi -i testsrc2=s=$s:d=1 -f lavfi -i "
		 "sine=d=1 -c:v libx264 -c:a aac -f mpegts - || exit; done >in.ts");
	run = shell_ok("wavemendctl encode in.ts a.wvm --profile fast " LINK
		       "&& wavemendctl decode a.wvm - | cat >piped");
	assert_contains(run->err, "the video is now 32x32");
	assert_contains(probe("piped", "stream=codec_name,width,nb_read_packets"),
			"rawvideo,64,50 aac");
	cr_assert_str_empty(shell_ok(FFMPEG "-i piped -f null -")->err);
}

Test(sound, what_has_no_pictures_is_refused_and_no_other_file_is_opened)
{
	static const char list[] = "ffconcat version 1.0\nfile in.nut\n";

	film_make("in.nut", "");
	file_write("list", list, strlen(list));
	file_write("text", "Dear diary,\n", 12);
	shell_ok(FFMPEG "-i in.nut -frames:v 1 cover.png && " FFMPEG
			"-i in.nut -i cover.png -map 0:a -map 1 -c:v copy -c:a mp3 song.mp3");
	assert_contains(run_expect(ctl("encode", "song.mp3", "a.wvm"), 1)->err, "has no pictures");
	assert_contains(run_expect(ctl("encode", "list", "a.wvm"), 1)->err, "is a playlist");
	assert_contains(run_expect(ctl("encode", "text", "a.wvm"), 1)->err, "nor in any format");
}

Test(sound, an_mp4_that_a_pipe_cannot_give_is_refused_with_the_cause)
{
	shell_ok(FFMPEG "-f lavfi -i testsrc2=s=352x288:d=2 -c:v mpeg4 -q:v 1 -g 1 in.mp4");
	assert_contains(run_expect(run_shell("cat in.mp4 | wavemendctl encode - a.wvm"), 1)->err,
			"must be a file");
}

static void fail_with_stand_in(const char *script, const char *cause)
{
	shell_ok("rm daemon/wavemend-av && printf '#!/bin/sh\\n%s\\n' >daemon/wavemend-av && "
		 "chmod +x daemon/wavemend-av",
		 script);
	assert_contains(run_expect(ctl("encode", "in.mkv", "b.wvm", "--hang-timeout", "1"), 1)->err,
			cause);
	assert_contains(
		run_expect(ctl("decode", "a.wvm", "out.mkv", "--hang-timeout", "1"), 1)->err,
		cause);
}

Test(sound, a_reader_that_crashes_hangs_lies_or_is_missing_is_a_clear_error)
{
	film_make("in.mkv", "");
	bus_start();
	bus_start_daemon("--user", "");
	shell_ok("wavemendctl encode in.mkv a.wvm " LINK);
	fail_with_stand_in("kill -SEGV $$", "wavemend-av crashed");
	fail_with_stand_in("exec sleep 100", "wavemend-av hung");
	fail_with_stand_in("exec yes >&3", "wavemend-av gave an answer that makes no sense");
	cr_assert(!unlink("daemon/wavemend-av"));
	assert_contains(run_expect(ctl("encode", "in.mkv", "b.wvm"), 1)->err, "ffmpeg -i in.mkv");
	assert_contains(run_expect(ctl("decode", "a.wvm", "out.mkv"), 2)->err, "libavformat");
	assert_contains(shell_ok("wavemendctl decode a.wvm - >out")->err, "the sound is left out");
}

static struct run *start_sender(const char *url)
{
	return ctl_start("send", "in.mkv", url, "--loop", "--name", "tx", "--bitrate", "400k",
			 "--frame-size", "200", "--gof", "8");
}

/* All that it has is its socket and /dev/null. A build with sanitizers has no sandbox. */
static void assert_confined(const struct run *daemon)
{
	cr_assert_str_eq(shell_ok("for p in $(pgrep -x -P \"$(pgrep -d, -P %d)\" wavemend-av); do "
				  "grep -c '^Seccomp:.2' /proc/$p/status; ls /proc/$p/fd | wc -l; "
				  "done | xargs",
				  daemon->pid)
				 ->out,
			 SANITIZED ? "0 4 0 4\n" : "1 4 1 4\n");
}

Test(sound, live_sound_stays_in_step_through_loss_a_swap_a_loop_and_a_new_sender)
{
	struct relay *relay = relay_start(&(struct relay_faults){ .loss = 0.3, .seed = 1 });
	struct run *daemon, *receiver, *sender;
	struct viewing viewing;

	film_make("in.mkv", "");
	bus_start();
	daemon = bus_start_daemon("--user", "");
	sender = start_sender(relay->in_url);
	relay_await(relay, 100);
	receiver = receiver_start(relay->out_url, "out.mkv", "--name", "rx");
	await_fresh_frames(20);
	assert_confined(daemon);
	ctl_ok("swap", "tx", "entropy=zeroblock", "gof=4");
	await_fresh_frames(60);
	ctl_ok("stop", "tx");
	run_expect(run_wait(sender), 0);
	sender = start_sender(relay->in_url);
	await_fresh_frames(40);
	ctl_ok("stop", "rx");
	run_expect(run_wait(receiver), 0);
	run_stop(sender, SIGINT);
	relay_stop(relay);
	viewing = film_view("in.mkv", "out.mkv");
	cr_assert(viewing.compared >= 60 && viewing.packets >= 110);
	cr_assert_leq(viewing.worst, IN_STEP);
}
