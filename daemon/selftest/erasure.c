/* An erasure code repairs what it promises to, and never vouches for a wrong byte. */
#include <string.h>

#include "selftest/checkup.h"

#define LANES	   7
#define LAYERS	   2
#define LOSS_TRIES 7

/* A code that could fail on one lost lane would fail at least this often at this loss rate. */
#define RARE_LOSS 1e-3

static const struct wm_layer quick_layers[LAYERS] = { { .rows = 5, .data_lanes = 4 },
						      { .rows = 3, .data_lanes = LANES } };

struct coded_table {
	struct wm_table table;
	size_t size; /* of the message */
	const uint8_t *message;
	uint8_t *cells; /* as sent */
	uint8_t *cells_sound;
};

static double failure(struct checkup *checkup, uint32_t lanes, uint32_t data_lanes, double loss)
{
	struct instance *erasure = checkup->instance;

	return INSIDE(erasure,
		      OPS(erasure, erasure)->failure(erasure->self, lanes, data_lanes, loss));
}

static int check_failure(struct checkup *checkup)
{
	const double half = failure(checkup, LANES, quick_layers->data_lanes, 0.5);

	if (failure(checkup, LANES, quick_layers->data_lanes, 0) != 0 || !(half > 0 && half <= 1))
		return broke(checkup,
			     "failure() must be a probability, and 0 just when nothing is lost");
	return 0;
}

/* The longest groups have more lanes than a code over bytes can span in one block. */
static struct wm_table lay_out(struct checkup *checkup, uint32_t layer_count)
{
	const uint32_t scale = checkup->shape ? checkup->shape->frames : 0;
	struct wm_layer *layers =
		checkup_copy(checkup, quick_layers, layer_count * sizeof(*layers));
	struct wm_table table = {
		.struct_size = sizeof(table),
		.lanes = scale ? checkup_between(checkup, 9 * scale - 8, 9 * scale) : LANES,
		.layer_count = layer_count,
		.layers = layers
	};

	for (uint32_t i = 0; i < layer_count; i++) {
		if (scale) {
			layers[i].rows = checkup_between(checkup, 1, 100);
			layers[i].data_lanes = checkup_between(
				checkup, i ? layers[i - 1].data_lanes : 1, table.lanes);
		}
		table.rows += layers[i].rows;
	}
	return table;
}

static int encode(struct checkup *checkup, struct coded_table *coding)
{
	struct wm_table *table = &coding->table;
	const size_t cells = table->lanes * table->rows;

	for (uint32_t i = 0; i < table->layer_count; i++)
		coding->size += table->layers[i].rows * table->layers[i].data_lanes;
	coding->message = checkup_noise(checkup, coding->size);
	table->message = checkup_copy(checkup, coding->message, coding->size);
	table->cells = coding->cells = checkup_noise(checkup, cells);
	if (TRY(checkup, erasure, encode, table) < 0)
		return checkup->error->code;
	checkup_record(checkup, table->cells, cells);
	table->cells = checkup_alloc(checkup, cells);
	table->cells_sound = coding->cells_sound = checkup_alloc(checkup, cells);
	table->message_sound = checkup_alloc(checkup, coding->size);
	return 0;
}

/* Loses `lost` lanes from `first` on, and expects the first `promised` bytes back. */
static int check_repair(struct checkup *checkup, struct coded_table *coding, uint32_t first,
			uint32_t lost, size_t promised)
{
	const struct wm_table *table = &coding->table;

	for (uint32_t i = 0; i < table->lanes * table->rows; i++) {
		coding->cells_sound[i] = i / table->rows < first || i / table->rows >= first + lost;
		table->cells[i] =
			coding->cells_sound[i] ? coding->cells[i] : checkup_random(checkup);
	}
	checkup_randomize(checkup, table->message, coding->size);
	memset(table->message_sound, UINT8_MAX, coding->size);
	if (TRY_RECEIVER(checkup, erasure, decode, table) < 0)
		return must(checkup, "decode() must succeed on any input");
	for (size_t i = 0; i < coding->size; i++) {
		if (table->message_sound[i] > 1)
			return broke(checkup, "decode() must set all of message_sound to 0 or 1");
		if (table->message_sound[i] && table->message[i] != coding->message[i])
			return broke(checkup, "decode() marked a wrong byte as sound");
		if (!table->message_sound[i] && i < promised)
			return broke(
				checkup,
				"decode() did not rebuild the message with %u of %u lanes lost",
				lost, table->lanes);
	}
	checkup_record(checkup, table->message_sound, coding->size);
	return 0;
}

static int check_losses(struct checkup *checkup, struct coded_table *coding)
{
	const uint32_t lanes = coding->table.lanes;
	const struct wm_layer *strong = coding->table.layers;
	const bool repairs_any_lane =
		failure(checkup, lanes, strong->data_lanes, RARE_LOSS) < RARE_LOSS / 2;
	const size_t promised = repairs_any_lane ? strong->rows * strong->data_lanes : 0;
	int r = check_repair(checkup, coding, 0, 0, coding->size);

	for (uint32_t i = 0; r >= 0 && i < LOSS_TRIES; i++)
		r = check_repair(checkup, coding, i * lanes / LOSS_TRIES, 1, promised);
	for (uint32_t i = 2; r >= 0 && i <= LOSS_TRIES; i++)
		r = check_repair(checkup, coding, 0, i * lanes / LOSS_TRIES, 0);
	return r;
}

static int check_any_input(struct checkup *checkup, struct coded_table *coding)
{
	for (uint32_t i = 0; i < coding->table.lanes * coding->table.rows; i++) {
		coding->cells_sound[i] = checkup_random(checkup) % 4 > 0;
		coding->table.cells[i] = checkup_random(checkup);
	}
	if (TRY_RECEIVER(checkup, erasure, decode, &coding->table) < 0)
		return must(checkup, "decode() must succeed on any input");
	return 0;
}

int check_erasure(struct checkup *checkup)
{
	const struct wm_erasure_ops *ops = OPS(erasure, checkup->instance);
	struct wm_erasure_info info = { .struct_size = sizeof(info), .parity = -1 };
	struct coded_table coding = { 0 };
	int r = TRY(checkup, erasure, describe, &info);

	if (r < 0)
		return r;
	if (!info.max_layers)
		return checkup_has_no_task(checkup);
	if (!(info.parity < 1))
		return broke(checkup, "describe() wants nothing but parity");
	if (!ops->failure || !ops->encode || !ops->decode)
		return broke(checkup,
			     "it has layers, so it needs failure(), encode() and decode()");
	coding.table = lay_out(checkup, MIN(info.max_layers, LAYERS));
	r = check_failure(checkup);
	if (r >= 0)
		r = encode(checkup, &coding);
	if (r >= 0)
		r = check_any_input(checkup, &coding);
	return r < 0 ? r : check_losses(checkup, &coding);
}
