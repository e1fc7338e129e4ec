/* What every allocator owes the host, over rooms, codes and sources of all kinds. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "fake.h"

TestSuite(allocators, .timeout = 300);

static const char *const specs[] = { "equal", "uep", "uep:criterion=rate", "uep:header=0" };
static const struct fake_code *const families[] = { same_size_codes, same_cost_codes, plain_code };
static const uint32_t layer_limits[] = { 0, 0, 1, 3, WM_MAX_LAYERS };

static struct fake_link room;
static struct fake_source source;
static struct fake_plan plan, again;

#define PICK(seed, array) ((array)[test_random(seed) % ARRAY_SIZE(array)])

/* From no room at all to a few megabytes, and sometimes with an empty last frame. */
static void random_link(uint64_t *seed)
{
	const uint32_t range = 16u << test_random(seed) % 21, bits = test_random(seed) % range;
	const struct fake_code *family = PICK(seed, families);
	const double least = 0.1 * (test_random(seed) % 3);

	fake_link_init(&room, family, bits, PICK(seed, layer_limits));
	if (room.abi.frames > 1 && test_random(seed) % 8 == 0) {
		room.abi.bits -= room.abi.last_bits;
		room.abi.last_bits = 0;
	}
	if (test_random(seed) % 6 == 0)
		room.erasure.parity = 0.25 * (test_random(seed) % 3);
	if (room.erasure.max_layers && test_random(seed) % 4)
		fake_link_lose(&room, least, least + 0.4 * (test_random(seed) % 2));
}

static struct wm_demand ask(struct instance *allocator, uint32_t substreams, bool embedded)
{
	struct wm_demand demand = { .struct_size = sizeof(demand) };
	struct error error;

	assert_ok(CALL(&error, allocator, allocator, demand, &room.abi, substreams, embedded,
		       &demand));
	return demand;
}

/* Codes no more than is asked, in substreams of unlike worth. */
static void code_to_demand(struct instance *allocator, uint64_t *seed)
{
	const uint32_t count = 1 + test_random(seed) % 20;
	const struct wm_demand demand = ask(allocator, count, true);

	fake_source_init(&source);
	if (test_random(seed) % 4 == 0)
		fake_source_add(&source, test_random(seed) % 900, 0, 0);
	for (uint32_t i = 0; i < count; i++)
		fake_source_add(&source, MAX(demand.each, demand.total / count + 1),
				1e6 * (1 + test_random(seed) % 9), 50);
}

Test(allocators, what_is_demanded_fills_the_room_whatever_came_before)
{
	uint64_t seed = 1;

	for (size_t s = 0; s < ARRAY_SIZE(specs); s++) {
		struct instance *allocator = test_plugin(WM_KIND_ALLOCATOR, specs[s]);

		for (uint32_t i = 0; i < test_effort(100, 5000); i++) {
			uint64_t slack;

			random_link(&seed);
			code_to_demand(allocator, &seed);
			cr_assert_eq(fake_plan_try(&plan, allocator, &room, &source), 0);

			/* Each link frame of a table may have room for a packet's overhead over. */
			slack = room.abi.bits / 200 +
				64 * (room.erasure.max_layers ? room.abi.frames : 1);
			cr_assert_geq(plan.bits + slack, room.abi.bits,
				      "%s, case %u: %" PRIu64 " of %" PRIu64 " bits", specs[s], i,
				      plan.bits, room.abi.bits);
			if (source.abi.leading && plan.bytes > plan.sizes[0])
				cr_assert_eq(plan.sizes[0], source.substreams[0].size);

			fake_plan(&again, specs[s], &room, &source);
			cr_assert_arr_eq(plan.sizes, again.sizes, sizeof(plan.sizes));
			cr_assert_arr_eq(plan.layers, again.layers, sizeof(plan.layers));
			cr_assert_eq(plan.abi.distortion, again.abi.distortion);
		}
		test_plugin_free(allocator);
	}
}

Test(allocators, any_source_gets_a_plan_that_keeps_the_rules)
{
	uint64_t seed = 2;

	for (uint32_t i = 0; i < test_effort(300, 20000); i++) {
		const uint32_t count = test_random(&seed) % 6,
			       range = 2u << test_random(&seed) % 18;

		random_link(&seed);
		if (test_random(&seed) % 8 == 0)
			fake_link_lose(&room, 0.5 * (test_random(&seed) % 3), 1);
		fake_source_init(&source);
		if (!count || test_random(&seed) % 2)
			fake_source_add(&source, test_random(&seed) % range, 0, 0);
		for (uint32_t n = 0; n < count; n++) {
			struct wm_substream *substream = &source.substreams[source.abi.count];
			struct wm_rd_point *points = source.points[source.abi.count];
			const uint32_t tread = 1 + test_random(&seed) % FAKE_POINTS;

			fake_source_add(&source, test_random(&seed) % range, 1e6, 50);
			for (uint32_t p = 0; p < substream->point_count; p++)
				points[p].distortion =
					points[p - p % tread].distortion * (i % 16 != 0);
			if (i % 17 == 0)
				substream->point_count = 0;
		}
		fake_plan(&plan, PICK(&seed, specs), &room, &source);
	}
}

Test(allocators, little_more_is_demanded_than_is_sent)
{
	for (uint32_t i = 0; i < 2 * ARRAY_SIZE(specs) * ARRAY_SIZE(families); i++) {
		const char *spec = specs[i / 2 % ARRAY_SIZE(specs)];
		struct instance *allocator = test_plugin(WM_KIND_ALLOCATOR, spec);

		fake_link_init(&room, families[i / 2 / ARRAY_SIZE(specs)], 1300000,
			       i % 2 * WM_MAX_LAYERS);
		fake_link_lose(&room, 0.1 * (i % 2), 0);
		fake_source_alike(&source, 16, 20000);
		fake_plan(&plan, spec, &room, &source);
		cr_assert_leq(ask(allocator, 16, true).total, 1.15 * (double)plan.bytes,
			      "%s, case %u", spec, i);
		test_plugin_free(allocator);
	}
}

Test(allocators, a_huge_room_takes_the_whole_source_and_is_not_padded)
{
	for (uint32_t i = 0; i < 2 * ARRAY_SIZE(specs); i++) {
		fake_link_init(&room, plain_code, i % 2 ? 262144ull * FAKE_FRAME_BITS : 1ull << 40,
			       i % 2 * 8);
		fake_link_lose(&room, 0.1 * (i % 2), 0);
		fake_source_alike(&source, 3, 5000000);
		for (uint32_t s = 0; s < 3; s++)
			source.substreams[s].complete = 1;
		fake_plan(&plan, specs[i / 2], &room, &source);
		cr_assert_eq(plan.bytes, 15000000);
		cr_assert_leq(plan.bits, 8 * 15000000 * 1.2, "%s", specs[i / 2]);
	}
}

Test(allocators, a_source_that_is_not_embedded_goes_whole_if_it_meets_the_demand)
{
	uint64_t seed = 3;

	for (uint32_t i = 0; i < test_effort(100, 3000); i++) {
		struct instance *allocator = test_plugin(WM_KIND_ALLOCATOR, PICK(&seed, specs));
		const uint32_t count = 1 + test_random(&seed) % 8;
		uint64_t left;

		random_link(&seed);
		left = ask(allocator, count, false).total;
		fake_source_init(&source);
		source.abi.embedded = 0;
		for (uint32_t n = 0; n < count; n++) {
			fake_source_add(&source,
					n + 1 < count ? test_random(&seed) % (left + 1) : left, 1e6,
					50);
			left -= source.substreams[n].size;
		}
		cr_assert_eq(fake_plan_try(&plan, allocator, &room, &source), 0, "case %u: %s", i,
			     plan.error.message);
		test_plugin_free(allocator);
	}
}

Test(allocators, a_source_that_cannot_be_cut_to_fit_is_refused_with_its_size)
{
	for (uint32_t i = 0; i < 2 * ARRAY_SIZE(specs); i++) {
		struct instance *allocator = test_plugin(WM_KIND_ALLOCATOR, specs[i / 2]);

		fake_link_init(&room, same_size_codes, 8 * 30000, i % 2);
		fake_source_alike(&source, 2, 15000);
		source.abi.embedded = 0;
		cr_assert_lt(fake_plan_try(&plan, allocator, &room, &source), 0);
		cr_assert_not_null(strstr(plan.error.message, "needs 30000 bytes"), "%s",
				   plan.error.message);
		cr_assert_eq(OPS(allocator, allocator)
				     ->plan(allocator->self, &room.abi, &source.abi, &plan.abi),
			     -ENOSPC);
		test_plugin_free(allocator);
	}
}
