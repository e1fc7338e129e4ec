/* The uep allocator on a payload's ranks, alone or as sound, against the binomial distribution. */
#include "fake.h"

TestSuite(ranks, .timeout = 300);

#define ROWS 1297

static struct fake_link room;
static struct fake_source source;
static struct fake_plan plan, plain;

static const uint32_t television[WM_RANKS] = { 12000, 50000, 60000, 70000, 8000 };

static void make_link(const struct fake_code *family, uint32_t lanes, uint32_t max_layers,
		      double sure, double worst)
{
	fake_link_init(&room, family, (uint64_t)lanes * FAKE_FRAME_BITS, max_layers);
	fake_link_lose(&room, sure, worst);
	room.design.sure_count = 1;
	room.design.sure[0] = (struct wm_loss){ sure, 1 };
}

static uint32_t make_payload(const uint32_t *ranks, bool embedded)
{
	uint32_t size = 0;

	fake_source_init(&source);
	for (uint32_t rank = 0; rank < WM_RANKS; rank++)
		size += source.abi.ranks[rank] = ranks[rank];
	fake_source_add(&source, size, 1e6, 1000);
	source.abi.embedded = embedded;
	return size;
}

/* That more than the parity is lost. */
static double binomial_risk(uint32_t data_lanes, double loss)
{
	const uint32_t lanes = room.abi.frames;
	double risk = 0;

	for (uint32_t lost = lanes - data_lanes + 1; lost <= lanes; lost++)
		risk += exp(lgamma(lanes + 1) - lgamma(lost + 1) - lgamma(lanes - lost + 1) +
			    lost * log(loss) + (lanes - lost) * log1p(-loss));
	return risk;
}

static uint32_t lanes_for(double loss, double risk)
{
	uint32_t data_lanes = room.abi.frames;

	while (data_lanes > 1 && binomial_risk(data_lanes, loss) > risk)
		data_lanes--;
	return data_lanes;
}

/* Of the weakest layer that holds any of the first `bytes`. */
static uint32_t lanes_at(const struct fake_plan *planned, uint64_t bytes)
{
	uint32_t data_lanes = 0;

	for (uint32_t i = 0; i < planned->abi.layer_count && bytes; i++) {
		const struct wm_layer *layer = &planned->layers[i];

		data_lanes = MAX(data_lanes, layer->data_lanes);
		bytes -= MIN(bytes, (uint64_t)layer->rows * layer->data_lanes);
	}
	cr_assert_eq(bytes, 0);
	return data_lanes;
}

static uint32_t lanes_of(uint32_t rank)
{
	uint64_t bytes = 0;

	for (uint32_t i = 0; i <= rank; i++)
		bytes += source.abi.ranks[i];
	return lanes_at(&plan, bytes);
}

static uint32_t rows_used(void)
{
	uint32_t rows = 0;

	for (uint32_t i = 0; i < plan.abi.layer_count; i++)
		rows += plan.layers[i].rows;
	return rows;
}

Test(ranks, everything_is_sure_wherever_the_room_allows_and_fair_just_short_of_that)
{
	const uint32_t size = make_payload(television, false);
	uint32_t sure = 0, fair = 0;

	for (uint32_t lanes = 155; lanes <= 200; lanes++) {
		make_link(plain_code, lanes, WM_MAX_LAYERS, 0.03, 0.3);
		fake_plan(&plan, "uep", &room, &source);
		if ((ROWS - 40) * lanes_for(0.03, 1e-5) >= size) {
			cr_assert_leq(binomial_risk(lanes_of(WM_RANK_BULK), 0.03), 1e-5, "%u",
				      lanes);
			sure++;
		} else if (ROWS * lanes_for(0.03, 1e-4) >= size) {
			cr_assert_leq(binomial_risk(lanes_of(WM_RANK_BULK), 0.03), 1e-4, "%u",
				      lanes);
			fair++;
		}
	}
	cr_assert(sure > 10 && fair > 1);
}

Test(ranks, what_is_left_goes_to_the_ranks_in_order_and_then_to_all)
{
	uint32_t seen = 0;

	for (uint32_t scale = 60; scale <= 100; scale++) {
		uint32_t ranks[WM_RANKS], floor, reached = 0;
		double rows = 0;

		make_link(plain_code, 200, WM_MAX_LAYERS, 0.03, 0.3);
		floor = lanes_for(0.03, 1e-5);
		for (uint32_t rank = 0; rank < WM_RANKS; rank++) {
			ranks[rank] = television[rank] * scale * 11 / 1000;
			rows += (double)ranks[rank] / floor;
		}
		make_payload(ranks, false);
		fake_plan(&plan, "uep", &room, &source);
		for (; reached < WM_RANKS; reached++) {
			const uint32_t top = lanes_for(0.3, reached ? 3e-3 : 3e-4);

			rows += (double)ranks[reached] / top - (double)ranks[reached] / floor;
			if (rows > ROWS - WM_RANKS)
				break;
			cr_assert_leq(lanes_of(reached), top, "%u%%, rank %u", scale, reached);
		}
		cr_assert_leq(lanes_of(WM_RANK_BULK), floor);
		if (reached == WM_RANKS)
			cr_assert_leq(lanes_of(WM_RANK_BULK), DIV_UP(plan.bytes, ROWS));
		seen |= 1u << reached;
	}
	cr_assert_eq(seen & 0x2e, 0x2e, "%x", seen);
}

Test(ranks, a_room_far_too_small_protects_the_top_and_leaves_the_bottom_bare)
{
	make_payload(television, false);
	make_link(plain_code, 162, WM_MAX_LAYERS, 0.08, 0.4);
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_leq(binomial_risk(lanes_of(WM_RANK_ESSENTIAL), 0.08), 1e-3);
	cr_assert_leq(binomial_risk(lanes_of(WM_RANK_KEY), 0.08), 1e-2);
	cr_assert_eq(lanes_of(WM_RANK_BULK), 162);
}

Test(ranks, fewer_bytes_never_leave_the_last_rank_weaker)
{
	uint32_t before = UINT32_MAX;

	make_link(plain_code, 120, WM_MAX_LAYERS, 0.05, 0.3);
	for (uint32_t bodies = 120 * ROWS - 9000; bodies > 1000; bodies -= 997) {
		make_payload((uint32_t[WM_RANKS]){ 9000, 0, bodies }, false);
		fake_plan(&plan, "uep", &room, &source);
		cr_assert_leq(lanes_of(WM_RANK_BULK), before);
		cr_assert(before == UINT32_MAX || lanes_of(WM_RANK_BULK) + 2 >= before);
		before = lanes_of(WM_RANK_BULK);
	}
}

Test(ranks, any_payload_fills_the_rows_with_layers_of_falling_strength)
{
	struct instance *uep = test_plugin(WM_KIND_ALLOCATOR, "uep");
	uint64_t seed = 1;

	for (uint32_t i = 0; i < test_effort(1500, 50000); i++) {
		const uint32_t lanes = 1 + test_random(&seed) % (i % 2 ? 12 : 200);
		const uint32_t layers = 1 + test_random(&seed) % 6;
		const double sure = test_random(&seed) % 30 / 100.0;
		uint32_t ranks[WM_RANKS], size;
		int r;

		for (uint32_t rank = 0; rank < WM_RANKS; rank++)
			ranks[rank] = test_random(&seed) % 3
					      ? test_random(&seed) % (lanes * ROWS / 2) >> i % 5 * 2
					      : 0;
		ranks[i % WM_RANKS]++;
		size = make_payload(ranks, i % 3 == 0);
		make_link(plain_code, lanes, layers, sure, sure + test_random(&seed) % 8 / 10.0);
		r = fake_plan_try(&plan, uep, &room, &source);
		cr_assert_eq(r < 0, !source.abi.embedded && size > lanes * ROWS, "case %u", i);
		if (r < 0)
			continue;
		for (uint32_t j = 1; j < plan.abi.layer_count; j++)
			cr_assert_lt(plan.layers[j - 1].data_lanes, plan.layers[j].data_lanes);
		if (layers > 1 && lanes_at(&plan, plan.bytes) > 1)
			cr_assert_eq(rows_used(), ROWS, "case %u", i);
		cr_assert_geq(plan.bytes, MIN(ranks[WM_RANK_ESSENTIAL], lanes * ROWS));
	}
	test_plugin_free(uep);
}

Test(ranks, a_last_frame_is_not_counted_on_in_rows_that_it_lacks)
{
	make_payload(television, false);
	for (uint32_t last = 0; last < FAKE_FRAME_BITS; last += 1039) {
		make_link(plain_code, 185, WM_MAX_LAYERS, 0.03, 0.3);
		room.abi.last_bits = last;
		fake_plan(&plan, "uep", &room, &source);
		room.abi.frames -= rows_used() > room.abi.fit(&room.abi, 0, last);
		cr_assert_leq(binomial_risk(lanes_of(WM_RANK_BULK), 0.03), 1e-5);
	}
}

Test(ranks, a_fixed_link_sheds_only_what_the_needed_ranks_leave_no_room_for)
{
	const uint32_t size = make_payload(television, true), first = 12000, needed = 122000;

	for (uint32_t lanes = 20; lanes <= 200; lanes += 3) {
		uint32_t sure, usable;
		double rows, room_for;

		make_link(plain_code, lanes, WM_MAX_LAYERS, 0.03, 0.3);
		usable = lanes_for(0.03, 1e-2);
		sure = lanes_for(0.03, 1e-5);
		rows = ROWS - (double)first / sure;
		room_for = rows * usable < needed - first
				   ? first + rows * usable
				   : needed + (rows - (double)(needed - first) / usable) * lanes;
		fake_plan(&plan, "uep", &room, &source);
		cr_assert_float_eq(plan.bytes, MIN(room_for, size), lanes, "%u lanes", lanes);
		cr_assert_leq(lanes_at(&plan, first), sure);
		cr_assert_leq(lanes_at(&plan, MIN(plan.bytes, needed)), usable);
	}
}

Test(ranks, one_layer_is_the_strongest_that_fits_unless_its_parity_is_fixed)
{
	const uint32_t size = make_payload(television, false);

	make_link(plain_code, 200, 1, 0.03, 0.3);
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_eq(plan.layers[0].data_lanes, DIV_UP(size, ROWS));

	room.erasure.parity = 0.1;
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_eq(plan.layers[0].data_lanes, 180);

	room.erasure.parity = 0.5;
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_eq(plan.layers[0].data_lanes, DIV_UP(size, ROWS));
	make_payload(television, true);
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_eq(plan.bytes, 100 * ROWS);
}

Test(ranks, without_an_erasure_code_all_is_sent_under_the_strongest_code_that_fits)
{
	const uint32_t size = make_payload(television, false);

	make_link(same_cost_codes, 205, 0, 0, 0);
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_eq(plan.abi.code, 1);
	make_payload(television, true);
	make_link(plain_code, 160, 0, 0.03, 0.3);
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_eq(plan.bytes, size);
}

Test(ranks, bit_errors_pick_the_code_and_add_to_the_parity)
{
	static const struct fake_code frail[] = { { ROWS, 1, 0.05 }, { 0 } };

	make_payload((uint32_t[WM_RANKS]){ 5000, 20000, 100000 }, false);
	make_link(same_cost_codes, 180, WM_MAX_LAYERS, 0.03, 0.3);
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_eq(plan.abi.code, 1);

	make_link(frail, 130, WM_MAX_LAYERS, 0.03, 0.3);
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_leq(binomial_risk(lanes_of(WM_RANK_BULK), 1 - 0.97 * 0.95), 1e-5);
}

Test(ranks, an_older_host_s_structs_are_read_no_further_than_they_reach)
{
	make_link(plain_code, 200, WM_MAX_LAYERS, 0.03, 0.3);
	make_payload(television, true);
	source.abi.struct_size = offsetof(struct wm_source, ranks);
	fake_plan(&plan, "uep", &room, &source);
	memset(source.abi.ranks, 0, sizeof(source.abi.ranks));
	fake_plan(&plain, "uep", &room, &source);
	cr_assert_arr_eq(plan.layers, plain.layers, sizeof(plan.layers));

	make_payload(television, false);
	room.design.struct_size = offsetof(struct wm_conditions, sure_count);
	fake_plan(&plan, "uep", &room, &source);
	room.design.sure_count = 0;
	fake_plan(&plain, "uep", &room, &source);
	cr_assert_arr_eq(plan.layers, plain.layers, sizeof(plan.layers));
}

static void make_pictures(uint32_t sound, uint32_t size, bool embedded)
{
	fake_source_init(&source);
	fake_source_add(&source, sound + 200, 0, 0);
	for (uint32_t i = 0; i < 4; i++)
		fake_source_add(&source, size / 4, 1e8, 40000);
	source.abi.embedded = embedded;
	fake_plan(&plain, "uep", &room, &source);
	source.abi.ranks[WM_RANK_ESSENTIAL] = 40;
	source.abi.ranks[WM_RANK_KEY] = sound - 40;
	fake_plan(&plan, "uep", &room, &source);
}

Test(ranks, sound_survives_the_worst_of_the_design_and_pictures_get_the_rest)
{
	for (uint32_t sound = 500; sound <= 16000; sound *= 2) {
		make_link(plain_code, 100, WM_MAX_LAYERS, 0.1, 0.6);
		room.abi.last_bits /= 2;
		make_pictures(sound, 200000, true);
		cr_assert_gt(binomial_risk(lanes_at(&plain, sound), 0.6), 3e-3);
		cr_assert_leq(binomial_risk(lanes_at(&plan, sound), 0.6), 3e-3);
		cr_assert_geq((uint64_t)plan.layers[0].rows * plan.layers[0].data_lanes, sound);
		cr_assert_eq(plan.sizes[0], sound + 200);
		cr_assert_eq(rows_used(), ROWS);
		cr_assert_gt(plan.bytes - sound, 0.8 * plain.bytes - 2.5 * sound);
	}
}

Test(ranks, sound_leaves_half_the_parity_to_pictures_that_cannot_be_cut)
{
	make_link(plain_code, 100, WM_MAX_LAYERS, 0.1, 0.6);
	make_pictures(2000, 90000, false);
	cr_assert_leq(binomial_risk(lanes_at(&plan, 2000), 0.6), 3e-3);

	make_pictures(15000, 90000, false);
	cr_assert_lt(lanes_at(&plan, 15000), lanes_at(&plain, 15000));
	cr_assert_geq(100 - lanes_at(&plan, plan.bytes), (100 - lanes_at(&plain, plain.bytes)) / 2);
}
