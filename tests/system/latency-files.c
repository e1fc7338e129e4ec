/* --latency in encode and simulate, and the file commands on streams whose groups overlap. */
#include "link/frame.h"
#include "tests/support/bus.h"
#include "tests/system/clip.h"

#define FRAMES 64

/* At 25 frames a second, about ten groups are on the link at once. */
#define MIXED "--gof 4 --latency 2.4 --frame-size 200 --bpp 3"

#define shell_ok(...) run_expect(run_shell(__VA_ARGS__), 0)

/* One daemon serves all of a test's many commands. */
static void set_up(void)
{
	scratch_enter();
	bus_start();
	bus_start_daemon("--user", "");
	make_clip("in.y4m", 64, 48, 1, FRAMES);
}

TestSuite(latency_files, .init = set_up, .fini = scratch_leave, .timeout = 600);

/* How many link frames are of another group than the one before. */
static uint32_t count_turns(const char *path)
{
	size_t size;
	AUTO_FREE uint8_t *stream = (uint8_t *)file_read(path, &size);
	struct frame frame, before = { 0 };
	uint32_t turns = 0;

	for (size_t at = 0; frame_next(stream, size, &at, &frame); before = frame)
		turns += !frame_same_group(&before.prefix, &frame.prefix);
	return turns;
}

/* A loss pattern that outlasts the stream, with one outage. */
static void write_outage(uint32_t start, uint32_t length)
{
	char pattern[8192];

	memset(pattern, '0', sizeof(pattern));
	memset(pattern + start, '1', length);
	file_write("outage.txt", pattern, sizeof(pattern));
}

static void assert_undamaged(const char *stream, uint32_t frames)
{
	const json_t *report = ctl_json("decode", stream, "out.y4m");

	cr_assert(json_is_false(json_at(report, "damaged")), "%s is damaged", stream);
	cr_assert_eq(file_frames("out.y4m"), frames);
}

Test(latency_files, a_short_latency_shortens_groups_and_only_an_overlap_takes_format_2)
{
	static const struct {
		const char *latency;
		uint32_t gof, version;
	} cases[] = { { "0.1", 1, 1 }, { "0.5", 4, 1 }, { "2", 16, 1 }, { "4", 16, 2 } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const json_t *made = ctl_json("encode", "in.y4m", "a.wvm", "--bpp=4",
					      "--frame-size=200", "--latency", cases[i].latency);
		const json_t *info = ctl_json("info", "a.wvm");
		const uint32_t groups = FRAMES / cases[i].gof;

		cr_assert_eq(json_number_at(made, "groups"), groups, "%s", cases[i].latency);
		cr_assert_eq(json_number_at(info, "version"), cases[i].version);
		cr_assert_float_eq(json_number_at(info, "latency"), strtod(cases[i].latency, NULL),
				   1e-3);
		cr_assert_eq(count_turns("a.wvm") > groups, cases[i].version == 2);
		assert_undamaged("a.wvm", FRAMES);
	}
	assert_contains(ctl_ok("info", "a.wvm")->out, "Latency");
	ctl_ok("encode", "in.y4m", "a.wvm");
	cr_assert_null(json_object_get(ctl_json("info", "a.wvm"), "latency"));
}

Test(latency_files, the_bytes_are_the_same_on_any_number_of_threads)
{
	shell_ok("wavemendctl encode in.y4m a.wvm --threads 1 " MIXED " && "
		 "wavemendctl encode in.y4m b.wvm --threads 3 " MIXED " && cmp a.wvm b.wvm");
}

Test(latency_files, a_recording_of_a_sender_has_the_pictures_of_an_encoded_file)
{
	shell_ok("wavemendctl encode in.y4m a.wvm " MIXED " && wavemendctl decode a.wvm a.y4m && "
		 "wavemendctl send in.y4m live.wvm " MIXED " && "
		 "wavemendctl channel live.wvm b.wvm --channel bsc:ber=0 && cmp live.wvm b.wvm");
	assert_undamaged("live.wvm", FRAMES);
	cr_assert(files_equal("a.y4m", "out.y4m"));
}

Test(latency_files, notices_pass_a_channel_and_are_no_damage)
{
	size_t size;
	AUTO_FREE uint8_t *stream = NULL, *noted = NULL;
	struct frame frame;
	uint8_t *end;

	shell_ok("wavemendctl encode in.y4m a.wvm " MIXED);
	stream = (uint8_t *)file_read("a.wvm", &size);
	end = noted = malloc(3 * size);
	for (size_t at = 0; frame_next(stream, size, &at, &frame); end += PREFIX_SIZE) {
		const struct prefix notice =
			prefix_of_notice(at < size ? NOTICE_IDLE : NOTICE_STOP, 7, 0,
					 at < size ? frame.prefix.picture : FRAMES);

		frame.prefix.stream = 7;
		frame.prefix.last = false;
		frame_write(&frame, end);
		end += frame_size(&frame.prefix);
		prefix_write(&notice, end);
	}
	file_write("noted.wvm", noted, end - noted);
	shell_ok("wavemendctl channel noted.wvm b.wvm --channel bsc:ber=0 && cmp noted.wvm b.wvm");
	assert_undamaged("noted.wvm", FRAMES);
	cr_assert_eq(json_number_at(ctl_json("info", "noted.wvm"), "sources.0.frames"), FRAMES);
}

Test(latency_files, groups_that_end_out_of_order_lose_nothing)
{
	shell_ok("{ cat in.y4m; for i in $(seq 32); do echo FRAME; head -c 3072 /dev/zero; done; } "
		 ">dark.y4m && wavemendctl encode dark.y4m a.wvm --profile erc " MIXED " && "
		 "wavemendctl encode dark.y4m b.wvm --joint time --window 4 " MIXED
		 " && cat a.wvm b.wvm >both.wvm");
	assert_undamaged("a.wvm", FRAMES + 32);
	assert_undamaged("b.wvm", FRAMES + 32);
	assert_undamaged("both.wvm", 2 * (FRAMES + 32));
}

Test(latency_files, an_outage_that_freezes_the_picture_is_spread_by_a_latency)
{
	const char *simulate = "wavemendctl simulate in.y4m --json --design erasure:loss=0.4 "
			       "--channel trace:file=outage.txt";
	const json_t *plain, *mixed;

	write_outage(150, 60);
	plain = run_json(shell_ok("%s --gof 4 --frame-size 200 --bpp 3", simulate));
	mixed = run_json(shell_ok("%s " MIXED, simulate));
	cr_assert_geq(json_number_at(plain, "groups_lost"), 2);
	cr_assert_eq(json_number_at(mixed, "groups_lost"), 0);
	cr_assert_eq(json_number_at(mixed, "link_frames_lost"), 60);
	assert_at_least(mean_psnr(mixed), mean_psnr(plain));
}

Test(latency_files, heavy_loss_and_a_long_outage_keep_the_frame_count)
{
	static const char *const channels[] = { "erasure:loss=0.7", "trace:file=outage.txt" };

	write_outage(10, 900);
	make_clip("long.y4m", 64, 48, 1, 4 * FRAMES);
	shell_ok("wavemendctl encode long.y4m a.wvm " MIXED);
	for (size_t i = 0; i < ARRAY_SIZE(channels); i++) {
		ctl_ok("channel", "a.wvm", "b.wvm", "--channel", channels[i]);
		ctl_ok("channel", "b.wvm", "c.wvm", "--channel", "bsc:ber=0");
		cr_assert(files_equal("b.wvm", "c.wvm"));
		ctl_ok("decode", "b.wvm", "out.y4m");
		cr_assert_eq(file_frames("out.y4m"), 4 * FRAMES);
	}
}

/* Under awgn, the noise depends on each group's code rate. */
Test(latency_files, a_run_equals_encode_channel_and_decode)
{
	static const char *const cases[][2] = {
		{ MIXED, "erasure:loss=0.3,burst=12" },
		{ MIXED " --profile erc", "gilbert:ber=0.01,burst=4000" },
		{ MIXED " --fec rcpc:rate=1/2", "awgn:ebn0=1.5" },
		{ MIXED " --joint both --window 3 other.y4m", "erasure:loss=0.2,burst=5" },
		{ "--latency 0.5 --frame-size 200 --bpp 3 --profile erc", "erasure:loss=0.2" },
	};

	make_clip("other.y4m", 48, 32, 1, FRAMES / 2);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *options = cases[i][0], *channel = cases[i][1];
		const json_t *report = run_json(
			shell_ok("wavemendctl simulate in.y4m %s --json --channel %s --seed 5 "
				 "--runs 2 --output first.y4m",
				 options, channel));

		shell_ok("wavemendctl encode in.y4m %s a.wvm --design %s", options, channel);
		for (int seed = 5; seed <= 6; seed++)
			shell_ok("wavemendctl channel a.wvm b.wvm --channel %s --seed %d && "
				 "wavemendctl decode b.wvm %d.y4m",
				 channel, seed, seed);
		cr_assert(files_equal("first.y4m", "5.y4m"), "%s", channel);
		cr_assert_not(files_equal("5.y4m", "6.y4m"), "%s", channel);
		cr_assert_float_eq(json_number_at(report, "sources.0.psnr.y.runs.1"),
				   files_psnr("in.y4m", "6.y4m"), 1e-3, "%s", channel);
	}
}

/* To keep what each run has received would take 60 MiB. */
Test(latency_files, runs_do_not_keep_their_link_frames)
{
	test_plain_build_only();
	assert_small(shell_ok("wavemendctl simulate in.y4m --latency 8 --bpp 5 --runs 500 "
			      "--channel bsc:ber=0 --profile fast"));
}

Test(latency_files, a_sweep_varies_it)
{
	const json_t *rows = ctl_json("sweep", "in.y4m", "--bpp=4", "--vary", "latency=0.5,4");

	cr_assert_eq(json_number_at(rows, "0.groups"), FRAMES / 4.0);
	cr_assert_eq(json_number_at(rows, "1.groups"), FRAMES / 16.0);
}

Test(latency_files, what_cannot_be_kept_is_refused)
{
	static const char *const cases[][2] = {
		{ "simulate in.y4m --latency 1 --arq", "arq or latency" },
		{ "simulate in.y4m --latency 0.01", "too short" },
		{ "encode in.y4m a.wvm --latency 0.3 --gof 16", "leave --gof out" },
		{ "encode in.y4m quick.y4m a.wvm --latency 30 --gof 1", "would mix" },
	};

	shell_ok("sed '1s/ F25:1/ F100:1/' in.y4m >quick.y4m");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_contains(run_expect(run_shell("wavemendctl %s", cases[i][0]), 2)->err,
				cases[i][1]);
	cr_assert_eq(file_size("a.wvm"), -1);
}
