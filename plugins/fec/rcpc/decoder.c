/* Takes each packet through as many of the three stages of decoding as it needs. */
#include "decoder.h"

#include "common/packing.h"

/* With fewer packets than this, going side by side costs more than taking them in turn. */
#define MIN_SIDE_BY_SIDE 3

/* Damaged packets of one code that wait for the lanes to fill. */
struct queue {
	uint32_t count;
	struct wm_packet *packets[LANES];
};

bool decoder_reserve(struct decoder *decoder, const struct scheme *scheme, uint32_t size)
{
	const uint32_t total = size + scheme->crc.size, steps = trellis_steps(total);

	decoder->scheme = scheme;
	decoder->pitch = DIV_UP(GENERATORS * steps, LANES) * LANES;
	return scratch_reserve(&decoder->values, decoder->pitch, LANES) &&
	       scratch_reserve(&decoder->rows, decoder->pitch, LANES) &&
	       scratch_reserve(&decoder->survivors, 2 * total, sizeof(struct survivors)) &&
	       scratch_reserve(&decoder->margins, steps, sizeof(int16_t[STATES])) &&
	       list_reserve(&decoder->list, scheme->list_length, total);
}

void decoder_release(struct decoder *decoder)
{
	scratch_release(&decoder->values);
	scratch_release(&decoder->rows);
	scratch_release(&decoder->survivors);
	scratch_release(&decoder->margins);
	list_release(&decoder->list);
}

static uint32_t message_size(const struct scheme *scheme, const struct wm_packet *packet)
{
	return packet->size + scheme->crc.size;
}

/* Delivers a message if it passes its check. */
static bool accept_message(const struct scheme *scheme, struct wm_packet *packet,
			   const uint8_t *message)
{
	packet->intact = crc_verify(&scheme->crc, message, packet->size);
	if (packet->intact)
		memcpy(packet->data, message, packet->size);
	return packet->intact;
}

/* Delivers the most likely message whether it passes or not. */
static bool accept_guess(const struct scheme *scheme, struct wm_packet *packet,
			 const uint8_t *message)
{
	memcpy(packet->data, message, packet->size);
	packet->intact = crc_verify(&scheme->crc, message, packet->size);
	return packet->intact;
}

static int8_t *lane_values(const struct decoder *decoder, uint32_t lane)
{
	return (int8_t *)decoder->values.data + lane * decoder->pitch;
}

/* Hard decisions become 1 and -1. */
static void read_values(const struct wm_packet *packet, int8_t *restrict values)
{
	if (packet->soft) {
		memcpy(values, packet->soft, packet->coded_bits);
		return;
	}
	for (size_t i = 0; i < DIV_UP(packet->coded_bits, 8); i++) {
		const uint64_t eight = packed_spread(packet->bits[i]) * 0xfe | 0x0101010101010101;

		memcpy(values + 8 * i, &eight, sizeof(eight));
	}
}

/* With fewer values left than source bits, several messages fit them equally well, and any that
 * the list found would be a guess. */
static bool mostly_erased(const struct wm_packet *packet)
{
	uint32_t known = 0;

	if (!packet->soft)
		return false;
	for (uint32_t i = 0; i < packet->coded_bits; i++)
		known += packet->soft[i] != 0;
	return known < 8 * packet->size;
}

static void decode_by_list(struct decoder *decoder, struct wm_packet *packet, const int8_t *values)
{
	const struct scheme *scheme = decoder->scheme;
	const uint32_t size = message_size(scheme, packet);
	const uint8_t *message;

	scheme->margins(&scheme->codes[packet->code], values, trellis_steps(size),
			decoder->margins.data);
	message = list_first(&decoder->list, decoder->margins.data, size);
	if (accept_guess(scheme, packet, message) || mostly_erased(packet))
		return;
	do
		message = list_next(&decoder->list);
	while (message && !accept_message(scheme, packet, message));
}

/* Leaves each packet's most likely message in `messages`. */
static void run_lanes(struct decoder *decoder, struct wm_packet *const *packets, uint32_t count)
{
	const struct scheme *scheme = decoder->scheme;
	const struct code *code = &scheme->codes[packets[0]->code];
	uint32_t sizes[LANES], longest = 0, width;

	for (uint32_t lane = 0; lane < count; lane++) {
		sizes[lane] = message_size(scheme, packets[lane]);
		longest = MAX(longest, sizes[lane]);
	}
	width = DIV_UP(code_bits(code, longest), LANES) * LANES;
	for (uint32_t lane = 0; lane < LANES; lane++) {
		const uint32_t used = lane < count ? packets[lane]->coded_bits : 0;

		memset(lane_values(decoder, lane) + used, 0, width - used);
	}
	viterbi_transpose(decoder->values.data, decoder->pitch, width, decoder->rows.data);
	scheme->viterbi(code, decoder->rows.data, longest, count, decoder->survivors.data);
	viterbi_trace(decoder->survivors.data, sizes, longest, count, decoder->messages);
}

/* At most LANES packets, all of one code. */
static void decode_damaged(struct decoder *decoder, struct wm_packet *const *packets,
			   uint32_t count)
{
	const struct scheme *scheme = decoder->scheme;
	const bool side_by_side = scheme->viterbi && count >= MIN_SIDE_BY_SIDE;

	for (uint32_t lane = 0; lane < count; lane++)
		read_values(packets[lane], lane_values(decoder, lane));
	if (side_by_side)
		run_lanes(decoder, packets, count);
	for (uint32_t lane = 0; lane < count; lane++) {
		if (side_by_side && (accept_guess(scheme, packets[lane], decoder->messages[lane]) ||
				     scheme->list_length == 1))
			continue;
		decode_by_list(decoder, packets[lane], lane_values(decoder, lane));
	}
}

/* No path is more likely than one that agrees with every hard decision. */
static bool decode_undamaged(struct decoder *decoder, struct wm_packet *packet)
{
	const struct scheme *scheme = decoder->scheme;

	return code_invert(&scheme->codes[packet->code], packet->bits, message_size(scheme, packet),
			   decoder->messages[0]) &&
	       accept_message(scheme, packet, decoder->messages[0]);
}

static void drain(struct decoder *decoder, struct queue *queue)
{
	decode_damaged(decoder, queue->packets, queue->count);
	queue->count = 0;
}

void decoder_run(struct decoder *decoder, struct wm_packet *const *packets, uint32_t count)
{
	struct queue queues[CODES];

	for (uint32_t code = 0; code < CODES; code++)
		queues[code].count = 0;
	for (uint32_t i = 0; i < count; i++) {
		struct queue *queue = &queues[packets[i]->code];

		if (decode_undamaged(decoder, packets[i]))
			continue;
		queue->packets[queue->count++] = packets[i];
		if (queue->count == LANES)
			drain(decoder, queue);
	}
	for (uint32_t code = 0; code < CODES; code++)
		drain(decoder, &queues[code]);
}
