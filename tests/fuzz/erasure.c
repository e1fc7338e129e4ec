/* Erasure decoders, on tables of any shape with any cells lost, or wrong without saying so. */
#include <string.h>

#include "common/random.h"
#include "tests/fuzz/rig.h"

#define MAX_LANES 800 /* several interleaved blocks */
#define MAX_CELLS 20000

/* Returns the size of the message. */
static size_t shape_table(struct rig *rig, uint32_t max_layers, struct wm_table *table)
{
	struct tape *tape = &rig->tape;
	struct wm_layer *layers;
	size_t size = 0;

	table->lanes = 1 + tape_magnitude(tape, MAX_LANES - 1);
	table->layer_count = 1 + tape_magnitude(tape, MIN(max_layers, WM_MAX_LAYERS) - 1);
	table->layers = layers = rig_alloc(rig, table->layer_count, sizeof(*layers));
	for (uint32_t i = 0; i < table->layer_count; i++) {
		layers[i].rows =
			1 + tape_magnitude(tape, MAX_CELLS / table->lanes / table->layer_count);
		layers[i].data_lanes = 1 + tape_number(tape, table->lanes - 1);
		table->rows += layers[i].rows;
		size += (size_t)layers[i].rows * layers[i].data_lanes;
	}
	return size;
}

/* Loses whole lanes, and stretches of others. */
static const uint8_t *lose_cells(struct rig *rig, const struct wm_table *table)
{
	const uint32_t whole = tape_number(&rig->tape, UINT8_MAX);
	const uint32_t part = tape_magnitude(&rig->tape, UINT8_MAX);
	uint64_t random = tape_number(&rig->tape, UINT16_MAX);
	uint8_t *sound = rig_alloc(rig, table->lanes, table->rows);

	memset(sound, 1, (size_t)table->lanes * table->rows);
	for (size_t lane = 0; lane < table->lanes; lane++) {
		uint32_t first = 0, count = 0;

		if (random_below(&random, UINT8_MAX) < whole) {
			count = table->rows;
		} else if (random_below(&random, UINT8_MAX) < part) {
			first = random_below(&random, table->rows);
			count = 1 + random_below(&random, table->rows - first);
		}
		memset(sound + lane * table->rows + first, 0, count);
		memset(table->cells + lane * table->rows + first, 0xee, count);
	}
	return sound;
}

static void repair(struct rig *rig, struct instance *erasure, struct wm_table *table, size_t size)
{
	const bool honest = !tape_chance(&rig->tape, 4);
	const uint8_t *sent = table->message;
	struct error error;

	if (!honest)
		tape_samples(&rig->tape, table->cells, (size_t)table->lanes * table->rows, 1);
	table->cells_sound = lose_cells(rig, table);
	table->message = memset(rig_alloc(rig, size, 1), 0, size);
	table->message_sound = rig_alloc(rig, size, 1);
	require_ok(CALL(&error, erasure, erasure, decode, table));
	for (size_t i = 0; honest && i < size; i++)
		require(!table->message_sound[i] || table->message[i] == sent[i]);
	fwrite(table->message, 1, size, rig->out);
	fwrite(table->message_sound, 1, size, rig->out);
}

static bool decode(struct rig *rig)
{
	struct instance *erasure = rig_pick(rig, WM_KIND_ERASURE);
	struct wm_erasure_info info = { .struct_size = sizeof(info), .parity = -1 };
	struct wm_table table = { .struct_size = sizeof(table) };
	struct error error;
	size_t size;

	if (!erasure)
		return false;
	require_ok(CALL(&error, erasure, erasure, describe, &info));
	if (!info.max_layers)
		return false;
	size = shape_table(rig, info.max_layers, &table);
	table.cells = rig_alloc(rig, table.lanes, table.rows);
	table.message = rig_alloc(rig, size, 1);
	tape_samples(&rig->tape, table.message, size, 1);
	require_ok(CALL(&error, erasure, erasure, encode, &table));
	repair(rig, erasure, &table, size);
	return true;
}

static bool encode(struct rig *rig)
{
	return rig_pick(rig, WM_KIND_ERASURE) && rig_improvise(rig);
}

static bool run(struct tape tape)
{
	return rig_compare(tape, decode);
}

static void sow(uint32_t index, FILE *out)
{
	rig_sow(1u << WM_KIND_ERASURE, index, encode, out);
}

const struct fuzz_target fuzz_erasure = { run, sow };
