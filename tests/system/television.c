/* Transport streams through the file commands. */
#include <stdio.h>

#include "tests/support/bus.h"
#include "tests/system/clip.h"
#include "tests/system/programme.h"

#define shell_ok(...) run_expect(run_shell(__VA_ARGS__), 0)

#define STRONG "--overhead=0.5", "--design=erasure:loss=0.08,upto=0.4"

/* One daemon serves all of a test's many commands. */
static void set_up(void)
{
	scratch_enter();
	bus_start();
	bus_start_daemon("--user", "");
	make_programme("in.ts", 3, "");
}

TestSuite(television, .init = set_up, .fini = scratch_leave, .timeout = 600);

static void assert_comes_back(const char *stream, const char *original)
{
	ctl_ok("decode", stream, "out.ts");
	cr_assert(files_equal("out.ts", original), "%s does not give %s", stream, original);
}

static const json_t *damage(const char *channel, uint32_t seed)
{
	char text[16];

	snprintf(text, sizeof(text), "%u", seed);
	return ctl_json("channel", "a.wvm", "b.wvm", "--channel", channel, "--seed", text);
}

static void assert_refused(int status, const char *command, const char *cause)
{
	assert_contains(run_expect(run_shell("wavemendctl %s", command), status)->err, cause);
}

Test(television, a_transport_stream_picks_its_profile_and_keeps_to_the_overhead)
{
	struct run *run = ctl_ok("--json", "encode", "in.ts", "a.wvm");
	const json_t *report = run_json(run);
	const double size = (double)file_size("in.ts"), sent = (double)file_size("a.wvm");

	cr_assert_str_empty(run->err);
	cr_assert_str_eq(json_string_value(json_at(report, "pipeline.payload")), "mpegts");
	cr_assert_eq(json_number_at(report, "payload_bytes"), size);
	cr_assert_float_eq(json_number_at(report, "seconds"), 3, 0.2);
	cr_assert(sent <= 1.25 * size && sent > 1.23 * size, "%g of %g", sent, size);
	cr_assert_float_eq(json_number_at(ctl_json("info", "a.wvm"), "latency"), 1, 1e-3);
	assert_comes_back("a.wvm", "in.ts");

	shell_ok("cat in.ts | wavemendctl encode - - | tee piped.wvm | wavemendctl decode - - "
		 ">out.ts");
	cr_assert(files_equal("piped.wvm", "a.wvm") && files_equal("out.ts", "in.ts"));
}

Test(television, within_the_design_every_run_is_the_input)
{
	const json_t *usual =
		ctl_json("simulate", "in.ts", "--runs=20", "--channel=erasure:loss=0.03",
			 "--design=erasure:loss=0.03,upto=0.3");
	const json_t *strong =
		ctl_json("simulate", "in.ts", "--runs=20", "--channel=erasure:loss=0.08", STRONG);

	cr_assert_gt(json_number_at(usual, "link_frames_lost"), 0);
	cr_assert_eq(json_number_at(usual, "runs_exact"), 20);
	cr_assert_eq(json_number_at(strong, "runs_exact"), 20);
	ctl_ok("encode", "in.ts", "a.wvm");
	damage("erasure:loss=0.03", 1);
	assert_comes_back("b.wvm", "in.ts");
}

Test(television, past_the_design_pictures_go_first_and_the_stream_stays_good)
{
	const struct stream_audit sent = audit_stream("in.ts");
	const uint32_t seeds = test_effort(2, 20);
	struct survival mean = { 0 };

	ctl_ok("encode", "in.ts", "a.wvm", STRONG);
	for (uint32_t seed = 1; seed <= seeds; seed++) {
		struct stream_audit audit;
		struct survival own;

		damage("erasure:loss=0.27", seed);
		ctl_ok("decode", "b.wvm", "out.ts");
		own = survival_of("in.ts", "out.ts");
		audit = audit_stream("out.ts");
		cr_assert_eq(own.altered, 0);
		cr_assert_eq(audit.continuity_errors, 0);
		cr_assert(audit.packets == sent.packets && audit.pcrs == sent.pcrs);
		cr_assert_eq(own.sound, 1);
		mean.keys += own.keys / seeds;
		mean.pictures += own.pictures / seeds;
	}
	cr_assert(mean.pictures < 0.9 && mean.keys > mean.pictures, "%g of keys, %g of all",
		  mean.keys, mean.pictures);
}

Test(television, every_command_tells_the_same_of_the_ranks)
{
	const json_t *made = ctl_json("encode", "in.ts", "a.wvm");
	const json_t *passed = json_at(damage("erasure:loss=0.17", 5), "ranks");
	const json_t *decoded = json_at(ctl_json("decode", "b.wvm", "out.ts"), "ranks");
	const json_t *simulated =
		ctl_json("simulate", "in.ts", "--channel=erasure:loss=0.17", "--seed=5",
			 "--design=erasure:loss=0.03,upto=0.3", "--output=simulated.ts");

	cr_assert(json_equal(passed, decoded));
	assert_contains(ctl_ok("channel", "a.wvm", "c.wvm", "--channel=clean")->out, "disposable");
	cr_assert(json_equal(json_at(ctl_json("info", "b.wvm"), "sources.0.ranks"), decoded));
	cr_assert(json_equal(json_at(simulated, "ranks"), decoded));
	cr_assert(files_equal("simulated.ts", "out.ts"));
	cr_assert_eq(json_number_at(simulated, "runs_exact"), 0);
	cr_assert_eq(json_number_at(decoded, "0.survived"), 1);
	cr_assert_lt(json_number_at(decoded, "3.survived"), 1);
	cr_assert_eq(json_number_at(decoded, "3.bytes"), json_number_at(made, "ranks.3.bytes"));
}

Test(television, null_packets_cost_almost_nothing)
{
	struct stream_audit audit;

	make_programme("padded.ts", 3, "-muxrate 8M");
	audit = audit_stream("padded.ts");
	cr_assert_gt(audit.null_packets, audit.packets / 2);
	ctl_ok("encode", "padded.ts", "a.wvm");
	cr_assert_leq(file_size("a.wvm"), 1.25 * TS_PACKET * (audit.packets - audit.null_packets));
	assert_comes_back("a.wvm", "padded.ts");
}

Test(television, a_fixed_rate_sheds_from_the_bottom_and_says_so)
{
	struct run *run = ctl_ok("--json", "encode", "in.ts", "a.wvm", "--bitrate=1600k");
	const json_t *report = run_json(run);
	struct survival survival;

	assert_contains(run->err, "shed from the bottom");
	cr_assert_leq(json_number_at(report, "bitrate"), 1600e3);
	cr_assert_eq(json_number_at(report, "ranks.0.shed"), 0);
	cr_assert_gt(json_number_at(report, "ranks.3.shed"), 0);
	ctl_ok("decode", "a.wvm", "out.ts");
	survival = survival_of("in.ts", "out.ts");
	cr_assert(survival.sound == 1 && survival.keys == 1 && !survival.altered);
	cr_assert(survival.pictures > 0.3 && survival.pictures < 1, "%g", survival.pictures);

	cr_assert_str_empty(ctl_ok("encode", "in.ts", "a.wvm", "--bitrate=6M")->err);
	assert_comes_back("a.wvm", "in.ts");
}

Test(television, an_overhead_that_cannot_meet_the_loss_is_warned_of_and_loses_nothing)
{
	static const char *const options[] = { "--overhead=0.08", "--overhead=0",
					       "--design=erasure:loss=0.2", "--erasure=none" };

	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		assert_contains(ctl_ok("encode", "in.ts", "a.wvm", options[i])->err,
				"cannot meet the design's loss");
		assert_comes_back("a.wvm", "in.ts");
	}
}

Test(television, an_overhead_that_cannot_meet_the_bit_errors_is_warned_of)
{
	static const char *const erasures[] = { "--erasure=pet", "--erasure=none" };

	make_programme("short.ts", 1, "");
	for (size_t i = 0; i < ARRAY_SIZE(erasures); i++) {
		struct run *run = ctl_ok("simulate", "short.ts", "--channel=bsc:ber=0.01",
					 "--overhead=0.4", erasures[i], "--json");

		cr_assert_eq(json_number_at(run_json(run), "runs_exact"), 0);
		assert_contains(run->err, "cannot meet the design's loss");
	}
	cr_assert_str_empty(
		ctl_ok("encode", "short.ts", "a.wvm", "--design=bsc:ber=0.005", "--overhead=1.5")
			->err);
}

Test(television, small_groups_that_overspend_together_are_warned_of)
{
	struct run *run;

	run_expect(run_shell("ffmpeg -nostdin -v error -f lavfi -i testsrc2=s=176x144:d=8 "
			     "-c:v mpeg2video -b:v 200k thin.ts"),
		   0);
	run = ctl_ok("encode", "thin.ts", "a.wvm", "--latency=0.1", "--json");
	cr_assert_gt(json_number_at(run_json(run), "overhead"), 0.3);
	assert_contains(run->err, "times its budget");
}

Test(television, it_works_with_every_allocator_code_and_channel)
{
	static const struct {
		const char *options, *channel;
	} cases[] = {
		{ "--allocator equal", "erasure:loss=0.02" },
		{ "--allocator equal --erasure rs:parity=0.15", "erasure:loss=0.02" },
		{ "--erasure rs", "erasure:loss=0.02,burst=2" },
		{ "--erasure rs:parity=0.4 --overhead 1", "erasure:loss=0.2" },
		{ "--latency 4", "erasure:loss=0.02" },
		{ "--latency 0.2 --overhead 1", "erasure:loss=0.02" },
		{ "--overhead 1.5 --design bsc:ber=0.002", "bsc:ber=0.002" },
		{ "--overhead 2.5 --erasure none --fec rcpt --design awgn:ebn0=6", "awgn:ebn0=6" },
		{ "--overhead 3 --fec rsc --allocator equal", "clean" },
	};

	make_programme("short.ts", 1, "");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		shell_ok("wavemendctl encode short.ts a.wvm %s", cases[i].options);
		damage(cases[i].channel, 1);
		ctl_ok("decode", "b.wvm", "out.ts");
		cr_expect(files_equal("out.ts", "short.ts"), "with %s", cases[i].options);
	}
}

Test(television, odd_captures_come_back_whole)
{
	static const char *const captures[] = {
		"tail -c +101 in.ts | head -c -77",
		"head -c 30000 /dev/zero; cat in.ts",
		"head -c 100000 in.ts; echo lost sync; tail -c +100050 in.ts",
		"cat in.ts in.ts",
		"head -c 376 in.ts",
		"ffmpeg -v error -i in.ts -c copy -mpegts_m2ts_mode 1 -f mpegts -",
		"ffmpeg -v error -i in.ts -c copy -output_ts_offset 95441 -f mpegts -",
	};

	for (size_t i = 0; i < ARRAY_SIZE(captures); i++) {
		shell_ok("set +o pipefail; { %s; } >odd.ts", captures[i]);
		cr_assert_lt(json_number_at(ctl_json("encode", "odd.ts", "a.wvm"), "seconds"), 7,
			     "%s", captures[i]);
		assert_comes_back("a.wvm", "odd.ts");
	}
}

Test(television, several_inputs_are_sources_of_one_stream)
{
	make_programme("other.ts", 1, "-mpegts_start_pid 0x200");
	ctl_ok("encode", "in.ts", "other.ts", "a.wvm");
	assert_comes_back("a.wvm", "in.ts");
	ctl_ok("decode", "a.wvm", "out.ts", "--source=2");
	cr_assert(files_equal("out.ts", "other.ts"));
}

Test(television, a_stream_that_is_cut_or_has_a_hole_still_gives_only_whole_packets)
{
	static const char *const cuts[] = { "head -c 400000 a.wvm",
					    "head -c 200000 a.wvm; tail -c +450000 a.wvm" };

	ctl_ok("encode", "in.ts", "a.wvm");
	for (size_t i = 0; i < ARRAY_SIZE(cuts); i++) {
		struct survival survival;

		shell_ok("{ %s; } >b.wvm", cuts[i]);
		cr_assert(json_is_true(json_at(ctl_json("decode", "b.wvm", "out.ts"), "damaged")));
		survival = survival_of("in.ts", "out.ts");
		cr_assert(survival.sound > 0.2 && survival.sound < 1 && !survival.altered, "%s",
			  cuts[i]);
		cr_assert_eq(audit_stream("out.ts").continuity_errors, 0);
	}
}

Test(television, what_does_not_go_together_is_refused_by_name)
{
	make_clip("in.y4m", 64, 48, 1, 4);
	ctl_ok("encode", "in.ts", "a.wvm");
	assert_refused(1, "encode in.y4m b.wvm --overhead 0.3", "is not a transport stream");
	assert_refused(1, "encode in.y4m b.wvm --profile tv", "is not a transport stream");
	assert_refused(2, "encode in.y4m b.wvm --profile fast --overhead 0.3",
		       "budget of a payload");
	assert_refused(2, "encode in.ts b.wvm --profile tv --bpp 1", "bpp is for pictures");
	assert_refused(2, "encode in.ts b.wvm --overhead 0.3 --bitrate 2M", "not both");
	assert_refused(1, "encode in.ts b.wvm --bitrate 1k", "too small for its header");
	assert_refused(2, "encode in.ts in.y4m b.wvm", "its pictures are coded");
	assert_refused(2, "decode a.wvm out.y4m", "carries payload mpegts");
	cr_assert(file_size("b.wvm") == -1 && file_size("out.y4m") == -1);
}
