/* Profile broadcast on Football under packet loss, in files and through real sockets. */
#include <stdio.h>

#include "tests/system/clip.h"
#include "tests/system/relay.h"

SCRATCH_SUITE(broadcast, 1800);

#define SEEDS (SANITIZED ? 2 : 20)

static const struct target {
	const char *design; /* NULL for the profile's own */
	double loss;
	double psnr;
} targets[] = {
	{ NULL, 0, 31.0 },
	{ NULL, 0.1, 31.0 },
	{ NULL, 0.3, 28.0 },
	{ NULL, 0.5, 24.0 },
	{ "erasure:loss=0.1", 0.1, 32.4 },
};

#define DESIGN(target) (target)->design ? "--design" : NULL, (target)->design

/* A sanitized build looks for faults on too few seeds to judge the quality by. */
#define assert_reaches(mean, target) assert_at_least(mean, (target)->psnr - (SANITIZED ? 3 : 0))

Test(broadcast, one_stream_softens_as_loss_rises)
{
	for (const struct target *target = targets; target < targets + ARRAY_SIZE(targets);
	     target++) {
		const int seeds = target->loss > 0 ? SEEDS : 1;
		double sum = 0;

		ctl_ok("encode", footage_path("football.y4m"), "a.wvm", "--bpp", "1.0",
		       DESIGN(target));
		cr_assert_leq(file_size("a.wvm"), 352 * 240 * 48 / 8);
		for (int seed = 1; seed <= seeds; seed++) {
			run_expect(run_shell("wavemendctl channel a.wvm - --channel "
					     "erasure:loss=%g --seed %d | "
					     "wavemendctl decode - out.y4m",
					     target->loss, seed),
				   0);
			sum += files_psnr(footage_path("football.y4m"), "out.y4m");
		}
		assert_reaches(sum / seeds, target);
	}
}

static double through_relay(const struct target *target, uint64_t seed)
{
	struct relay *relay =
		relay_start(&(struct relay_faults){ .loss = target->loss, .seed = seed });
	struct run *receiver = receiver_start(relay->out_url, "out.y4m", "--timeout", "1.5");

	ctl_ok("send", footage_path("football.y4m"), relay->in_url, "--bpp", "1.0", DESIGN(target));
	run_expect(run_wait(receiver), 0);
	relay_stop(relay);
	return files_psnr(footage_path("football.y4m"), "out.y4m");
}

/* Each seed takes the clip's own length, so `make check` tries only the worst loss. */
Test(broadcast, the_same_holds_through_sockets_and_a_lossy_relay, .disabled = SANITIZED)
{
	const uint32_t seeds = test_effort(4, 20);

	for (const struct target *target = targets; target < targets + ARRAY_SIZE(targets);
	     target++) {
		double sum = 0;

		if (seeds < 20 && target->loss < 0.5)
			continue;
		for (uint32_t seed = 1; seed <= seeds; seed++)
			sum += through_relay(target, seed);
		assert_reaches(sum / seeds, target);
	}
}
