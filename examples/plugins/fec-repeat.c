/* An FEC that sends each packet and its CRC once, three times or five times, and lets the copies
 * vote on every bit. It has no failure(), so the host measures each code for the allocator.
 *
 *   wavemendctl simulate clip.y4m --plugin-dir . --fec repeat --channel bsc:ber=0.005 */
#include <stdio.h>
#include <string.h>
#include <wavemend/fec.h>

#define CODES	    3
#define PACKET_SIZE 32
#define CHECK_SIZE  2

static uint32_t copies_of(uint32_t code)
{
	return 2 * code + 1;
}

static uint16_t crc16(const uint8_t *data, uint32_t size)
{
	uint16_t crc = 0xffff;

	for (uint32_t i = 0; i < size; i++) {
		crc ^= data[i] << 8;
		for (int bit = 0; bit < 8; bit++)
			crc = crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0);
	}
	return crc;
}

static int32_t describe(void *self, uint32_t index, struct wm_code *code)
{
	(void)self;
	if (index >= CODES)
		return -ENOENT;
	code->packet_size = PACKET_SIZE;
	snprintf(code->name, sizeof(code->name), "1/%u", copies_of(index));
	return 0;
}

static uint32_t coded_bits(void *self, uint32_t code, uint32_t size)
{
	(void)self;
	return 8 * (size + CHECK_SIZE) * copies_of(code);
}

static int32_t encode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	(void)self;
	for (uint32_t i = 0; i < count; i++) {
		const struct wm_packet *packet = packets[i];
		const uint16_t crc = crc16(packet->data, packet->size);
		uint8_t *copy = packet->bits;

		for (uint32_t k = 0; k < copies_of(packet->code); k++) {
			memcpy(copy, packet->data, packet->size);
			copy += packet->size;
			*copy++ = crc >> 8;
			*copy++ = crc & 0xff;
		}
	}
	return 0;
}

/* Positive for a 0. Soft values, if the link gives them, let a sure copy outvote doubtful ones. */
static int evidence(const struct wm_packet *packet, uint32_t bit)
{
	if (packet->soft)
		return packet->soft[bit];
	return packet->bits[bit / 8] & 0x80 >> bit % 8 ? -1 : 1;
}

static uint8_t elect_byte(const struct wm_packet *packet, uint32_t index)
{
	const uint32_t copy_bits = 8 * (packet->size + CHECK_SIZE);
	uint8_t byte = 0;

	for (uint32_t bit = 8 * index; bit < 8 * index + 8; bit++) {
		int votes = 0;

		for (uint32_t at = bit; at < packet->coded_bits; at += copy_bits)
			votes += evidence(packet, at);
		byte = byte << 1 | (votes < 0);
	}
	return byte;
}

static void decode_packet(void *context, uint32_t index, uint32_t thread)
{
	struct wm_packet *packet = ((struct wm_packet *const *)context)[index];
	const uint16_t crc =
		elect_byte(packet, packet->size) << 8 | elect_byte(packet, packet->size + 1);

	(void)thread;
	for (uint32_t i = 0; i < packet->size; i++)
		packet->data[i] = elect_byte(packet, i);
	packet->intact = crc == crc16(packet->data, packet->size);
}

/* Without a create(), `self` is the host. */
static int32_t decode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	const struct wm_host *host = self;

	host->parallel_for(host, decode_packet, (void *)packets, count);
	return 0;
}

static const struct wm_fec_ops ops = {
	.struct_size = sizeof(ops),
	.code = describe,
	.coded_bits = coded_bits,
	.encode = encode,
	.decode = decode,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_FEC,
	.name = "repeat",
	.driver = "repeat-example",
	.summary = "Repeats each packet, and lets the copies vote",
	.revision = 1,
	.ops = &ops,
};

WM_MODULE(&algorithm);
