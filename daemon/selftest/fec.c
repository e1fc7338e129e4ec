/* An FEC states its costs, gives clean packets back, and decodes any bits. */
#include <string.h>

#include "pipeline/protect/plan.h"
#include "selftest/checkup.h"

/* The self-test has a long and a short packet for each of the weakest and the strongest code. An
 * audit has more, of any code, and longer. */
#define QUICK_PACKETS 4
#define QUICK_SIZE    12
#define AUDIT_SIZE    1400
#define SHORT_SIZE    9
#define MOST_BITS     (64 << 10) /* of a packet of QUICK_SIZE */

#define BITS_AN_ERROR 300
#define SURE	      (8 * WM_SOFT_ONE)

struct test_packets {
	struct wm_packet **packets; /* the long ones first, then as many short ones */
	uint32_t count;
	const uint8_t *source; /* packet i holds it from byte i on */
};

static uint32_t coded_bits(struct instance *fec, uint32_t code, uint32_t size)
{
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

static uint32_t longest_size(const struct checkup *checkup, const struct protection *protection,
			     uint32_t code)
{
	return MIN(protection->codes[code].packet_size, checkup->shape ? AUDIT_SIZE : QUICK_SIZE);
}

static int check_costs(struct checkup *checkup, const struct protection *protection, uint32_t code)
{
	uint32_t before = 0;

	for (uint32_t size = 1; size <= longest_size(checkup, protection, code); size++) {
		const uint32_t bits = coded_bits(checkup->instance, code, size);

		if (bits < 8 * size)
			return broke(checkup, "coded_bits() is fewer than the source bits");
		if (bits < before || bits > protection->full_bits[code])
			return broke(checkup, "coded_bits() must never fall as the size rises");
		if (bits != coded_bits(checkup->receiver, code, size))
			return broke(checkup,
				     "coded_bits() must be the same at both ends of the link");
		before = bits;
	}
	return 0;
}

static int check_same_codes(struct checkup *checkup, const struct protection *sent)
{
	struct protection seen;
	bool same;

	if (protection_init(&seen, checkup->receiver, NULL, checkup->error) < 0)
		return must(checkup, "a receiver must accept whatever a sender does");
	same = seen.code_count >= sent->code_count;
	for (uint32_t code = 0; code < sent->code_count; code++)
		same = same && seen.codes[code].packet_size == sent->codes[code].packet_size;
	return same ? 0
		    : broke(checkup, "code() must list the same codes at both ends of the link");
}

/* One that pads even a few bytes to more than a quick check can decode. */
static bool is_long_block_code(struct checkup *checkup, const struct protection *protection,
			       uint32_t code)
{
	return !checkup->shape && coded_bits(checkup->instance, code,
					     longest_size(checkup, protection, code)) > MOST_BITS;
}

static void choose_packet(struct checkup *checkup, const struct protection *protection,
			  struct wm_packet *packet, bool is_long)
{
	uint32_t longest;

	if (!checkup->shape) {
		packet->code = packet->lane % 2 ? protection->code_count - 1 : 0;
		packet->size = is_long ? longest_size(checkup, protection, packet->code) : 1;
		return;
	}
	packet->code = checkup_random(checkup) % protection->code_count;
	packet->picture = checkup_random(checkup) >> 8;
	longest = MIN(longest_size(checkup, protection, packet->code),
		      is_long ? AUDIT_SIZE : SHORT_SIZE);
	packet->size = packet->lane ? checkup_between(checkup, 1, longest) : longest;
}

static int encode(struct checkup *checkup, const struct protection *protection,
		  struct test_packets *batch)
{
	batch->count = checkup->shape ? 2 * checkup->shape->frames : QUICK_PACKETS;
	batch->source = checkup_noise(checkup, AUDIT_SIZE + batch->count);
	batch->packets = CHECKUP_LIST(checkup, struct wm_packet, batch->count);
	for (uint32_t i = 0; i < batch->count; i++) {
		struct wm_packet *packet = batch->packets[i];

		packet->lane = i;
		choose_packet(checkup, protection, packet, i < batch->count / 2);
		packet->coded_bits = coded_bits(checkup->instance, packet->code, packet->size);
		packet->data = checkup_copy(checkup, batch->source + i, packet->size);
		packet->bits = checkup_noise(checkup, coded_size(packet));
	}
	return TRY(checkup, fec, encode, batch->packets, batch->count);
}

static int check_bits(struct checkup *checkup, struct test_packets *batch)
{
	const struct wm_packet *last = batch->packets[batch->count - 1];
	struct wm_packet alone = *last;

	for (uint32_t i = 0; i < batch->count; i++) {
		const struct wm_packet *packet = batch->packets[i];

		for (uint32_t bit = packet->coded_bits; bit % 8; bit++)
			if (bit_at(packet->bits, bit))
				return broke(checkup,
					     "encode() must pad the coded bits with zeros");
		checkup_record(checkup, packet->bits, coded_size(packet));
	}
	alone.bits = checkup_noise(checkup, coded_size(&alone));
	if (TRY(checkup, fec, encode, (struct wm_packet *[]){ &alone }, 1) < 0)
		return checkup->error->code;
	if (memcmp(alone.bits, last->bits, coded_size(&alone)) != 0)
		return broke(checkup, "encode() made other bits of a packet outside its batch");
	return 0;
}

static void soften(struct checkup *checkup, struct wm_packet *packet)
{
	int8_t *soft = checkup_alloc(checkup, packet->coded_bits);

	for (uint32_t bit = 0; bit < packet->coded_bits; bit++)
		soft[bit] = bit_at(packet->bits, bit) ? -SURE : SURE;
	packet->soft = soft;
}

static int decode(struct checkup *checkup, struct wm_packet *const *packets, uint32_t count)
{
	const bool needs_soft = checkup->instance->algorithm->needs & WM_TRAIT_SOFT_VALUES;

	for (uint32_t i = 0; i < count; i++) {
		if (needs_soft && !packets[i]->soft)
			soften(checkup, packets[i]);
		checkup_randomize(checkup, packets[i]->data, packets[i]->size);
		packets[i]->intact = 0;
	}
	if (TRY_RECEIVER(checkup, fec, decode, packets, count) < 0)
		return must(checkup, "decode() must succeed on any input");
	for (uint32_t i = 0; i < count; i++) {
		checkup_record(checkup, packets[i]->data, packets[i]->size);
		checkup_record(checkup, &packets[i]->intact, sizeof(packets[i]->intact));
	}
	return 0;
}

static int check_round_trip(struct checkup *checkup, struct test_packets *batch)
{
	if (decode(checkup, batch->packets, batch->count) < 0)
		return checkup->error->code;
	for (uint32_t i = 0; i < batch->count; i++) {
		const struct wm_packet *packet = batch->packets[i];

		if (packet->intact != 1 ||
		    memcmp(packet->data, batch->source + i, packet->size) != 0)
			return broke(checkup,
				     "decode() must give an undamaged packet back intact%s",
				     packet->soft ? " from soft values" : "");
	}
	return 0;
}

static int check_soft_round_trip(struct checkup *checkup, struct test_packets *batch)
{
	for (uint32_t i = 0; i < batch->count; i++)
		soften(checkup, batch->packets[i]);
	return check_round_trip(checkup, batch);
}

static int check_soft_output(struct checkup *checkup, struct test_packets *batch)
{
	const struct wm_siso_ops *siso = instance_extension(checkup->receiver, WM_EXTENSION_SISO);
	const uint32_t bits = 8 * batch->packets[0]->size;
	struct wm_siso_packet packet = { .struct_size = sizeof(packet),
					 .packet = batch->packets[0] };
	int32_t r;

	if (!checkup_offers(checkup, WM_TRAIT_SOFT_OUTPUT))
		return 0;
	if (!siso || !WM_HAS(siso, decode) || !siso->decode)
		return broke(checkup, "it offers soft output, but lacks " WM_EXTENSION_SISO);
	packet.prior = checkup_alloc(checkup, bits * sizeof(int16_t));
	packet.extrinsic = checkup_alloc(checkup, bits * sizeof(int16_t));
	checkup->callback = "wm_siso_ops.decode";
	r = INSIDE(checkup->receiver, siso->decode(checkup->receiver->self,
						   (struct wm_siso_packet *[]){ &packet }, 1));
	if (instance_result(checkup->receiver, r, checkup->error) < 0)
		return must(checkup, "the soft decoder must succeed on any values");
	for (uint32_t i = 0; i < bits; i++)
		if ((bit_at(batch->source, i) ? -packet.extrinsic[i] : packet.extrinsic[i]) <= 0)
			return broke(checkup, "the soft output of an undamaged packet must be "
					      "positive for a 0 and negative for a 1");
	checkup_record(checkup, packet.extrinsic, bits * sizeof(int16_t));
	return 0;
}

/* What it makes of them is up to it, but goes on record. */
static int check_few_errors(struct checkup *checkup, struct test_packets *batch)
{
	if (!checkup->shape)
		return 0;
	for (uint32_t i = 0; i < batch->count; i++) {
		struct wm_packet *packet = batch->packets[i];

		for (uint32_t done = 0; done < packet->coded_bits; done += BITS_AN_ERROR) {
			const uint32_t bit = checkup_random(checkup) % packet->coded_bits;

			packet->bits[bit / 8] ^= 0x80 >> bit % 8;
		}
		packet->soft = NULL;
	}
	return decode(checkup, batch->packets, batch->count);
}

/* The short packets only, since a decoder tries its hardest on noise. In an audit every other one
 * has soft values. */
static int check_random_bits(struct checkup *checkup, struct test_packets *batch)
{
	struct wm_packet **packets = batch->packets + batch->count / 2;

	for (uint32_t i = 0; i < batch->count / 2; i++) {
		int8_t *soft = checkup_noise(checkup, packets[i]->coded_bits);

		memset(packets[i]->bits, 0, coded_size(packets[i]));
		for (uint32_t bit = 0; bit < packets[i]->coded_bits; bit++) {
			soft[bit] = MAX(soft[bit], -INT8_MAX);
			packets[i]->bits[bit / 8] |= (soft[bit] & 0x80) >> bit % 8;
		}
		packets[i]->soft = checkup->shape && i % 2 ? soft : NULL;
	}
	return decode(checkup, packets, batch->count / 2);
}

int check_fec(struct checkup *checkup)
{
	static int (*const checks[])(struct checkup *, struct test_packets *) = {
		check_bits,	   check_round_trip, check_soft_round_trip,
		check_soft_output, check_few_errors, check_random_bits,
	};
	struct protection protection;
	struct test_packets batch;
	int r = protection_init(&protection, checkup->instance, NULL, checkup->error);

	if (r >= 0)
		r = check_same_codes(checkup, &protection);
	for (uint32_t code = 0; r >= 0 && code < protection.code_count; code++)
		r = check_costs(checkup, &protection, code);
	if (r < 0 || is_long_block_code(checkup, &protection, 0) ||
	    is_long_block_code(checkup, &protection, protection.code_count - 1))
		return r;
	r = encode(checkup, &protection, &batch);
	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(checks); i++)
		r = checks[i](checkup, &batch);
	return r;
}
