/* The equal allocator. */
#include "fake.h"

TestSuite(equal, .timeout = 300);

static struct fake_link room;
static struct fake_source source;
static struct fake_plan plan;

Test(equal, long_substreams_differ_by_a_packet_and_only_one_ends_short)
{
	uint32_t short_packets = 0, changes = 0;

	fake_link_init(&room, same_size_codes, 1234567, 0);
	fake_source_alike(&source, 16, 20000);
	fake_plan(&plan, "equal", &room, &source);
	for (uint32_t i = 0; i < 16; i++) {
		cr_assert_leq(plan.sizes[0] - plan.sizes[i], 25);
		short_packets += plan.sizes[i] % 25 != 0;
		changes += i && plan.sizes[i] != plan.sizes[i - 1];
	}
	cr_assert_leq(short_packets, 1);
	cr_assert_leq(changes, 2);
	cr_assert_eq(plan.abi.run_count, 0);
	cr_assert_lt(room.abi.bits - plan.bits, room.abi.cost(&room.abi, plan.abi.code, 1));
}

Test(equal, substreams_shorter_than_a_packet_differ_by_a_byte)
{
	fake_link_init(&room, plain_code, 8 * 8000, 0);
	fake_source_alike(&source, 30, 2000);
	fake_plan(&plan, "equal", &room, &source);
	cr_assert_eq(plan.bytes, 8000 - 30 * 3);
	for (uint32_t i = 0; i < 30; i++)
		cr_assert_leq(plan.sizes[0] - plan.sizes[i], 1);
}

Test(equal, leading_substreams_come_first_and_one_that_runs_out_hands_on_its_share)
{
	fake_source_init(&source);
	fake_source_add(&source, 700, 0, 0);
	fake_source_add(&source, 5000, 1e6, 50);
	fake_source_add(&source, 97, 1e6, 50);
	fake_source_add(&source, 5000, 1e3, 50);
	for (uint32_t layers = 0; layers < 2; layers++) {
		/* Three bytes of overhead for each packet: four of them, or one. */
		const uint32_t each = layers ? 250 : 245;

		fake_link_init(&room, plain_code, 8 * (layers ? 1300 : 1299), layers);
		fake_plan(&plan, "equal", &room, &source);
		cr_assert_arr_eq(plan.sizes, ((uint32_t[]){ 700, each, 97, each }),
				 4 * sizeof(uint32_t));
	}
}

Test(equal, the_code_is_the_one_that_would_do_best_if_it_were_alone)
{
	for (uint64_t bits = 4000; bits < 3000000; bits *= 3) {
		double best = INFINITY;

		fake_source_alike(&source, 4, 200000);
		for (uint32_t code = 0; code < 4; code++) {
			const struct fake_code alone[] = { same_size_codes[code], { 0 } };

			fake_link_init(&room, alone, bits, 0);
			fake_plan(&plan, "equal", &room, &source);
			best = MIN(best, plan.abi.distortion);
		}
		fake_link_init(&room, same_size_codes, bits, 0);
		fake_plan(&plan, "equal", &room, &source);
		cr_assert_eq(plan.abi.distortion, best);
	}
}

Test(equal, the_parity_is_as_wished_or_as_the_design_needs_or_else_a_tenth)
{
	fake_source_alike(&source, 16, 20000);
	fake_link_init(&room, plain_code, 100 * FAKE_FRAME_BITS, WM_MAX_LAYERS);
	fake_plan(&plan, "equal", &room, &source);
	cr_assert_eq(plan.layers[0].data_lanes, 90);

	/* A mean of 30 lost with a deviation of 4.6: from two to four deviations of margin. */
	fake_link_lose(&room, 0.3, 0);
	fake_plan(&plan, "equal", &room, &source);
	cr_assert_eq(plan.abi.layer_count, 1);
	cr_assert(plan.layers[0].data_lanes >= 52 && plan.layers[0].data_lanes <= 61);

	room.erasure.parity = 0.25;
	fake_plan(&plan, "equal", &room, &source);
	cr_assert_eq(plan.layers[0].data_lanes, 75);
}

Test(equal, a_short_last_frame_carries_parity_and_costs_no_rows)
{
	fake_source_alike(&source, 2, 20000);
	fake_link_init(&room, plain_code, FAKE_FRAME_BITS + 800, 1);
	room.erasure.parity = 0;
	fake_plan(&plan, "equal", &room, &source);
	cr_assert_eq(plan.layers[0].data_lanes, 1);
	cr_assert_eq(plan.bits, room.abi.bits);
}
