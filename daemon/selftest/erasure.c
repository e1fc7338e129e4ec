/* An erasure code repairs what it promises to, and never vouches for a wrong byte. */
#include <string.h>

#include "selftest/trial.h"

#define LANES 7

/* A code that could fail on one lost lane would fail at least this often at this loss rate. */
#define RARE_LOSS 1e-3

static const struct wm_layer layers[] = { { .rows = 5, .data_lanes = 4 },
					  { .rows = 3, .data_lanes = LANES } };

struct coding {
	struct wm_table table;
	size_t size; /* of the message */
	const uint8_t *message;
	uint8_t *cells; /* as sent */
	uint8_t *cells_sound;
};

static double failure(struct trial *trial, double loss)
{
	struct instance *erasure = trial->instance;

	return INSIDE(
		erasure,
		OPS(erasure, erasure)->failure(erasure->self, LANES, layers[0].data_lanes, loss));
}

static int check_failure(struct trial *trial)
{
	const double half = failure(trial, 0.5);

	if (failure(trial, 0) != 0 || !(half > 0 && half <= 1))
		return broke(trial,
			     "failure() must be a probability, and 0 just when nothing is lost");
	return 0;
}

static int encode(struct trial *trial, struct coding *coding, uint32_t layer_count)
{
	struct wm_table *table = &coding->table;

	*table = (struct wm_table){ .struct_size = sizeof(*table),
				    .lanes = LANES,
				    .layer_count = layer_count,
				    .layers = layers };
	for (uint32_t i = 0; i < layer_count; i++) {
		table->rows += layers[i].rows;
		coding->size += layers[i].rows * layers[i].data_lanes;
	}
	coding->message = trial_noise(trial, coding->size);
	table->message = memcpy(trial_alloc(trial, coding->size), coding->message, coding->size);
	table->cells = coding->cells = trial_noise(trial, LANES * table->rows);
	if (TRY(trial, erasure, encode, table) < 0)
		return trial->error->code;
	table->cells = trial_alloc(trial, LANES * table->rows);
	table->cells_sound = coding->cells_sound = trial_alloc(trial, LANES * table->rows);
	table->message_sound = trial_alloc(trial, coding->size);
	return 0;
}

/* Loses the lanes whose bits are set, and expects the first `promised` bytes back. */
static int check_repair(struct trial *trial, struct coding *coding, uint32_t lost, size_t promised)
{
	const struct wm_table *table = &coding->table;

	for (uint32_t i = 0; i < LANES * table->rows; i++) {
		coding->cells_sound[i] = !(lost >> i / table->rows & 1);
		table->cells[i] = coding->cells_sound[i] ? coding->cells[i] : trial_random(trial);
	}
	trial_randomize(trial, table->message, coding->size);
	memset(table->message_sound, UINT8_MAX, coding->size);
	if (TRY(trial, erasure, decode, table) < 0)
		return must(trial, "decode() must succeed on any input");
	for (size_t i = 0; i < coding->size; i++) {
		if (table->message_sound[i] > 1)
			return broke(trial, "decode() must set all of message_sound to 0 or 1");
		if (table->message_sound[i] && table->message[i] != coding->message[i])
			return broke(trial, "decode() marked a wrong byte as sound");
		if (!table->message_sound[i] && i < promised)
			return broke(
				trial,
				"decode() did not rebuild the message with %d of %d lanes lost",
				__builtin_popcount(lost), LANES);
	}
	return 0;
}

static int check_losses(struct trial *trial, struct coding *coding)
{
	const bool repairs_any_lane = failure(trial, RARE_LOSS) < RARE_LOSS / 2;
	const size_t strong = layers[0].rows * layers[0].data_lanes;
	int r = check_repair(trial, coding, 0, coding->size);

	for (uint32_t lane = 0; r >= 0 && lane < LANES; lane++)
		r = check_repair(trial, coding, 1u << lane, repairs_any_lane ? strong : 0);
	for (uint32_t lanes = 2; r >= 0 && lanes <= LANES; lanes++)
		r = check_repair(trial, coding, (1u << lanes) - 1, 0);
	return r;
}

static int check_any_input(struct trial *trial, struct coding *coding)
{
	for (uint32_t i = 0; i < LANES * coding->table.rows; i++) {
		coding->cells_sound[i] = trial_random(trial) % 4 > 0;
		coding->table.cells[i] = trial_random(trial);
	}
	if (TRY(trial, erasure, decode, &coding->table) < 0)
		return must(trial, "decode() must succeed on any input");
	return 0;
}

int check_erasure(struct trial *trial)
{
	const struct wm_erasure_ops *ops = OPS(erasure, trial->instance);
	struct wm_erasure_info info = { .struct_size = sizeof(info), .parity = -1 };
	struct coding coding = { 0 };
	int r = TRY(trial, erasure, describe, &info);

	if (r < 0 || !info.max_layers)
		return r;
	if (!(info.parity < 1))
		return broke(trial, "describe() wants nothing but parity");
	if (!ops->failure || !ops->encode || !ops->decode)
		return broke(trial, "it has layers, so it needs failure(), encode() and decode()");
	r = check_failure(trial);
	if (r >= 0)
		r = encode(trial, &coding, MIN(info.max_layers, ARRAY_SIZE(layers)));
	if (r >= 0)
		r = check_any_input(trial, &coding);
	return r < 0 ? r : check_losses(trial, &coding);
}
