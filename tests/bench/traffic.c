/* Makes noisy blocks, and checks what decoders make of them. */
#include "tests/bench/traffic.h"

#include <string.h>

#include "common/random.h"
#include "link/bits.h"
#include "tests/bench/bench.h"
#include "tests/bench/rig.h"

uint8_t *random_bits(size_t count)
{
	uint8_t *bits = allocate(count, 1);
	uint64_t state = 1;

	for (size_t i = 0; i < count; i++)
		bits[i] = random_next(&state) & 1;
	return bits;
}

/* The channel is symmetric, so a 1 arrives as a 0 does, negated. */
int8_t *transmit(const uint8_t *bits, size_t count, double esn0)
{
	struct instance *awgn = rig_plugin(WM_KIND_CHANNEL, text("awgn:ebn0=%g", esn0));
	struct wm_channel_state state = { sizeof(state), .seed = 1, .code_rate = 1 };
	const uint32_t size = DIV_UP(count, 8);
	AUTO_FREE uint8_t *zeros = allocate(size, 1);
	struct wm_link_frame frame = { sizeof(frame), size, zeros, allocate(size, 8), 0 };
	struct wm_link_frame *const frames[] = { &frame };
	struct error error;

	MUST(CALL(&error, channel, awgn, damage, &state, frames, 1));
	for (size_t i = 0; i < count; i++)
		frame.soft[i] = bits[i] ? -frame.soft[i] : frame.soft[i];
	return frame.soft;
}

static struct wm_packet *make_packet(const struct traffic *traffic, uint32_t index)
{
	const uint32_t bits =
		OPS(fec, traffic->fec)->coded_bits(traffic->fec->self, 0, traffic->size);
	const uint8_t *sent = traffic->sent + (size_t)8 * traffic->size * index;
	struct wm_packet *packet = allocate(1, sizeof(*packet));

	*packet = (struct wm_packet){ .struct_size = sizeof(*packet),
				      .size = traffic->size,
				      .coded_bits = bits,
				      .lane = index,
				      .data = allocate(traffic->size, 1),
				      .bits = allocate(DIV_UP(bits, 8), 1) };
	for (uint32_t i = 0; i < 8 * traffic->size; i++)
		packet->data[i / 8] |= sent[i] << (7 - i % 8);
	return packet;
}

/* Leaves in the packets only what a receiver would have. */
static void damage(const struct traffic *traffic, double esn0)
{
	const size_t pitch = 8 * (size_t)DIV_UP(traffic->packets[0]->coded_bits, 8);
	AUTO_FREE uint8_t *bits = allocate(traffic->count, pitch);
	const int8_t *soft;

	for (size_t i = 0; i < traffic->count * pitch; i++)
		bits[i] = bit_at(traffic->packets[i / pitch]->bits, i % pitch);
	soft = transmit(bits, traffic->count * pitch, esn0);
	for (size_t i = 0; i < traffic->count; i++) {
		struct wm_packet *packet = traffic->packets[i];

		packet->soft = soft + i * pitch;
		bits_harden(packet->bits, packet->soft, pitch / 8);
		memset(packet->data, 0, packet->size);
	}
}

struct traffic traffic_make(const char *spec, uint32_t count, uint32_t size, double esn0)
{
	struct traffic traffic = { .fec = rig_plugin(WM_KIND_FEC, spec), .count = count };
	struct wm_code code = { .struct_size = sizeof(code) };
	struct error error;

	MUST(CALL(&error, fec, traffic.fec, code, 0, &code));
	traffic.size = size ? size : code.packet_size;
	traffic.sent = random_bits((size_t)8 * traffic.size * count);
	traffic.packets = allocate(count, sizeof(void *));
	for (uint32_t i = 0; i < count; i++)
		traffic.packets[i] = make_packet(&traffic, i);
	MUST(CALL(&error, fec, traffic.fec, encode, traffic.packets, count));
	damage(&traffic, esn0);
	return traffic;
}

void traffic_decode(void *context)
{
	const struct traffic *traffic = context;
	struct error error;

	MUST(CALL(&error, fec, traffic->fec, decode, traffic->packets, traffic->count));
}

uint8_t *traffic_decoded(const struct traffic *traffic)
{
	const size_t length = (size_t)8 * traffic->size;
	uint8_t *bits = allocate(traffic->count, length);

	for (size_t i = 0; i < traffic->count * length; i++)
		bits[i] = bit_at(traffic->packets[i / length]->data, i % length);
	return bits;
}

void check_bits(const char *decoder, const uint8_t *sent, const uint8_t *decoded, size_t count,
		double most)
{
	size_t wrong = 0;

	for (size_t i = 0; i < count; i++)
		wrong += sent[i] != decoded[i];
	if ((double)wrong > most * (double)count)
		errx(1, "%s got %zu of %zu bits wrong", decoder, wrong, count);
}
