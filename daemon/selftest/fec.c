/* An FEC states its costs, gives clean packets back, and decodes any bits. */
#include <string.h>

#include "pipeline/protect/plan.h"
#include "selftest/trial.h"

/* The self-test has a long and a short packet for each of the weakest and the strongest code. An
 * audit has more, of any code, and longer. */
#define QUICK_PACKETS 4
#define QUICK_SIZE    12
#define AUDIT_SIZE    1400
#define SHORT_SIZE    9
#define MOST_BITS     (64 << 10) /* of a packet of QUICK_SIZE */

#define BITS_AN_ERROR 300
#define SURE	      (8 * WM_SOFT_ONE)

struct batch {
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

static uint32_t longest_size(const struct trial *trial, const struct protection *protection,
			     uint32_t code)
{
	return MIN(protection->codes[code].packet_size, trial->shape ? AUDIT_SIZE : QUICK_SIZE);
}

static int check_costs(struct trial *trial, const struct protection *protection, uint32_t code)
{
	uint32_t before = 0;

	for (uint32_t size = 1; size <= longest_size(trial, protection, code); size++) {
		const uint32_t bits = coded_bits(trial->instance, code, size);

		if (bits < 8 * size)
			return broke(trial, "coded_bits() is fewer than the source bits");
		if (bits < before || bits > protection->full_bits[code])
			return broke(trial, "coded_bits() must never fall as the size rises");
		if (bits != coded_bits(trial->receiver, code, size))
			return broke(trial,
				     "coded_bits() must be the same at both ends of the link");
		before = bits;
	}
	return 0;
}

static int check_same_codes(struct trial *trial, const struct protection *sent)
{
	struct protection seen;
	bool same;

	if (protection_init(&seen, trial->receiver, NULL, trial->error) < 0)
		return must(trial, "a receiver must accept whatever a sender does");
	same = seen.code_count >= sent->code_count;
	for (uint32_t code = 0; code < sent->code_count; code++)
		same = same && seen.codes[code].packet_size == sent->codes[code].packet_size;
	return same ? 0 : broke(trial, "code() must list the same codes at both ends of the link");
}

/* One that pads even a few bytes to more than a quick check can decode. */
static bool is_long_block_code(struct trial *trial, const struct protection *protection,
			       uint32_t code)
{
	return !trial->shape &&
	       coded_bits(trial->instance, code, longest_size(trial, protection, code)) > MOST_BITS;
}

static void choose_packet(struct trial *trial, const struct protection *protection,
			  struct wm_packet *packet, bool is_long)
{
	uint32_t longest;

	if (!trial->shape) {
		packet->code = packet->lane % 2 ? protection->code_count - 1 : 0;
		packet->size = is_long ? longest_size(trial, protection, packet->code) : 1;
		return;
	}
	packet->code = trial_random(trial) % protection->code_count;
	packet->picture = trial_random(trial) >> 8;
	longest = MIN(longest_size(trial, protection, packet->code),
		      is_long ? AUDIT_SIZE : SHORT_SIZE);
	packet->size = packet->lane ? trial_between(trial, 1, longest) : longest;
}

static int encode(struct trial *trial, const struct protection *protection, struct batch *batch)
{
	batch->count = trial->shape ? 2 * trial->shape->frames : QUICK_PACKETS;
	batch->source = trial_noise(trial, AUDIT_SIZE + batch->count);
	batch->packets = TRIAL_LIST(trial, struct wm_packet, batch->count);
	for (uint32_t i = 0; i < batch->count; i++) {
		struct wm_packet *packet = batch->packets[i];

		packet->lane = i;
		choose_packet(trial, protection, packet, i < batch->count / 2);
		packet->coded_bits = coded_bits(trial->instance, packet->code, packet->size);
		packet->data = trial_copy(trial, batch->source + i, packet->size);
		packet->bits = trial_noise(trial, coded_size(packet));
	}
	return TRY(trial, fec, encode, batch->packets, batch->count);
}

static int check_bits(struct trial *trial, struct batch *batch)
{
	const struct wm_packet *last = batch->packets[batch->count - 1];
	struct wm_packet alone = *last;

	for (uint32_t i = 0; i < batch->count; i++) {
		const struct wm_packet *packet = batch->packets[i];

		for (uint32_t bit = packet->coded_bits; bit % 8; bit++)
			if (bit_at(packet->bits, bit))
				return broke(trial, "encode() must pad the coded bits with zeros");
		trial_record(trial, packet->bits, coded_size(packet));
	}
	alone.bits = trial_noise(trial, coded_size(&alone));
	if (TRY(trial, fec, encode, (struct wm_packet *[]){ &alone }, 1) < 0)
		return trial->error->code;
	if (memcmp(alone.bits, last->bits, coded_size(&alone)) != 0)
		return broke(trial, "encode() made other bits of a packet outside its batch");
	return 0;
}

static int decode(struct trial *trial, struct wm_packet *const *packets, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		trial_randomize(trial, packets[i]->data, packets[i]->size);
		packets[i]->intact = 0;
	}
	if (TRY_RECEIVER(trial, fec, decode, packets, count) < 0)
		return must(trial, "decode() must succeed on any input");
	for (uint32_t i = 0; i < count; i++) {
		trial_record(trial, packets[i]->data, packets[i]->size);
		trial_record(trial, &packets[i]->intact, sizeof(packets[i]->intact));
	}
	return 0;
}

static int check_round_trip(struct trial *trial, struct batch *batch)
{
	if (decode(trial, batch->packets, batch->count) < 0)
		return trial->error->code;
	for (uint32_t i = 0; i < batch->count; i++) {
		const struct wm_packet *packet = batch->packets[i];

		if (packet->intact != 1 ||
		    memcmp(packet->data, batch->source + i, packet->size) != 0)
			return broke(trial, "decode() must give an undamaged packet back intact%s",
				     packet->soft ? " from soft values" : "");
	}
	return 0;
}

static int check_soft_round_trip(struct trial *trial, struct batch *batch)
{
	for (uint32_t i = 0; i < batch->count; i++) {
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
	const struct wm_siso_ops *siso = instance_extension(trial->receiver, WM_EXTENSION_SISO);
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
	trial->callback = "wm_siso_ops.decode";
	r = INSIDE(trial->receiver,
		   siso->decode(trial->receiver->self, (struct wm_siso_packet *[]){ &packet }, 1));
	if (instance_result(trial->receiver, r, trial->error) < 0)
		return must(trial, "the soft decoder must succeed on any values");
	for (uint32_t i = 0; i < bits; i++)
		if ((bit_at(batch->source, i) ? -packet.extrinsic[i] : packet.extrinsic[i]) <= 0)
			return broke(trial, "the soft output of an undamaged packet must be "
					    "positive for a 0 and negative for a 1");
	trial_record(trial, packet.extrinsic, bits * sizeof(int16_t));
	return 0;
}

/* What it makes of them is up to it, but goes on record. */
static int check_few_errors(struct trial *trial, struct batch *batch)
{
	if (!trial->shape)
		return 0;
	for (uint32_t i = 0; i < batch->count; i++) {
		struct wm_packet *packet = batch->packets[i];

		for (uint32_t done = 0; done < packet->coded_bits; done += BITS_AN_ERROR) {
			const uint32_t bit = trial_random(trial) % packet->coded_bits;

			packet->bits[bit / 8] ^= 0x80 >> bit % 8;
		}
		packet->soft = NULL;
	}
	return decode(trial, batch->packets, batch->count);
}

/* The short packets only, since a decoder tries its hardest on noise. In an audit every other one
 * has soft values. */
static int check_random_bits(struct trial *trial, struct batch *batch)
{
	struct wm_packet **packets = batch->packets + batch->count / 2;

	for (uint32_t i = 0; i < batch->count / 2; i++) {
		int8_t *soft = trial_noise(trial, packets[i]->coded_bits);

		memset(packets[i]->bits, 0, coded_size(packets[i]));
		for (uint32_t bit = 0; bit < packets[i]->coded_bits; bit++) {
			soft[bit] = MAX(soft[bit], -INT8_MAX);
			packets[i]->bits[bit / 8] |= (soft[bit] & 0x80) >> bit % 8;
		}
		packets[i]->soft = trial->shape && i % 2 ? soft : NULL;
	}
	return decode(trial, packets, batch->count / 2);
}

int check_fec(struct trial *trial)
{
	static int (*const checks[])(struct trial *, struct batch *) = {
		check_bits,	   check_round_trip, check_soft_round_trip,
		check_soft_output, check_few_errors, check_random_bits,
	};
	struct protection protection;
	struct batch batch;
	int r = protection_init(&protection, trial->instance, NULL, trial->error);

	if (r >= 0)
		r = check_same_codes(trial, &protection);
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
