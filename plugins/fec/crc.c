/* Error detection alone: each packet is sent as it is, followed by a check. */
#include "common/crc.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/failure.h"
#include "common/packets.h"

enum {
	PARAM_BITS,
	PARAM_PACKET
};

static const struct wm_param params[] = {
	[PARAM_BITS] = WM_INT_PARAM("bits", WM_SCOPE_FORMAT, "32", 0, 32,
				    "length of the check: 0 (none), 16 or 32 (CRC-32C)"),
	[PARAM_PACKET] = WM_INT_PARAM("packet", WM_SCOPE_FORMAT, "10528", 8, 1 << 20,
				      "source bits in a packet, a multiple of 8"),
};

struct checker {
	uint32_t packet_size;
	struct crc crc;
};

static int32_t checker_code(void *self, uint32_t index, struct wm_code *code)
{
	const struct checker *checker = self;

	if (index > 0)
		return -ENOENT;
	code->packet_size = checker->packet_size;
	snprintf(code->name, sizeof(code->name), "1/1");
	return 0;
}

static uint32_t checker_coded_bits(void *self, UNUSED uint32_t code, uint32_t size)
{
	const struct checker *checker = self;

	return 8 * (size + checker->crc.size);
}

/* Any wrong bit spoils the packet, whether or not a check notices. */
static double checker_failure(void *self, uint32_t code, uint32_t size,
			      const struct wm_conditions *conditions)
{
	const uint32_t bits = checker_coded_bits(self, code, size);

	if (conditions->ber <= 0)
		return 0;
	if (conditions->burst_ber > 0)
		return failure_in_bursts(conditions, bits, conditions->burst_ber);
	return failure_from_hazard(-log1p(-conditions->ber) * bits);
}

/* Both directions run at the speed of memory, so threads would only add their own cost. */
static int32_t checker_encode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	const struct checker *checker = self;

	for (uint32_t i = 0; i < count; i++) {
		memcpy(packets[i]->bits, packets[i]->data, packets[i]->size);
		crc_append(&checker->crc, packets[i]->bits, packets[i]->size);
	}
	return 0;
}

static int32_t checker_decode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	const struct checker *checker = self;

	for (uint32_t i = 0; i < count; i++) {
		memcpy(packets[i]->data, packets[i]->bits, packets[i]->size);
		packets[i]->intact = crc_verify(&checker->crc, packets[i]->bits, packets[i]->size);
	}
	return 0;
}

static int32_t checker_create(const struct wm_host *host, const struct wm_value *values,
			      void **self)
{
	const int bits = (int)values[PARAM_BITS].integer;
	const int32_t r = packet_check_bits(host, values[PARAM_PACKET].integer);
	struct checker *checker;

	if (r < 0)
		return r;
	if (bits % 16)
		return host->fail(host, -EINVAL, "bits=%d is not one of 0, 16, 32", bits);
	checker = malloc(sizeof(*checker));
	if (!checker)
		return out_of_memory(host);
	checker->packet_size = values[PARAM_PACKET].integer / 8;
	crc_init(&checker->crc, bits, host->cpu);
	*self = checker;
	return 0;
}

static const struct wm_fec_ops ops = {
	.struct_size = sizeof(ops),
	.code = checker_code,
	.coded_bits = checker_coded_bits,
	.failure = checker_failure,
	.encode = checker_encode,
	.decode = checker_decode,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_FEC,
	.name = "crc",
	.driver = SHIPPED_DRIVER("crc"),
	.summary = "Detects bit errors with a CRC and corrects none",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = checker_create,
	.destroy = free,
};

WM_MODULE(&algorithm);
