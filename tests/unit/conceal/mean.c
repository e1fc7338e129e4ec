/* The paper's concealment, on volumes that are a root band and nothing else. */
#include "tests/unit/conceal/rig.h"

#define WIDTH  24
#define HEIGHT 20

TestSuite(mean, .timeout = 600);

static struct rig rig;

static int32_t ramp(uint32_t i)
{
	return (int32_t)(1000 + 7 * (i % WIDTH) + 11 * (i / WIDTH));
}

static int32_t flat(UNUSED uint32_t i)
{
	return -700;
}

/* Substreams in the mask `lost` get `step`, and their coefficients stay 0. */
static void start(const char *partitioner, int32_t (*value)(uint32_t), uint32_t lost, uint32_t step)
{
	rig_start(&rig, "cdf97:levels=0", partitioner, test_format(WIDTH, HEIGHT, 1, 8), 1);
	for (uint32_t s = 0; s < RIG_SUBSTREAMS; s++)
		rig.steps[s] = lost >> s & 1 ? step : 1;
	for (uint32_t i = 0; i < rig.samples; i++)
		rig.coefficients[i] = rig_step(&rig, i) == 1 ? value(i) : 0;
}

Test(mean, restores_a_ramp)
{
	start("erc", ramp, 1 << 1 | 1 << 2, WM_STEP_UNKNOWN);
	rig_conceal(&rig, "mean");
	for (uint32_t i = 0; i < rig.samples; i++) {
		const bool side = i % WIDTH == 0 || i % WIDTH == WIDTH - 1;
		const bool end = i < WIDTH || i / WIDTH == HEIGHT - 1;

		cr_assert_leq(abs(rig.coefficients[i] - ramp(i)), side && end ? 11 : side || end);
	}
	rig_end(&rig);
}

Test(mean, fills_holes_of_any_size_from_their_rims)
{
	static const char *const partitioners[] = { "erc", "erc:cell=4", "sttp" };

	for (uint32_t k = 0; k < ARRAY_SIZE(partitioners); k++) {
		start(partitioners[k], flat, ~1u, WM_STEP_UNKNOWN);
		rig_conceal(&rig, "mean");
		for (uint32_t i = 0; i < rig.samples; i++)
			cr_assert_eq(rig.coefficients[i], flat(i));
		rig_end(&rig);
	}
}

Test(mean, leaves_grey_when_nothing_arrived)
{
	start("erc", flat, ~0u, WM_STEP_UNKNOWN);
	rig_conceal(&rig, "mean");
	for (uint32_t i = 0; i < rig.samples; i++)
		cr_assert_eq(rig.coefficients[i], 0);
	rig_end(&rig);
}

Test(mean, stays_below_the_step_of_a_substream_that_stopped_early)
{
	start("erc", flat, 1 << 5, 512);
	rig_conceal(&rig, "mean");
	for (uint32_t i = 0; i < rig.samples; i++)
		cr_assert_eq(rig.coefficients[i], rig_step(&rig, i) == 1 ? flat(i) : -511);
	rig_end(&rig);
}

Test(mean, keeps_a_zero_that_was_decoded_closely)
{
	start("erc", ramp, 1 << 5, 4);
	rig_conceal(&rig, "mean");
	for (uint32_t i = 0; i < rig.samples; i++)
		cr_assert_eq(rig.coefficients[i], rig_step(&rig, i) == 1 ? ramp(i) : 0);
	rig_end(&rig);
}

Test(mean, none_leaves_the_holes)
{
	start("erc", ramp, 1 << 5, WM_STEP_UNKNOWN);
	rig_conceal(&rig, "none");
	for (uint32_t i = 0; i < rig.samples; i++)
		cr_assert_eq(rig.coefficients[i], rig_step(&rig, i) == 1 ? ramp(i) : 0);
	rig_end(&rig);
}
