/* What the embedded coders promise on volumes of any shape, whatever the rate. */
#include "tests/unit/embedded/rig.h"

TestSuite(embedded, .timeout = 600);

static const char *const specs[] = { "spiht", "spiht:raw=true", "block", "zeroblock" };

static bool same_substream(const struct wm_substream *a, const struct wm_substream *b)
{
	return a->size == b->size && !memcmp(a->data, b->data, a->size);
}

static void assert_lossless(struct instance *coder, const struct shape *shape, uint64_t seed)
{
	struct rig *rig = rig_new(shape, seed);

	rig_encode(rig, coder, seed % 2 ? UINT32_MAX : 0, UINT64_MAX);
	rig_decode(rig, coder);
	cr_assert(rig_is_exact(rig), "%ux%ux%u", shape->width, shape->height, shape->frames);
	for (uint32_t s = 0; s < rig->count; s++) {
		const struct wm_substream *coded = &rig->coded[s];

		cr_assert(coded->complete && !rig->received[s].step &&
			  coded->points[coded->point_count - 1].distortion == 0);
	}
	rig_free(rig);
}

Test(embedded, a_complete_stream_is_exact_for_any_shape)
{
	for (uint64_t k = 0, seed = 1; k < ARRAY_SIZE(specs); k++) {
		struct instance *coder = test_plugin(WM_KIND_ENTROPY, specs[k]);

		for (uint32_t i = 0; i < test_effort(150, 5000); i++) {
			const struct shape shape = random_shape(&seed);

			assert_lossless(coder, &shape, i);
		}
		test_plugin_free(coder);
	}
}

Test(embedded, extreme_shapes_are_exact)
{
	static const struct shape shapes[] = {
		{ 1, 1, 3, 32, 5, { 8, 8, 8 }, WM_MAX_SUBSTREAMS, 30, 0 },
		{ 4099, 1, 1, 3, 1, { 8 }, 2, 9, 0 },
		{ 2, 1026, 3, 2, 5, { 8, 0, 7 }, 3, 9, 3 },
		{ 258, 262, 1, 1, 0, { 8 }, 1, 4, 0 },
		{ 130, 70, 1, 2, 1, { 1 }, WM_MAX_SUBSTREAMS, 6, 0 },
	};

	for (size_t k = 0; k < ARRAY_SIZE(specs); k++) {
		struct instance *coder = test_plugin(WM_KIND_ENTROPY, specs[k]);

		for (uint32_t i = 0; i < ARRAY_SIZE(shapes); i++)
			assert_lossless(coder, &shapes[i], i);
		test_plugin_free(coder);
	}
}

/* A symbol decoded wrongly would put a coefficient outside the interval that `step` claims. */
static bool agrees_with_source(const struct rig *rig)
{
	const int32_t *source = samples_of(&rig->source), *decoded = samples_of(&rig->decoded);

	for (size_t i = 0; i < rig->samples; i++) {
		const int64_t step = MAX(rig->received[rig->owner[i]].step, 1);
		const int64_t truth = source[i], guess = decoded[i];

		if (guess ? truth * guess <= 0 || llabs(truth - guess) >= 2 * step ||
				    __builtin_clzll(llabs(truth)) != __builtin_clzll(llabs(guess))
			  : llabs(truth) >= step)
			return false;
	}
	return true;
}

Test(embedded, every_prefix_decodes_to_what_is_true_of_the_source)
{
	for (uint64_t turn = 0; turn < test_effort(3, 100) * ARRAY_SIZE(specs); turn++) {
		const uint64_t i = turn / ARRAY_SIZE(specs);
		const struct shape shape = {
			13, 10, 3, 3, 2, { 3, 2, 1 }, 1 + i % 3, 12, i % 3 * 2
		};
		struct instance *coder =
			test_plugin_on(WM_KIND_ENTROPY, specs[turn % ARRAY_SIZE(specs)], 0, 1);
		struct rig *rig = rig_new(&shape, i);
		uint32_t step = WM_STEP_UNKNOWN;

		rig_encode(rig, coder, i < 2 ? UINT32_MAX : 20 + i, 0);
		for (uint32_t bytes = 0; bytes <= rig->coded[0].size; bytes++) {
			rig_cut(rig, bytes);
			rig_decode(rig, coder);
			cr_assert(agrees_with_source(rig), "at %u bytes", bytes);
			cr_assert_leq(rig->received[0].step, step);
			step = rig->received[0].step;
			cr_assert_eq(step == WM_STEP_UNKNOWN, bytes == 0);
			cr_assert_eq(step == 0,
				     rig->coded[0].complete && bytes == rig->coded[0].size);
		}
		rig_free(rig);
		test_plugin_free(coder);
	}
}

static void assert_demands_give_prefixes(const char *spec)
{
	struct instance *coder = test_plugin(WM_KIND_ENTROPY, spec);

	for (uint64_t i = 0, seed = 2; i < test_effort(60, 2000); i++) {
		const struct shape shape = random_shape(&seed);
		struct rig *whole = rig_new(&shape, i), *part = rig_new(&shape, i);
		const uint32_t each = i % 2 ? test_random(&seed) % 40 : 0;
		uint64_t total;

		rig_encode_all(whole, coder);
		total = test_random(&seed) % (rig_bytes(whole) + 1);
		rig_encode(part, coder, each, total);
		cr_assert_geq(rig_bytes(part), total);
		for (uint32_t s = 0; s < part->count; s++) {
			const struct wm_substream *coded = &part->coded[s];

			cr_assert_geq(coded->size, MIN(each, whole->coded[s].size));
			cr_assert_leq(coded->size, whole->coded[s].size);
			cr_assert(!memcmp(coded->data, whole->coded[s].data, coded->size));
		}
		rig_free(whole);
		rig_free(part);
	}
	test_plugin_free(coder);
}

Test(embedded, any_demand_gives_a_prefix_of_the_complete_stream)
{
	for (size_t k = 0; k < ARRAY_SIZE(specs); k++)
		assert_demands_give_prefixes(specs[k]);
}

static void assert_independent(const char *spec)
{
	const struct shape shape = { 45, 38, 3, 6, 2, { 3, 2, 2 }, 2, 10, 0 };
	struct instance *coder = test_plugin(WM_KIND_ENTROPY, spec);
	struct rig *rig = rig_new(&shape, 3), *other = rig_new(&shape, 3);

	for (size_t i = 0; i < other->samples; i++)
		if (other->owner[i])
			samples_of(&other->source)[i] = (int32_t)(i % 777) - 300;
	rig_encode_all(rig, coder);
	rig_encode_all(other, coder);
	cr_assert(same_substream(&rig->coded[0], &other->coded[0]));
	cr_assert_not(same_substream(&rig->coded[1], &other->coded[1]));

	rig->received[1].prefix = 0;
	rig_decode(rig, coder);
	for (size_t i = 0; i < rig->samples; i++)
		if (rig->owner[i])
			samples_of(&rig->source)[i] = 0;
	cr_assert(rig_is_exact(rig));
	rig_free(rig);
	rig_free(other);
	test_plugin_free(coder);
}

Test(embedded, a_substream_depends_on_no_other)
{
	for (size_t k = 0; k < ARRAY_SIZE(specs); k++)
		assert_independent(specs[k]);
}

static void assert_repeatable(const char *spec)
{
	const uint32_t levels[] = { test_cpu(), test_cpu() & (WM_CPU_SSE2 | WM_CPU_NEON) };

	for (uint64_t k = 0, seed = 4; k < ARRAY_SIZE(levels); k++) {
		struct instance *coder = test_plugin_on(WM_KIND_ENTROPY, spec, levels[k], 3);

		for (uint32_t i = 0; i < test_effort(15, 500); i++) {
			struct instance *reference = test_plugin_on(WM_KIND_ENTROPY, spec, 0, 1);
			struct shape shape = random_shape(&seed);
			struct rig *a, *b;

			shape.width += 64;
			a = rig_new(&shape, i);
			b = rig_new(&shape, i);
			rig_encode(a, reference, i, a->samples / 8);
			rig_encode(b, coder, i, a->samples / 8);
			for (uint32_t s = 0; s < a->count; s++) {
				cr_assert(same_substream(&a->coded[s], &b->coded[s]));
				cr_assert_eq(a->coded[s].point_count, b->coded[s].point_count);
				cr_assert(!memcmp(a->coded[s].points, b->coded[s].points,
						  a->coded[s].point_count *
							  sizeof(struct wm_rd_point)));
			}
			rig_free(a);
			rig_free(b);
			test_plugin_free(reference);
		}
		test_plugin_free(coder);
	}
}

Test(embedded, threads_vector_units_and_earlier_groups_change_nothing)
{
	for (size_t k = 0; k < ARRAY_SIZE(specs); k++)
		assert_repeatable(specs[k]);
}

static bool within_range(const struct rig *rig)
{
	for (size_t i = 0; i < rig->samples; i++)
		if (llabs(samples_of(&rig->decoded)[i]) >= 1 << 30)
			return false;
	return true;
}

Test(embedded, any_bytes_decode_to_coefficients_in_range)
{
	static uint8_t bytes[1 << 13];

	for (uint64_t k = 0, seed = 5; k < ARRAY_SIZE(specs); k++) {
		struct instance *coder = test_plugin(WM_KIND_ENTROPY, specs[k]);

		for (uint32_t i = 0; i < test_effort(80, 4000); i++) {
			const struct shape shape = random_shape(&seed);
			struct rig *rig = rig_new(&shape, i);

			test_random_bytes(&seed, bytes, sizeof(bytes));
			if (i % 4 < 2)
				memset(bytes + 16, i % 4 ? 0xff : 0, sizeof(bytes) - 16);
			for (uint32_t s = 0; s < rig->count; s++) {
				const uint32_t size = test_random(&seed) % (sizeof(bytes) - s);

				rig->received[s] = (struct wm_received){
					sizeof(struct wm_received), size, size, 0, bytes + s, NULL
				};
			}
			rig_decode(rig, coder);
			cr_assert(within_range(rig));
			rig_free(rig);
		}
		test_plugin_free(coder);
	}
}
