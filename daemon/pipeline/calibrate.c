/* Monte-Carlo estimates of packet failure rates. */
#include "pipeline/calibrate.h"

#include <string.h>

#include "base/util.h"

#define SEED 0x63616c6962726174

/* A code's trial ends at so many failures, which gives its rate to about a fifth, or else after so
 * many coded bits. */
#define ENOUGH_FAILURES 30
#define ENOUGH_BITS	(16u << 20)
#define BATCH_BITS	(1u << 19)

struct trial {
	struct instance *fec;
	struct chain *chain;
	struct wm_channel_state states[CHAIN_MAX];
	struct wm_packet shape;
	uint32_t count;
	struct wm_packet *packets;
	struct wm_packet **list;
	uint8_t *sent, *data, *bits;
	int8_t *soft;
	uint64_t noise;
	uint64_t tried, failed;
};

int calibration_is_needed(const struct protection *protection, const struct chain *design,
			  struct error *error)
{
	struct wm_conditions conditions;
	const int r =
		chain_describe(design, 1, protection_design_rate(protection), &conditions, error);

	for (uint32_t code = 0; r >= 0 && code < protection->code_count; code++)
		if (protection_failure(protection, code, &conditions) < 0)
			return 1;
	return r;
}

static void fill_batch(struct trial *trial)
{
	const size_t size = trial->shape.size, coded = DIV_UP(trial->shape.coded_bits, 8);

	for (size_t i = 0; i < trial->count * size; i++) {
		trial->noise =
			trial->noise * 6364136223846793005 + 1442695040888963407; /* Knuth's */
		trial->data[i] = trial->sent[i] = trial->noise >> 56;
	}
	for (uint32_t i = 0; i < trial->count; i++) {
		trial->packets[i] = trial->shape;
		trial->packets[i].lane = i;
		trial->packets[i].data = trial->data + i * size;
		trial->packets[i].bits = trial->bits + i * coded;
	}
}

/* Lists the packets that were not lost outright: loss is the erasure code's business. */
static int damage_batch(struct trial *trial, struct error *error)
{
	const uint32_t coded = DIV_UP(trial->shape.coded_bits, 8),
		       rest = trial->shape.coded_bits % 8;
	int kept = 0;

	for (uint32_t i = 0; i < trial->count; i++) {
		struct wm_packet *packet = &trial->packets[i];
		struct wm_link_frame body = { sizeof(body), coded, packet->bits,
					      trial->soft + 8 * (size_t)i * coded, 0 };
		bool soft = false;
		const int r = chain_damage_body(trial->chain, trial->states, &body, &soft, error);

		if (r < 0)
			return r;
		packet->bits[coded - 1] &= rest ? 0xff00 >> rest : 0xff;
		packet->soft = soft ? body.soft : NULL;
		if (!body.lost)
			trial->list[kept++] = packet;
	}
	return kept;
}

static int run_batch(struct trial *trial, struct error *error)
{
	int r, kept;

	fill_batch(trial);
	for (uint32_t i = 0; i < trial->count; i++)
		trial->list[i] = &trial->packets[i];
	r = CALL(error, fec, trial->fec, encode, trial->list, trial->count);
	kept = r < 0 ? r : damage_batch(trial, error);
	if (kept <= 0)
		return kept;
	r = CALL(error, fec, trial->fec, decode, trial->list, kept);
	for (int i = 0; r >= 0 && i < kept; i++) {
		const struct wm_packet *packet = trial->list[i];
		const uint8_t *sent = trial->sent + (packet->data - trial->data);

		trial->failed += !packet->intact || memcmp(packet->data, sent, packet->size) != 0;
		trial->tried++;
	}
	return r;
}

static int try_code(const struct protection *protection, uint32_t code, struct trial *trial,
		    struct error *error)
{
	const uint32_t size = protection->codes[code].packet_size,
		       bits = protection->full_bits[code];
	const size_t count = DIV_UP(BATCH_BITS, bits), coded = DIV_UP(bits, 8);
	AUTO_FREE struct wm_packet *packets = calloc(count, sizeof(*packets));
	AUTO_FREE struct wm_packet **list = calloc(count, sizeof(void *));
	AUTO_FREE uint8_t *bytes = calloc(count, 2 * size + 9 * coded);
	int r = packets && list && bytes ? 0 : fail_memory(error);

	if (r < 0)
		return r;
	trial->shape = (struct wm_packet){
		.struct_size = sizeof(*packets), .code = code, .size = size, .coded_bits = bits
	};
	trial->count = count;
	trial->packets = packets;
	trial->list = list;
	trial->sent = bytes;
	trial->data = trial->sent + count * size;
	trial->bits = trial->data + count * size;
	trial->soft = (int8_t *)trial->bits + count * coded;
	channel_states_init(trial->states, SEED, protection_code_rate(protection, code));
	for (uint64_t done = 0; r >= 0 && trial->failed < ENOUGH_FAILURES && done < ENOUGH_BITS;
	     done += count * bits)
		r = run_batch(trial, error);
	return r;
}

int calibrate(struct protection *protection, struct chain *design, struct error *error)
{
	bool flawless = false;

	for (uint32_t code = 0; code < protection->code_count; code++) {
		struct trial trial = { .fec = protection->fec, .chain = design, .noise = SEED };
		int r;

		/* Past the first code that never failed, take each to be ten times better. */
		if (flawless) {
			protection->measured[code] = protection->measured[code - 1] / 10;
			continue;
		}
		r = try_code(protection, code, &trial, error);
		if (r < 0)
			return r;
		flawless = !trial.failed;
		protection->measured[code] =
			((double)trial.failed + 0.3) / ((double)trial.tried + 0.3);
	}
	return 0;
}
