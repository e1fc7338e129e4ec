/* Spreads a packet over the windows, and lets the two decoders take turns until the CRC passes. */
#include "decoder.h"

#include <string.h>

#include "common/packing.h"

/* The value of a hard decision: fine enough for the scaling, and far below MAX_EXTRINSIC. */
#define HARD_VALUE 32

/* A window starts from the metrics that its neighbours ended with in the pass before. Where windows
 * are short, passes are repeated until the metrics have come this many steps. */
#define SETTLING_STEPS 96

/* After the early iterations, a decoder that changes its mind on only a few bits and still fails
 * the CRC is stuck near the message. Any other is too far from it to be worth mending. */
#define EARLY_ITERATIONS 3
#define SETTLED_BITS	 16

/* The belief in a bit of a message that has passed its CRC. */
#define CHECKED_BELIEF (64 * WM_SOFT_ONE)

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

/* The filler is known to be zeros. Before its first turn, that and the received message are all
 * that the first decoder has to give. */
static void load_message(struct decoder *decoder, const struct shape *shape, const int8_t *values)
{
	memcpy(decoder->block, values, shape->message);
	memset(decoder->block + shape->message, INT8_MAX,
	       shape->block - shape->message + FILL_SLACK);
	windows_fill(&decoder->windows, decoder->block, decoder->systematic);
	memcpy(decoder->constituents[0].extrinsic, decoder->systematic,
	       shape->block * sizeof(int16_t));
}

static void load_parity(struct decoder *decoder, const struct shape *shape, uint32_t encoder,
			const int8_t *values)
{
	int8_t *block = memset(decoder->block, 0, shape->block + FILL_SLACK);
	struct column column;

	for (uint32_t i = 0; shape_column(shape, i, &column); i++, values += column.length) {
		const size_t phase = column.phase, length = column.length;

		if (column.encoder != encoder)
			continue;
#pragma GCC unroll 4
		for (size_t k = 0; k < length; k++)
			block[k * PERIOD + phase] = values[k];
	}
	windows_fill(&decoder->windows, block, decoder->constituents[encoder].parity);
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
static void load_edges(struct constituent *constituent, uint32_t memory, const int8_t *tail)
{
	const int32_t base = tail_score(memory, 0, tail);

	constituent->starts = constituent->ends = (struct edge){ 0 };
	for (uint32_t state = 1; state < 1U << memory; state++) {
		constituent->starts.metrics[state][window_lane(0)] = IMPOSSIBLE;
		constituent->ends.metrics[state][window_lane(WINDOWS - 1)] =
			(int16_t)(tail_score(memory, state, tail) - base);
	}
}

static void load_packet(struct decoder *decoder, uint32_t memory, struct interleaver *interleaver,
			const struct shape *shape, const int8_t *values)
{
	const int8_t *tails = values + shape->message;

	interleaver_prepare(interleaver, shape->block);
	windows_prepare(&decoder->windows, interleaver);
	load_message(decoder, shape, values);
	for (size_t i = 0; i < ENCODERS; i++) {
		load_parity(decoder, shape, i, tails + shape->tails);
		load_edges(&decoder->constituents[i], memory, tails + i * shape->tails / ENCODERS);
	}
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
		.systematic = encoder == 0 ? decoder->systematic : NULL,
		.parity = constituent->parity,
		.prior = decoder->constituents[!encoder].extrinsic,
		.shuffle = &decoder->windows.into[encoder],
		.extrinsic = constituent->extrinsic,
		.posterior = decoder->posterior,
		.starts = &constituent->starts,
		.ends = &constituent->ends,
		.forward = &forward,
		.backward = &backward,
		.scratch = decoder->scratch,
	};

	for (uint32_t steps = 0; steps < MIN(SETTLING_STEPS, WINDOWS * pass.rows);
	     steps += pass.rows) {
		scheme->bcjr(&pass);
		hand_over(constituent, scheme->memory, &forward, &backward);
	}
}

/* Whether the decisions on two blocks of `size` bytes differ in at most SETTLED_BITS. */
static bool has_settled(const uint8_t *before, const uint8_t *after, size_t size)
{
	uint32_t changes = 0;

	if (memcmp(before, after, size) == 0)
		return true;
	for (size_t i = 0; i < size && changes <= SETTLED_BITS; i++)
		if (before[i] != after[i])
			changes += __builtin_popcount(before[i] ^ after[i]);
	return changes <= SETTLED_BITS;
}

/* The first encoder's turn comes last, since it leaves the posterior in the message's order. */
static bool iterate(struct decoder *decoder, const struct scheme *scheme, uint32_t size)
{
	uint8_t *message = decoder->message;
	uint8_t before[sizeof(decoder->message)];

	for (uint32_t i = 0; i < scheme->iterations; i++) {
		take_turn(decoder, scheme, 1);
		take_turn(decoder, scheme, 0);
		windows_decide(&decoder->windows, decoder->posterior, message);
		if (crc_verify(&scheme->crc, message, size))
			return true;
		if (i >= EARLY_ITERATIONS && has_settled(before, message, size + CHECK_SIZE) &&
		    mend_message(&decoder->mender, &scheme->crc, &decoder->windows,
				 decoder->posterior, message, size))
			return true;
		memcpy(before, message, size + CHECK_SIZE);
	}
	return false;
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

/* The code is systematic, so a prior is one more reading of each source bit. */
void decoder_run_soft(struct decoder *decoder, const struct scheme *scheme,
		      struct interleaver *interleaver, const struct shape *shape,
		      const struct wm_siso_packet *siso)
{
	const struct wm_packet *packet = siso->packet;
	const uint32_t bits = 8 * packet->size;
	int8_t *values = memcpy(decoder->values, packet->soft, packet->coded_bits);

	for (uint32_t i = 0; i < bits; i++)
		values[i] = (int8_t)CLAMP(values[i] + siso->prior[i], -INT8_MAX, INT8_MAX);
	load_packet(decoder, scheme->memory, interleaver, shape, values);
	if (iterate(decoder, scheme, packet->size)) {
		for (uint32_t i = 0; i < bits; i++)
			siso->extrinsic[i] =
				packed_bit(decoder->message, i) ? -CHECKED_BELIEF : CHECKED_BELIEF;
		return;
	}
	for (uint32_t i = 0; i < bits; i++)
		siso->extrinsic[i] = (int16_t)(decoder->posterior[decoder->windows.slots[i]] -
					       values[i] + packet->soft[i]);
}
