/* Streams between this machine and both ARM builds, which run under qemu-user from the client down
 * to the plugins. */
#include <stdio.h>
#include <sys/stat.h>

#include "tests/support/bus.h"
#include "tests/system/clip.h"

SCRATCH_SUITE(streams, 3600);

#define MACHINES 3

/* Each has a folder of its name, with a bus and a daemon. The first is not emulated. */
static const char *const machines[MACHINES] = { "native", "arm64", "armhf" };

static const struct {
	const char *options;
	const char *channel;
	double floor; /* under the PSNR of the worst of 30 seeds */
} cases[] = {
	{ "--profile erc", "bsc:ber=0.02", 31.0 },
	{ "--profile fast", "erasure:loss=0.3", 26.3 },
	{ "--profile quality", "erasure:loss=0.3", 27.2 },
	/* The rest are for `make check-long`. */
	{ "--profile broadcast", "erasure:loss=0.3", 26.6 },
	{ "--profile erc --transform legall53 --fec rcpt:rate=1/2", "awgn:ebn0=2", 31.3 },
	{ "--profile jscc", "bsc:ber=0.01", 30.4 },
	{ "--profile uncompressed", "awgn:ebn0=0", 34.0 },
	{ "--profile uncompressed --mrf pixel", "awgn:ebn0=0", 46.0 },
};

#define USUAL_CASES 3

/* The kernel cannot run an ARM program, so a script stands where each one is looked for. */
static void emulate_programs(const char *machine)
{
	run_expect(run_shell("cd daemon && build='%s' && rm -r * && mkdir plugins && "
			     "cp \"$build\"/plugins/*.so plugins && cp -R \"$build\"/profiles . && "
			     "for name in wavemend{ctl,d,-job,-worker}; do "
			     "cp \"$build/$name\" $name.elf && "
			     "printf '#!/bin/sh\\nexec \"%%s\" \"%%s\" \"$@\"\\n' "
			     "\"$build/emulate\" \"$PWD/$name.elf\" >$name && chmod +x $name; done",
			     build_path(machine)),
		   0);
}

/* qemu-user has no seccomp, and is slow to start. */
static void machine_start(size_t index)
{
	const char *machine = machines[index];

	cr_assert(!mkdir(machine, 0755) && !chdir(machine));
	bus_start();
	if (index)
		emulate_programs(machine);
	else
		cr_assert_eq(symlink(build_path("wavemendctl"), "daemon/wavemendctl"), 0);
	bus_configure("scan-timeout = 600");
	run_await(run_start(ARGV("daemon/wavemendd", "--user", "--no-sandbox", "--config",
				 "wavemend.conf"),
			    -1, -1),
		  "wavemendd: ready\n");
	cr_assert_eq(chdir(".."), 0);
}

static void machine_run(const char *machine, const char *command, const char *options)
{
	run_expect(run_shell("DBUS_SESSION_BUS_ADDRESS=unix:path=$PWD/%s/bus %s/daemon/wavemendctl "
			     "--user %s %s --hang-timeout 600",
			     machine, machine, command, options),
		   0);
}

static int largest_difference(const char *first, const char *second)
{
	AUTO_CLIP struct clip a = clip_read(first), b = clip_read(second);
	int largest = 0;

	cr_assert_eq(a.frames, b.frames);
	for (size_t i = 0; i < a.frames * format_frame_size(&a.format); i++)
		largest = MAX(largest, abs(a.samples[i] - b.samples[i]));
	return largest;
}

static void check_decoders_agree(const char *maker, const char *options, double least)
{
	static const char *const outputs[MACHINES] = { "0.y4m", "1.y4m", "2.y4m" };

	for (size_t i = 0; i < MACHINES; i++) {
		machine_run(machines[i], "decode damaged.wvm", outputs[i]);
		assert_at_least(files_psnr("in.y4m", outputs[i]), least);
		for (size_t k = 0; k < i; k++)
			cr_expect_leq(largest_difference(outputs[i], outputs[k]), 1,
				      "%s and %s differ on a stream from %s with %s", machines[i],
				      machines[k], maker, options);
	}
}

/* A stream that another machine has made too, byte for byte, need not be decoded again. */
static bool is_new(size_t index)
{
	char kept[32];

	for (size_t i = 0; i < index; i++) {
		snprintf(kept, sizeof(kept), "%zu.wvm", i);
		if (files_equal("made.wvm", kept))
			return false;
	}
	return true;
}

Test(streams, a_stream_from_any_machine_decodes_on_the_others_to_within_one_level)
{
	make_clip("in.y4m", 150, 134, 3, 8);
	for (size_t i = 0; i < MACHINES; i++)
		machine_start(i);
	for (size_t c = 0; c < test_effort(USUAL_CASES, ARRAY_SIZE(cases)); c++) {
		for (size_t i = 0; i < MACHINES; i++) {
			machine_run(machines[i], "encode in.y4m made.wvm", cases[c].options);
			run_expect(run_shell("cp made.wvm %zu.wvm", i), 0);
			if (!is_new(i))
				continue;
			cr_log_info("%s: a stream from %s", cases[c].options, machines[i]);
			machine_run(machines[i], "channel made.wvm damaged.wvm --channel",
				    cases[c].channel);
			check_decoders_agree(machines[i], cases[c].options, cases[c].floor);
		}
	}
}
