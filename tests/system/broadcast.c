/* Profile broadcast on Football under packet loss, in files and through real sockets. */
#include "tests/system/floor.h"
#include "tests/system/relay.h"
#include "tests/system/softening.h"

SCRATCH_SUITE(broadcast, 1800);

#define FOOTBALL footage_path("football.y4m")

Test(broadcast, one_stream_softens_as_loss_rises)
{
	static const double floors[] = { 31.29, 31.25, 30.0, 28.05, 26.7, 25.45, 22.75 };

	check_softening("broadcast", floors);
}

Test(broadcast, a_design_for_one_loss_does_better_at_that_loss)
{
	const json_t *report = ctl_json("simulate", FOOTBALL, "--bpp", "1.0", "--channel",
					"erasure:loss=0.1", SEEDS(SANITIZED ? "2" : "20"));

	cr_assert_leq(json_number_at(report, "bytes"), 352 * 240 * 48 / 8.0);
	expect_floor(mean_psnr(report), SANITIZED ? 32.4 : 32.7, "designed for 10%% loss");
}

static const struct lossy_link {
	const char *design; /* NULL for the profile's own */
	double loss;
	double floor_of_4; /* under the mean of so many seeds */
	double floor_of_20;
} links[] = {
	{ NULL, 0.1, 31.1, 31.25 },
	{ NULL, 0.3, 27.6, 28.05 },
	{ NULL, 0.5, 25.0, 25.45 },
	/* The rest are for `make check-long`. */
	{ NULL, 0, 0, 31.29 },
	{ "erasure:loss=0.1", 0.1, 0, 32.7 },
};

#define USUAL_LINKS 3

static double through_relay(const struct lossy_link *link, uint64_t seed)
{
	struct relay *relay =
		relay_start(&(struct relay_faults){ .loss = link->loss, .seed = seed });
	struct run *receiver = receiver_start(relay->out_url, "out.y4m", "--timeout", "1.5");

	ctl_ok("send", FOOTBALL, relay->in_url, "--bpp", "1.0", link->design ? "--design" : NULL,
	       link->design);
	run_expect(run_wait(receiver), 0);
	relay_stop(relay);
	return files_psnr(FOOTBALL, "out.y4m");
}

/* Each seed takes the clip's own length, so `make check` tries few. */
Test(broadcast, it_softens_through_sockets_and_a_lossy_relay_too, .disabled = SANITIZED)
{
	const uint64_t first = strtoull(first_seed(), NULL, 10);
	const uint32_t seeds = test_effort(4, 20);
	double psnr[ARRAY_SIZE(links)] = { 0 };

	for (uint32_t i = 0; i < test_effort(USUAL_LINKS, ARRAY_SIZE(links)); i++) {
		for (uint32_t k = 0; k < seeds; k++)
			psnr[i] += through_relay(&links[i], first + k) / seeds;
		expect_floor(psnr[i], seeds == 4 ? links[i].floor_of_4 : links[i].floor_of_20,
			     "%g%% lost in the relay", 100 * links[i].loss);
	}
	cr_expect(psnr[0] > psnr[1] && psnr[1] > psnr[2]);
}
