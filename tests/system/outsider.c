/* A third party's FEC: repetition codes with a checksum, and no idea how often they fail. */
#include <stdio.h>
#include <string.h>
#include <wavemend/plugin.h>

#include "common/common.h"

#define PACKET_SIZE 60
#define CHECK_SIZE  4
#define CODES	    3

static uint32_t copies_of(uint32_t code)
{
	return 2 * code + 1;
}

/* FNV-1a. */
static void make_check(const uint8_t *data, uint32_t size, uint8_t check[CHECK_SIZE])
{
	uint32_t hash = 2166136261;

	for (uint32_t i = 0; i < size; i++)
		hash = (hash ^ data[i]) * 16777619;
	for (uint32_t i = 0; i < CHECK_SIZE; i++)
		check[i] = hash >> 8 * i;
}

static int32_t outsider_code(UNUSED void *self, uint32_t index, struct wm_code *code)
{
	if (index >= CODES)
		return -ENOENT;
	code->packet_size = PACKET_SIZE;
	snprintf(code->name, sizeof(code->name), "1/%u", copies_of(index));
	return 0;
}

static uint32_t outsider_coded_bits(UNUSED void *self, uint32_t code, uint32_t size)
{
	return 8 * (size + CHECK_SIZE) * copies_of(code);
}

static int32_t outsider_encode(UNUSED void *self, struct wm_packet *const *packets, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		const struct wm_packet *packet = packets[i];
		const size_t size = packet->size + CHECK_SIZE;

		memcpy(packet->bits, packet->data, packet->size);
		make_check(packet->data, packet->size, packet->bits + packet->size);
		for (uint32_t copy = 1; copy < copies_of(packet->code); copy++)
			memcpy(packet->bits + copy * size, packet->bits, size);
	}
	return 0;
}

static uint8_t vote(const struct wm_packet *packet, uint32_t at)
{
	uint8_t byte = 0;

	for (uint32_t bit = 0; bit < 8; bit++) {
		uint32_t ones = 0;

		for (uint32_t copy = 0; copy < copies_of(packet->code); copy++)
			ones += packet->bits[copy * (packet->size + CHECK_SIZE) + at] >> bit & 1;
		byte |= (ones > packet->code) << bit;
	}
	return byte;
}

static int32_t outsider_decode(UNUSED void *self, struct wm_packet *const *packets, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		struct wm_packet *packet = packets[i];
		uint8_t check[CHECK_SIZE];

		for (uint32_t at = 0; at < packet->size; at++)
			packet->data[at] = vote(packet, at);
		make_check(packet->data, packet->size, check);
		packet->intact = 1;
		for (uint32_t at = 0; at < CHECK_SIZE; at++)
			packet->intact &= vote(packet, packet->size + at) == check[at];
	}
	return 0;
}

static const struct wm_fec_ops outsider_ops = {
	.struct_size = sizeof(outsider_ops),
	.code = outsider_code,
	.coded_bits = outsider_coded_bits,
	.encode = outsider_encode,
	.decode = outsider_decode,
};

static const struct wm_algorithm outsider = {
	.struct_size = sizeof(outsider),
	.kind = WM_KIND_FEC,
	.name = "outsider",
	.driver = "outsider",
	.summary = "Repetition codes, for the tests",
	.revision = 1,
	.ops = &outsider_ops,
};

WM_MODULE(&outsider);
