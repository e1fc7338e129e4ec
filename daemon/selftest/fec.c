/* An FEC states its costs, gives clean packets back, and decodes any bits. */
#include <string.h>

#include "pipeline/plan.h"
#include "selftest/trial.h"

/* A long and a short packet for each of the weakest and the strongest code. */
#define PACKETS	   4
#define LONG_SIZE  12
#define SHORT_SIZE 1
#define MOST_BITS  (64 << 10)

#define SURE (8 * WM_SOFT_ONE)

struct batch {
	struct wm_packet **packets;
	const uint8_t *source; /* every packet holds the start of it */
};

static uint32_t coded_bits(struct trial *trial, uint32_t code, uint32_t size)
{
	struct instance *fec = trial->instance;

	return INSIDE(fec, OPS(fec, fec)->coded_bits(fec->self, code, size));
}

static uint32_t bit_at(const uint8_t *bytes, uint32_t index)
{
	return bytes[index / 8] >> (7 - index % 8) & 1;
}

static size_t coded_size(const struct wm_packet *packet)
{
	return DIV_UP(packet->coded_bits, 8);
}

static uint32_t longest_size(const struct protection *protection, uint32_t code)
{
	return MIN(protection->codes[code].packet_size, LONG_SIZE);
}

static int check_costs(struct trial *trial, const struct protection *protection, uint32_t code)
{
	uint32_t before = 0;

	for (uint32_t size = 1; size <= longest_size(protection, code); size++) {
		const uint32_t bits = coded_bits(trial, code, size);

		if (bits < 8 * size)
			return broke(trial, "coded_bits() is fewer than the source bits");
		if (bits < before || bits > protection->full_bits[code])
			return broke(trial, "coded_bits() must never fall as the size rises");
		before = bits;
	}
	return 0;
}

/* One that pads even a few bytes to more than a quick check can decode. */
static bool is_long_block_code(struct trial *trial, const struct protection *protection,
			       uint32_t code)
{
	return coded_bits(trial, code, longest_size(protection, code)) > MOST_BITS;
}

static int encode(struct trial *trial, const struct protection *protection, struct batch *batch)
{
	batch->source = trial_noise(trial, LONG_SIZE);
	batch->packets = TRIAL_LIST(trial, struct wm_packet, PACKETS);
	for (uint32_t i = 0; i < PACKETS; i++) {
		struct wm_packet *packet = batch->packets[i];

		packet->code = i % 2 ? protection->code_count - 1 : 0;
		packet->size =
			i < PACKETS / 2 ? longest_size(protection, packet->code) : SHORT_SIZE;
		packet->coded_bits = coded_bits(trial, packet->code, packet->size);
		packet->lane = i;
		packet->data =
			memcpy(trial_alloc(trial, packet->size), batch->source, packet->size);
		packet->bits = trial_noise(trial, coded_size(packet));
	}
	return TRY(trial, fec, encode, batch->packets, PACKETS);
}

static int check_bits(struct trial *trial, struct batch *batch)
{
	struct wm_packet alone = *batch->packets[PACKETS - 1];

	for (uint32_t i = 0; i < PACKETS; i++)
		for (uint32_t bit = batch->packets[i]->coded_bits; bit % 8; bit++)
			if (bit_at(batch->packets[i]->bits, bit))
				return broke(trial, "encode() must pad the coded bits with zeros");
	alone.bits = trial_noise(trial, coded_size(&alone));
	if (TRY(trial, fec, encode, (struct wm_packet *[]){ &alone }, 1) < 0)
		return trial->error->code;
	if (memcmp(alone.bits, batch->packets[PACKETS - 1]->bits, coded_size(&alone)) != 0)
		return broke(trial, "encode() made other bits of a packet outside its batch");
	return 0;
}

static int check_round_trip(struct trial *trial, struct batch *batch)
{
	for (uint32_t i = 0; i < PACKETS; i++) {
		trial_randomize(trial, batch->packets[i]->data, batch->packets[i]->size);
		batch->packets[i]->intact = 0;
	}
	if (TRY(trial, fec, decode, batch->packets, PACKETS) < 0)
		return trial->error->code;
	for (uint32_t i = 0; i < PACKETS; i++) {
		const struct wm_packet *packet = batch->packets[i];

		if (packet->intact != 1 || memcmp(packet->data, batch->source, packet->size) != 0)
			return broke(trial, "decode() must give an undamaged packet back intact%s",
				     packet->soft ? " from soft values" : "");
	}
	return 0;
}

static int check_soft_round_trip(struct trial *trial, struct batch *batch)
{
	for (uint32_t i = 0; i < PACKETS; i++) {
		struct wm_packet *packet = batch->packets[i];
		int8_t *soft = trial_alloc(trial, packet->coded_bits);

		for (uint32_t bit = 0; bit < packet->coded_bits; bit++)
			soft[bit] = bit_at(packet->bits, bit) ? -SURE : SURE;
		packet->soft = soft;
	}
	return check_round_trip(trial, batch);
}

static int check_soft_output(struct trial *trial, struct batch *batch)
{
	const struct wm_siso_ops *siso = instance_extension(trial->instance, WM_EXTENSION_SISO);
	const uint32_t bits = 8 * batch->packets[0]->size;
	struct wm_siso_packet packet = { .struct_size = sizeof(packet),
					 .packet = batch->packets[0] };
	int32_t r;

	if (!trial_offers(trial, WM_TRAIT_SOFT_OUTPUT))
		return 0;
	if (!siso || !WM_HAS(siso, decode) || !siso->decode)
		return broke(trial, "it offers soft output, but lacks " WM_EXTENSION_SISO);
	packet.prior = trial_alloc(trial, bits * sizeof(int16_t));
	packet.extrinsic = trial_alloc(trial, bits * sizeof(int16_t));
	r = INSIDE(trial->instance,
		   siso->decode(trial->instance->self, (struct wm_siso_packet *[]){ &packet }, 1));
	if (instance_result(trial->instance, r, trial->error) < 0)
		return must(trial, "the soft decoder must succeed on any values");
	for (uint32_t i = 0; i < bits; i++)
		if ((bit_at(batch->source, i) ? -packet.extrinsic[i] : packet.extrinsic[i]) <= 0)
			return broke(trial, "the soft output of an undamaged packet must be "
					    "positive for a 0 and negative for a 1");
	return 0;
}

/* The short packets only, since a decoder tries its hardest on noise. */
static int check_random_bits(struct trial *trial, struct batch *batch)
{
	struct wm_packet **packets = batch->packets + PACKETS / 2;

	for (uint32_t i = 0; i < PACKETS / 2; i++) {
		for (uint32_t bit = 0; bit < packets[i]->coded_bits; bit++)
			packets[i]->bits[bit / 8] ^= (trial_random(trial) & 0x80) >> bit % 8;
		packets[i]->soft = NULL;
	}
	if (TRY(trial, fec, decode, packets, PACKETS / 2) < 0)
		return must(trial, "decode() must succeed on any input");
	return 0;
}

int check_fec(struct trial *trial)
{
	static int (*const checks[])(struct trial *, struct batch *) = {
		check_bits,	   check_round_trip,  check_soft_round_trip,
		check_soft_output, check_random_bits,
	};
	struct protection protection;
	struct batch batch;
	int r = protection_init(&protection, trial->instance, NULL, trial->error);

	for (uint32_t code = 0; r >= 0 && code < protection.code_count; code++)
		r = check_costs(trial, &protection, code);
	if (r < 0 || is_long_block_code(trial, &protection, 0) ||
	    is_long_block_code(trial, &protection, protection.code_count - 1))
		return r;
	r = encode(trial, &protection, &batch);
	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(checks); i++)
		r = checks[i](trial, &batch);
	return r;
}
