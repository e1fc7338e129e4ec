/* Spreads a packet over the windows, and lets the two decoders take turns until the CRC passes. */
#include "decoder.h"

#include <string.h>

#include "common/packing.h"
#include "mend.h"

/* The value of a hard decision: fine enough for the scaling, and far below MAX_EXTRINSIC. */
#define HARD_VALUE 32

/* A window starts from the metrics that its neighbours ended with in the pass before. Where windows
 * are short, passes are repeated until the metrics have come this many steps. */
#define SETTLING_STEPS 96

static const int8_t *received_values(struct decoder *decoder, const struct wm_packet *packet)
{
	const uint64_t all_zeros = HARD_VALUE * UINT64_C(0x0101010101010101);
	const uint8_t change = HARD_VALUE ^ (uint8_t)-HARD_VALUE;

	if (packet->soft)
		return packet->soft;
	for (size_t i = 0; i < DIV_UP(packet->coded_bits, 8); i++) {
		const uint64_t values = all_zeros ^ packed_spread(packet->bits[i]) * change;

		memcpy(decoder->values + 8 * i, &values, sizeof(values));
	}
	return decoder->values;
}

static void load_message(struct decoder *decoder, const struct interleaver *interleaver,
			 const struct shape *shape, const int8_t *values)
{
	const uint16_t *slots = decoder->windows.slots;
	int16_t *plain = decoder->constituents[0].systematic;
	int16_t *mixed = decoder->constituents[1].systematic;

	for (size_t i = 0; i < shape->message; i++)
		plain[slots[i]] = (int16_t)values[i];
	for (size_t i = shape->message; i < shape->block; i++)
		plain[slots[i]] = MAX_SYSTEMATIC;
	for (size_t i = 0; i < shape->block; i++)
		mixed[slots[i]] = plain[slots[interleaver->sources[i]]];
}

static int32_t tail_score(uint32_t memory, uint32_t state, const int8_t *tail)
{
	int32_t score = 0;

	for (size_t i = 0; i < memory; i++) {
		const struct branch branch = trellis_branch(memory, state, 0);

		score += branch_score(branch, tail[2 * i], tail[2 * i + 1]);
		state = branch.next;
	}
	return score;
}

/* Nothing is known but the block's two ends. */
static void constituent_reset(struct constituent *constituent, uint32_t memory, size_t block,
			      const int8_t *tail)
{
	const int32_t base = tail_score(memory, 0, tail);

	memset(constituent->parity, 0, block * sizeof(int16_t));
	memset(constituent->extrinsic, 0, block * sizeof(int16_t));
	constituent->starts = constituent->ends = (struct edge){ 0 };
	for (uint32_t state = 1; state < 1U << memory; state++) {
		constituent->starts.metrics[state][window_lane(0)] = IMPOSSIBLE;
		constituent->ends.metrics[state][window_lane(WINDOWS - 1)] =
			(int16_t)(tail_score(memory, state, tail) - base);
	}
}

static void load_parity(struct decoder *decoder, const struct shape *shape, const int8_t *values)
{
	struct column column;

	for (uint32_t i = 0; shape_column(shape, i, &column); i++, values += column.length) {
		const uint16_t *slots = decoder->windows.slots + column.phase;
		int16_t *parity = decoder->constituents[column.encoder].parity;

		for (size_t k = 0; k < column.length; k++)
			parity[slots[k * PERIOD]] += values[k];
	}
}

static void load_packet(struct decoder *decoder, uint32_t memory, struct interleaver *interleaver,
			const struct shape *shape, const int8_t *values)
{
	const int8_t *tails = values + shape->message;

	interleaver_prepare(interleaver, shape->block);
	windows_prepare(&decoder->windows, interleaver);
	for (size_t i = 0; i < ENCODERS; i++)
		constituent_reset(&decoder->constituents[i], memory, shape->block,
				  tails + i * shape->tails / ENCODERS);
	load_message(decoder, interleaver, shape, values);
	load_parity(decoder, shape, tails + shape->tails);
}

/* An odd window follows the even one in the same lane of the other half row, and comes before the
 * even one in the next lane. */
static void hand_over(struct constituent *constituent, uint32_t memory, const struct edge *forward,
		      const struct edge *backward)
{
	const size_t half = HALF_ROW * sizeof(int16_t), all_but_one = half - sizeof(int16_t);

	for (uint32_t state = 1; state < 1U << memory; state++) {
		int16_t *starts = constituent->starts.metrics[state];
		int16_t *ends = constituent->ends.metrics[state];

		memcpy(starts + HALF_ROW, forward->metrics[state], half);
		memcpy(starts + 1, forward->metrics[state] + HALF_ROW, all_but_one);
		memcpy(ends, backward->metrics[state] + HALF_ROW, half);
		memcpy(ends + HALF_ROW, backward->metrics[state] + 1, all_but_one);
	}
}

static void take_turn(struct decoder *decoder, const struct scheme *scheme, size_t encoder)
{
	struct constituent *constituent = &decoder->constituents[encoder];
	struct edge forward, backward;
	const struct pass pass = {
		.memory = scheme->memory,
		.rows = decoder->windows.rows,
		.systematic = constituent->systematic,
		.parity = constituent->parity,
		.prior = decoder->constituents[!encoder].extrinsic,
		.shuffle = &decoder->windows.into[encoder],
		.extrinsic = constituent->extrinsic,
		.posterior = decoder->posterior,
		.forward = &forward,
		.backward = &backward,
		.scratch = decoder->scratch,
	};

	for (uint32_t steps = 0; steps < MIN(SETTLING_STEPS, WINDOWS * pass.rows);
	     steps += pass.rows) {
		forward = constituent->starts;
		backward = constituent->ends;
		scheme->bcjr(&pass);
		hand_over(constituent, scheme->memory, &forward, &backward);
	}
}

/* The first encoder's turn comes last, since it leaves the posterior in the message's order. */
static bool iterate(struct decoder *decoder, const struct scheme *scheme, uint32_t size)
{
	for (uint32_t i = 0; i < scheme->iterations; i++) {
		take_turn(decoder, scheme, 1);
		take_turn(decoder, scheme, 0);
		windows_decide(&decoder->windows, decoder->posterior, decoder->message);
		if (crc_verify(&scheme->crc, decoder->message, size))
			return true;
	}
	return mend_message(&scheme->crc, &decoder->windows, decoder->posterior, decoder->message,
			    size);
}

void decoder_run(struct decoder *decoder, const struct scheme *scheme,
		 struct interleaver *interleaver, const struct shape *shape,
		 struct wm_packet *packet)
{
	const uint8_t *message = packet->bits;

	packet->intact = crc_verify(&scheme->crc, message, packet->size);
	if (!packet->intact) {
		load_packet(decoder, scheme->memory, interleaver, shape,
			    received_values(decoder, packet));
		packet->intact = iterate(decoder, scheme, packet->size);
		message = decoder->message;
	}
	memcpy(packet->data, message, packet->size);
}
