/* Takes each packet through as many of the three stages of decoding as it needs. */
#include "decoder.h"

/* With fewer packets than this, going side by side costs more than taking them in turn. */
#define MIN_SIDE_BY_SIDE 3

bool decoder_reserve(struct decoder *decoder, const struct scheme *scheme, uint32_t size)
{
	const uint32_t total = size + scheme->crc.size, steps = trellis_steps(total);

	decoder->scheme = scheme;
	return scratch_reserve(&decoder->symbols, steps, sizeof(symbol_t[MAX_LANES])) &&
	       scratch_reserve(&decoder->survivors, total,
			       sizeof(uint32_t[SURVIVOR_WORDS][MAX_LANES])) &&
	       scratch_reserve(&decoder->margins, steps, sizeof(int16_t[STATES])) &&
	       list_reserve(&decoder->list, scheme->list_length, total);
}

void decoder_release(struct decoder *decoder)
{
	scratch_release(&decoder->symbols);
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

static void read_symbols(const struct scheme *scheme, const struct wm_packet *packet,
			 symbol_t *symbols, size_t stride)
{
	const struct code *code = &scheme->codes[packet->code];

	if (packet->soft)
		code_read_soft(code, packet->soft, message_size(scheme, packet), symbols, stride);
	else
		code_read_hard(code, packet->bits, message_size(scheme, packet), symbols, stride);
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

static void decode_by_list(struct decoder *decoder, struct wm_packet *packet)
{
	const struct scheme *scheme = decoder->scheme;
	const uint32_t size = message_size(scheme, packet);
	const uint8_t *message;

	read_symbols(scheme, packet, decoder->symbols.data, 1);
	scheme->margins(decoder->symbols.data, trellis_steps(size), decoder->margins.data);
	message = list_first(&decoder->list, decoder->margins.data, size);
	memcpy(packet->data, message, packet->size);
	if (accept_message(scheme, packet, message) || mostly_erased(packet))
		return;
	do
		message = list_next(&decoder->list);
	while (message && !accept_message(scheme, packet, message));
}

static void run_lanes(struct decoder *decoder, struct wm_packet *const *packets, uint32_t count)
{
	const struct scheme *scheme = decoder->scheme;
	const size_t lanes = scheme->viterbi->lanes;
	symbol_t *symbols = decoder->symbols.data;
	uint32_t longest = 0;

	for (uint32_t lane = 0; lane < count; lane++)
		longest = MAX(longest, message_size(scheme, packets[lane]));
	memset(symbols, 0, trellis_steps(longest) * lanes * sizeof(*symbols));
	for (uint32_t lane = 0; lane < count; lane++)
		read_symbols(scheme, packets[lane], symbols + lane, lanes);
	scheme->viterbi->forward(symbols, longest, decoder->survivors.data);
}

static bool accept_lane(struct decoder *decoder, struct wm_packet *packet, uint32_t lane)
{
	const struct scheme *scheme = decoder->scheme;

	viterbi_trace(scheme->viterbi, decoder->survivors.data, lane, message_size(scheme, packet),
		      decoder->message);
	memcpy(packet->data, decoder->message, packet->size);
	packet->intact = crc_verify(&scheme->crc, decoder->message, packet->size);
	return packet->intact || scheme->list_length == 1;
}

static void decode_damaged(struct decoder *decoder, struct wm_packet *const *packets,
			   uint32_t count)
{
	const bool side_by_side = count >= MIN_SIDE_BY_SIDE;

	if (side_by_side)
		run_lanes(decoder, packets, count);
	for (uint32_t lane = 0; lane < count; lane++)
		if (!side_by_side || !accept_lane(decoder, packets[lane], lane))
			decode_by_list(decoder, packets[lane]);
}

/* No path is more likely than one that agrees with every hard decision. */
static bool decode_undamaged(struct decoder *decoder, struct wm_packet *packet)
{
	const struct scheme *scheme = decoder->scheme;

	return code_invert(&scheme->codes[packet->code], packet->bits, message_size(scheme, packet),
			   decoder->message) &&
	       accept_message(scheme, packet, decoder->message);
}

void decoder_run(struct decoder *decoder, struct wm_packet *const *packets, uint32_t count)
{
	const uint32_t lanes = decoder->scheme->viterbi ? decoder->scheme->viterbi->lanes : 1;
	struct wm_packet *damaged[MAX_LANES];
	uint32_t waiting = 0;

	for (uint32_t i = 0; i < count; i++) {
		if (decode_undamaged(decoder, packets[i]))
			continue;
		damaged[waiting++] = packets[i];
		if (waiting == lanes) {
			decode_damaged(decoder, damaged, waiting);
			waiting = 0;
		}
	}
	decode_damaged(decoder, damaged, waiting);
}
