/* Makes, damages and decodes single packets. */
#include "fixture.h"

#include "common/packing.h"

static void *allocate(size_t size)
{
	void *memory = malloc(size);

	cr_assert_not_null(memory);
	return memset(memory, 0xa5, size);
}

struct wm_packet *packet_encoded(struct instance *fec, uint32_t code, const void *data,
				 uint32_t size)
{
	const uint32_t coded_bits = OPS(fec, fec)->coded_bits(fec->self, code, size);
	struct wm_packet *packet = allocate(sizeof(*packet));
	struct error error;

	*packet = (struct wm_packet){
		.struct_size = sizeof(*packet),
		.code = code,
		.size = size,
		.coded_bits = coded_bits,
		.data = memcpy(allocate(size), data, size),
		.bits = allocate(DIV_UP(coded_bits, 8)),
	};
	assert_ok(CALL(&error, fec, fec, encode, &packet, 1));
	return packet;
}

struct wm_packet *packet_random(struct instance *fec, uint32_t code, uint32_t size,
				uint64_t *random)
{
	AUTO_FREE uint8_t *data = allocate(size);

	test_random_bytes(random, data, size);
	return packet_encoded(fec, code, data, size);
}

void packet_free(struct wm_packet *packet)
{
	free(packet->data);
	free(packet->bits);
	free((void *)packet->soft);
	free(packet);
}

int8_t *packet_soften(struct wm_packet *packet, int magnitude)
{
	int8_t *soft = allocate(packet->coded_bits);

	for (uint32_t i = 0; i < packet->coded_bits; i++)
		soft[i] = (int8_t)(packed_bit(packet->bits, i) ? -magnitude : magnitude);
	packet->soft = soft;
	return soft;
}

void packet_harden(struct wm_packet *packet)
{
	for (uint32_t i = 0; i < packet->coded_bits; i++)
		if (packed_bit(packet->bits, i) != (packet->soft[i] < 0))
			packed_flip(packet->bits, i);
}

void packets_decode(struct instance *fec, struct wm_packet *const *packets, uint32_t count)
{
	struct error error;

	for (uint32_t i = 0; i < count; i++) {
		memset(packets[i]->data, 0xa5, packets[i]->size);
		packets[i]->intact = 2;
	}
	assert_ok(CALL(&error, fec, fec, decode, packets, count));
	for (uint32_t i = 0; i < count; i++)
		cr_assert_leq(packets[i]->intact, 1);
}

bool packet_survives(struct instance *fec, struct wm_packet *packet)
{
	AUTO_FREE uint8_t *sent = memcpy(allocate(packet->size), packet->data, packet->size);

	packets_decode(fec, &packet, 1);
	return packet->intact && !memcmp(sent, packet->data, packet->size);
}

void assert_refused(const char *spec, const char *complaint)
{
	struct instance *fec;
	struct error error;

	cr_assert_eq(test_plugin_try(WM_KIND_FEC, spec, 0, 1, NULL, &fec, &error), ERROR_OPTION);
	cr_assert_not_null(strstr(error.message, complaint), "%s", error.message);
}
