/* FEC decoders, hard, soft and soft-in soft-out, on codewords under any noise up to pure noise. */
#include <string.h>
#include <wavemend/mrf.h>

#include "link/bits.h"
#include "tests/fuzz/rig.h"

#define MAX_BATCH 40   /* more than any vector has lanes */
#define MAX_BYTES 1200 /* in a batch */

static struct wm_packet *make_packet(struct rig *rig, const struct protection *protection,
				     uint32_t most)
{
	struct wm_packet *packet = rig_alloc(rig, 1, sizeof(*packet));
	struct tape *tape = &rig->tape;

	*packet = (struct wm_packet){ .struct_size = sizeof(*packet) };
	packet->code = tape_number(tape, protection->code_count - 1);
	packet->size = MIN(protection->codes[packet->code].packet_size, most);
	if (tape_chance(tape, 2))
		packet->size = 1 + tape_magnitude(tape, packet->size - 1);
	packet->coded_bits = protection_packet_bits(protection, packet->code, packet->size);
	packet->lane = packet->picture = tape_magnitude(tape, PICTURE_MASK);
	packet->data = rig_alloc(rig, packet->size, 1);
	packet->bits = rig_alloc(rig, DIV_UP(packet->coded_bits, 8), 1);
	tape_samples(tape, packet->data, packet->size, 1);
	return packet;
}

/* Returns whether every value still has the sign that was sent. */
static bool add_noise(struct rig *rig, struct wm_packet *packet)
{
	const int signal = tape_number(&rig->tape, INT8_MAX);
	int8_t *soft = rig_alloc(rig, packet->coded_bits, 1);
	bool clean = true;

	tape_samples(&rig->tape, soft, packet->coded_bits, 1);
	for (uint32_t i = 0; i < packet->coded_bits; i++) {
		const bool sent = bit_at(packet->bits, i);
		const int value = soft[i] + (sent ? -signal : signal);

		soft[i] = (int8_t)MIN(MAX(value, -INT8_MAX), INT8_MAX);
		packet->bits[i / 8] ^= (sent != (value < 0)) << (7 - i % 8);
		clean &= value && sent == (value < 0);
	}
	packet->soft = soft;
	return clean;
}

static void decode_softly(struct rig *rig, struct wm_packet *const *packets, uint32_t count)
{
	struct instance *fec = rig->pipeline.stages[WM_KIND_FEC];
	const struct wm_siso_ops *siso = instance_extension(fec, WM_EXTENSION_SISO);
	struct wm_siso_packet requests[MAX_BATCH], *list[MAX_BATCH];

	if (!siso)
		return;
	for (uint32_t i = 0; i < count; i++) {
		const size_t bits = 8 * packets[i]->size;
		int16_t *prior = rig_alloc(rig, bits, sizeof(*prior));

		tape_samples(&rig->tape, prior, bits, sizeof(*prior));
		requests[i] = (struct wm_siso_packet){ sizeof(*requests), packets[i], prior,
						       rig_alloc(rig, bits, sizeof(*prior)) };
		list[i] = &requests[i];
	}
	require(siso->decode(fec->self, list, count) >= 0);
	for (uint32_t i = 0; i < count; i++)
		fwrite(requests[i].extrinsic, sizeof(int16_t), 8 * packets[i]->size, rig->out);
}

static void decode_batch(struct rig *rig, struct wm_packet *const *packets, uint32_t count)
{
	const uint8_t *expected[MAX_BATCH];
	struct error error;

	for (uint32_t i = 0; i < count; i++) {
		expected[i] = add_noise(rig, packets[i]) ? packets[i]->data : NULL;
		packets[i]->data = rig_alloc(rig, packets[i]->size, 1);
	}
	decode_softly(rig, packets, count);
	for (uint32_t i = 0; i < count; i++)
		if (tape_chance(&rig->tape, 2))
			packets[i]->soft = NULL;
	require_ok(CALL(&error, fec, rig->pipeline.stages[WM_KIND_FEC], decode, packets, count));
	for (uint32_t i = 0; i < count; i++) {
		const struct wm_packet *packet = packets[i];

		if (expected[i] && !packet->soft)
			require(packet->intact && !memcmp(packet->data, expected[i], packet->size));
		fputc((int)packet->intact, rig->out);
		fwrite(packet->data, 1, packet->size, rig->out);
	}
}

static bool decode(struct rig *rig)
{
	struct instance *fec = rig_pick(rig, WM_KIND_FEC);
	struct protection *protection = &rig->pipeline.protection;
	const uint32_t count = 1 + tape_magnitude(&rig->tape, MAX_BATCH - 1);
	struct wm_packet *packets[MAX_BATCH];
	struct error error;

	if (!fec)
		return false;
	require_ok(protection_init(protection, fec, NULL, &error));
	for (uint32_t i = 0; i < count; i++)
		packets[i] = make_packet(rig, protection, MAX_BYTES / count);
	require_ok(CALL(&error, fec, fec, encode, packets, count));
	decode_batch(rig, packets, count);
	return true;
}

static bool encode(struct rig *rig)
{
	return rig_pick(rig, WM_KIND_FEC) && rig_improvise(rig);
}

static bool run(struct tape tape)
{
	return rig_compare(tape, decode);
}

static void sow(uint32_t index, FILE *out)
{
	rig_sow(1u << WM_KIND_FEC, index, encode, out);
}

const struct fuzz_target fuzz_fec = { run, sow };
