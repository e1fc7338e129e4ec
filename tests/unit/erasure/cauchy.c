/* The rs and pet erasure codes. */
#include <isa-l/erasure_code.h>
#include <math.h>
#include <string.h>

#include "tests/support/support.h"

TestSuite(erasure, .timeout = 120);

/* A random message, encoded. Every buffer has its exact size, for the sanitizer's sake. */
struct coded_block {
	struct instance *code;
	struct wm_table table;
	size_t cell_count, message_size;
	uint8_t *sent, *sound;
};

static struct coded_block trial_new(struct instance *code, uint32_t lanes,
				    const struct wm_layer *layers, uint32_t layer_count,
				    uint64_t seed)
{
	struct coded_block trial = { .code = code };
	struct wm_table *table = &trial.table;
	struct error error;

	*table = (struct wm_table){ .struct_size = sizeof(*table),
				    .lanes = lanes,
				    .layer_count = layer_count,
				    .layers = layers };
	for (uint32_t i = 0; i < layer_count; i++) {
		table->rows += layers[i].rows;
		trial.message_size += (size_t)layers[i].rows * layers[i].data_lanes;
	}
	trial.cell_count = (size_t)lanes * table->rows;
	cr_assert(trial.cell_count && trial.message_size);
	table->cells = malloc(MAX(trial.cell_count, 1));
	table->cells_sound = trial.sound = malloc(MAX(trial.cell_count, 1));
	table->message = malloc(MAX(trial.message_size, 1));
	table->message_sound = malloc(MAX(trial.message_size, 1));
	trial.sent = malloc(MAX(trial.message_size, 1));

	test_random_bytes(&seed, trial.sent, trial.message_size);
	memcpy(table->message, trial.sent, trial.message_size);
	memset(trial.sound, 1, trial.cell_count);
	assert_ok(CALL(&error, erasure, code, encode, table));
	return trial;
}

static void trial_free(struct coded_block *trial)
{
	free(trial->table.cells);
	free(trial->table.message);
	free(trial->table.message_sound);
	free(trial->sent);
	free(trial->sound);
}

static void erase(struct coded_block *trial, uint32_t lane, uint32_t row, uint32_t rows)
{
	const size_t start = (size_t)lane * trial->table.rows + row;

	memset(trial->sound + start, 0, rows);
	memset(trial->table.cells + start, 0xa5, rows);
}

/* Decodes, checks every byte that is called sound, and returns how many there are. */
static size_t decode(struct coded_block *trial)
{
	const struct wm_table *table = &trial->table;
	size_t sound = 0, wrong = 0;
	struct error error;

	memset(table->message, 0, trial->message_size);
	memset(table->message_sound, 2, trial->message_size);
	assert_ok(CALL(&error, erasure, trial->code, decode, table));
	for (size_t i = 0; i < trial->message_size; i++) {
		sound += table->message_sound[i] == 1;
		wrong += table->message_sound[i] > 1 ||
			 (table->message_sound[i] && table->message[i] != trial->sent[i]);
	}
	cr_assert_eq(wrong, 0);
	return sound;
}

/* What an ideal code yields of a row: in each block, all the data or else what arrived of it. */
static size_t ideal_yield(const struct coded_block *trial, uint32_t row, uint32_t data_lanes)
{
	const uint32_t lanes = trial->table.lanes, blocks = (lanes + 254) / 255;
	size_t yield = 0;

	for (uint32_t block = 0; block < blocks; block++) {
		uint32_t data = 0, sound = 0, sound_data = 0;

		for (uint32_t lane = block; lane < lanes; lane += blocks) {
			const uint8_t arrived =
				trial->sound[(size_t)lane * trial->table.rows + row];

			data += lane < data_lanes;
			sound += arrived;
			sound_data += arrived && lane < data_lanes;
		}
		yield += sound >= data ? data : sound_data;
	}
	return yield;
}

static void assert_ideal(struct coded_block *trial)
{
	size_t expected = 0;
	uint32_t row = 0;

	for (uint32_t i = 0; i < trial->table.layer_count; i++)
		for (uint32_t r = 0; r < trial->table.layers[i].rows; r++)
			expected += ideal_yield(trial, row++, trial->table.layers[i].data_lanes);
	cr_assert_eq(decode(trial), expected, "with %u lanes", trial->table.lanes);
}

Test(erasure, parity_is_that_of_a_cauchy_matrix)
{
	enum {
		LANES = 40,
		DATA = 27,
		ROWS = 77
	};
	const struct wm_layer layer = { ROWS, DATA };
	struct instance *code = test_plugin(WM_KIND_ERASURE, "rs");
	struct coded_block trial = trial_new(code, LANES, &layer, 1, 1);

	cr_assert_arr_eq(trial.table.cells, trial.sent, (size_t)DATA * ROWS);
	for (uint32_t parity = 0; parity < LANES - DATA; parity++) {
		uint8_t expected[ROWS] = { 0 };

		for (uint32_t i = 0; i < DATA * ROWS; i++)
			expected[i % ROWS] ^=
				gf_mul(trial.sent[i], gf_inv((255 - parity) ^ (i / ROWS)));
		cr_assert_arr_eq(trial.table.cells + (DATA + parity) * ROWS, expected, ROWS);
	}
	trial_free(&trial);
	test_plugin_free(code);
}

Test(erasure, every_pattern_of_a_small_table_yields_all_that_can_be_had)
{
	struct instance *code = test_plugin(WM_KIND_ERASURE, "rs");

	for (uint32_t lanes = 1; lanes <= 8; lanes++) {
		for (uint32_t data_lanes = 1; data_lanes <= lanes; data_lanes++) {
			const struct wm_layer layer = { 1u << lanes, data_lanes };
			struct coded_block trial = trial_new(code, lanes, &layer, 1, lanes);

			for (uint32_t i = 0; i < lanes * layer.rows; i++)
				if (i / lanes >> i % lanes & 1)
					erase(&trial, i % lanes, i / lanes, 1);
			assert_ideal(&trial);
			trial_free(&trial);
		}
	}
	test_plugin_free(code);
}

/* Loses whole lanes and, in the others, single packets of 25 rows. */
static void damage(struct coded_block *trial, uint32_t percent, uint64_t *seed)
{
	const uint32_t rows = trial->table.rows;

	for (uint32_t lane = 0; lane < trial->table.lanes; lane++) {
		if (test_random(seed) % 100 < percent)
			erase(trial, lane, 0, rows);
		for (uint32_t row = 0; row < rows; row += 25)
			if (test_random(seed) % 100 < 3)
				erase(trial, lane, row, MIN(25, rows - row));
	}
}

Test(erasure, layers_and_blocks_survive_lost_lanes_and_failed_packets)
{
	static const uint32_t lane_counts[] = { 1, 2, 3, 128, 254, 255, 256, 511, 1021 };
	struct instance *code = test_plugin_on(WM_KIND_ERASURE, "pet", test_cpu(), 3);
	uint64_t seed = 2;

	for (uint32_t i = 0; i < ARRAY_SIZE(lane_counts) * test_effort(3, 40); i++) {
		const uint32_t lanes = lane_counts[i % ARRAY_SIZE(lane_counts)];
		struct wm_layer layers[5];
		struct coded_block trial;

		for (uint32_t l = 0; l < ARRAY_SIZE(layers); l++)
			layers[l] = (struct wm_layer){ test_random(&seed) % 70 + (l == 0),
						       MAX(lanes * l / 4, 1) };
		trial = trial_new(code, lanes, layers, ARRAY_SIZE(layers), seed);
		damage(&trial, test_random(&seed) % 80, &seed);
		assert_ideal(&trial);
		trial_free(&trial);
	}
	test_plugin_free(code);
}

Test(erasure, the_widest_table_survives_a_burst_as_long_as_its_parity)
{
	const struct wm_layer layer = { 3, 262144 - 5000 };
	struct instance *code = test_plugin(WM_KIND_ERASURE, "rs");
	struct coded_block trial = trial_new(code, 262144, &layer, 1, 3);

	/* Four lanes for each of 1029 blocks. */
	for (uint32_t lane = 0; lane < 4 * 1029; lane++)
		erase(&trial, 777 + lane, 0, layer.rows);
	cr_assert_eq(decode(&trial), trial.message_size);
	trial_free(&trial);
	test_plugin_free(code);
}

Test(erasure, a_layer_beyond_repair_keeps_each_lane_as_one_run)
{
	const struct wm_layer layers[] = { { 10, 2 }, { 5000, 4 } };
	struct instance *code = test_plugin(WM_KIND_ERASURE, "pet");
	struct coded_block trial = trial_new(code, 5, layers, 2, 4);

	erase(&trial, 1, 0, trial.table.rows);
	erase(&trial, 4, 0, trial.table.rows);
	cr_assert_eq(decode(&trial), 20 + 3 * 5000);
	cr_assert_null(memchr(trial.table.message_sound + 20 + 5000, 1, 5000));
	trial_free(&trial);
	test_plugin_free(code);
}

Test(erasure, every_cpu_level_makes_the_reference_table)
{
	const uint32_t levels[] = { WM_CPU_SSE2, WM_CPU_SSE2 | WM_CPU_SSE42, UINT32_MAX };
	const struct wm_layer layers[] = { { 7, 1 }, { 31, 100 }, { 32, 199 }, { 97, 293 } };
	struct instance *scalar = test_plugin_on(WM_KIND_ERASURE, "pet", 0, 1);
	struct coded_block reference = trial_new(scalar, 300, layers, 4, 5);
	uint64_t seed = 5;

	for (size_t i = 0; i < ARRAY_SIZE(levels); i++) {
		struct instance *code =
			test_plugin_on(WM_KIND_ERASURE, "pet", levels[i] & test_cpu(), 2);
		struct coded_block trial = trial_new(code, 300, layers, 4, 5);

		cr_assert_arr_eq(trial.table.cells, reference.table.cells, trial.cell_count);
		trial_free(&trial);
		test_plugin_free(code);
	}
	damage(&reference, 20, &seed);
	assert_ideal(&reference);
	trial_free(&reference);
	test_plugin_free(scalar);
}

/* Builds each block's distribution of losses lane by lane. */
static double counted_failure(uint32_t lanes, uint32_t data_lanes, double loss)
{
	const uint32_t blocks = (lanes + 254) / 255;
	double failure = 0;

	for (uint32_t block = 0; block < MIN(blocks, data_lanes); block++) {
		double lost[257] = { 1 }, fatal = 0;
		uint32_t parity = 0;

		for (uint32_t lane = block; lane < lanes; lane += blocks) {
			parity += lane >= data_lanes;
			for (uint32_t i = 256; i > 0; i--)
				lost[i] = lost[i] * (1 - loss) + lost[i - 1] * loss;
			lost[0] *= 1 - loss;
		}
		for (uint32_t i = parity + 1; i < ARRAY_SIZE(lost); i++)
			fatal += lost[i];
		failure += (1 - failure) * fatal;
	}
	return failure;
}

Test(erasure, the_failure_probability_is_exact)
{
	static const uint32_t lane_counts[] = { 1, 2, 17, 128, 255, 256, 1300 };
	static const double losses[] = { 0, 1e-6, 0.02, 0.1, 0.5, 0.93, 1 };
	struct instance *code = test_plugin(WM_KIND_ERASURE, "rs");

	for (size_t i = 0; i < ARRAY_SIZE(lane_counts) * ARRAY_SIZE(losses); i++) {
		const uint32_t lanes = lane_counts[i / ARRAY_SIZE(losses)];
		const double loss = losses[i % ARRAY_SIZE(losses)];

		for (uint32_t step = 0; step <= 11; step++) {
			const uint32_t data = 1 + (lanes - 1) * step / 11;
			const double expected = counted_failure(lanes, data, loss);
			const double failure =
				OPS(erasure, code)->failure(code->self, lanes, data, loss);

			cr_assert_leq(fabs(failure - expected), 1e-9 * expected + 1e-290,
				      "%u of %u at %g: %g, not %g", data, lanes, loss, failure,
				      expected);
		}
	}
	test_plugin_free(code);
}

Test(erasure, each_code_tells_the_allocator_what_it_wants)
{
	static const struct {
		const char *spec;
		uint32_t max_layers;
		double parity;
	} cases[] = {
		{ "none", 0, 0 },
		{ "rs", 1, -1 },
		{ "rs:parity=0.25", 1, 0.25 },
		{ "pet", WM_MAX_LAYERS, -1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct instance *code = test_plugin(WM_KIND_ERASURE, cases[i].spec);
		struct wm_erasure_info info = { .struct_size = sizeof(info) };
		struct error error;

		assert_ok(CALL(&error, erasure, code, describe, &info));
		cr_assert_eq(info.max_layers, cases[i].max_layers);
		cr_assert_eq(info.parity, cases[i].parity);
		test_plugin_free(code);
	}
}

Test(erasure, a_layer_wider_than_the_table_is_refused)
{
	struct wm_layer layer = { 4, 3 };
	struct instance *code = test_plugin(WM_KIND_ERASURE, "rs");
	struct coded_block trial = trial_new(code, 5, &layer, 1, 6);
	struct error error;

	layer.data_lanes = 6;
	cr_assert_lt(CALL(&error, erasure, code, decode, &trial.table), 0);
	cr_assert_not_null(strstr(error.message, "6 data lanes"));
	trial_free(&trial);
	test_plugin_free(code);
}
