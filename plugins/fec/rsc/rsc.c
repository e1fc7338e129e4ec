/* The interleaved rate-1/2 code of Hung, Lin, Lin and Yeh, "Iterative 3D-MRF based Decoder for
 * Uncompressed Wireless Video Transmission", with hard and soft output. */
#include <stdatomic.h>
#include <wavemend/plugin.h>

#include "common/scratch.h"
#include "fec/rsc/failure.h"
#include "fec/rsc/trellis.h"

#define PACKET_SIZE (1u << 18) /* holds a bit plane of 1920x1088 */

/* Hard decisions get a value so large that decode() finds the nearest codeword. */
#define HARD_VALUE (8 * WM_SOFT_ONE)

/* One thread's memory. */
struct workspace {
	struct scratch block;
	struct scratch soft;
};

struct rsc {
	const struct wm_host *host;
	uint64_t seed;
	struct workspace workspaces[];
};

struct batch {
	struct rsc *rsc;
	struct wm_packet *const *packets;
	struct wm_siso_packet *const *siso_packets;
	atomic_bool starved;
};

/* A packet in a thread's memory. */
struct block {
	struct row *rows;
	int16_t *beliefs; /* in the packet's order, padded to fill the rows */
	uint32_t *order;
	uint32_t steps;
};

static uint32_t step_count(uint32_t size)
{
	return DIV_UP(size, STRANDS / 8);
}

static uint32_t rsc_coded_bits(UNUSED void *self, UNUSED uint32_t code, uint32_t size)
{
	return (step_count(size) + TAIL_STEPS) * STEP_BITS;
}

static bool block_open(struct block *block, struct batch *batch, const struct wm_packet *packet,
		       uint32_t thread)
{
	const size_t steps = step_count(packet->size);

	block->rows = scratch_reserve(&batch->rsc->workspaces[thread].block, steps,
				      2 * sizeof(struct row) + sizeof(*block->order));
	if (!block->rows) {
		batch->starved = true;
		return false;
	}
	block->beliefs = (int16_t *)(block->rows + steps);
	block->order = (uint32_t *)(block->rows + 2 * steps);
	block->steps = steps;
	for (size_t i = 8 * (size_t)packet->size; i < steps * STRANDS; i++)
		block->beliefs[i] = INT16_MAX; /* the padding is zeros */
	interleaver_draw(batch->rsc->seed, packet, steps, block->order);
	return true;
}

static void block_decode(const struct block *block, uint32_t cpu, const int8_t *soft,
			 const int16_t *prior, int16_t *extrinsic)
{
	rows_from_bits(block->rows, prior, block->steps);
	trellis_decode(cpu, soft, block->order, block->steps, block->rows);
	rows_to_bits(block->rows, extrinsic, block->steps);
}

static void unpack_beliefs(const uint8_t *bytes, size_t size, int16_t *beliefs)
{
	static const uint16_t masks[8] = { 128, 64, 32, 16, 8, 4, 2, 1 };

	for (size_t i = 0; i < size; i++) {
		const uint16_t byte = bytes[i];

		SIMD
		for (size_t bit = 0; bit < 8; bit++)
			beliefs[8 * i + bit] = byte & masks[bit] ? -1 : 0;
	}
}

static void pack_beliefs(const int16_t *beliefs, size_t size, uint8_t *bytes)
{
	SIMD
	for (size_t i = 0; i < size; i++) {
		uint16_t byte = 0;

#pragma GCC unroll 8
		for (size_t bit = 0; bit < 8; bit++)
			byte = byte << 1 | (uint16_t)beliefs[8 * i + bit] >> 15;
		bytes[i] = byte;
	}
}

static const int8_t *soft_values(struct workspace *workspace, const struct wm_packet *packet)
{
	const size_t bits = rsc_coded_bits(NULL, 0, packet->size);
	int8_t *soft;

	if (packet->soft)
		return packet->soft;
	soft = scratch_reserve(&workspace->soft, bits, sizeof(*soft));
	for (size_t i = 0; soft && i < bits / 8; i++) {
		static const uint8_t masks[8] = { 128, 64, 32, 16, 8, 4, 2, 1 };
		const uint8_t byte = packet->bits[i];

		SIMD
		for (size_t bit = 0; bit < 8; bit++)
			soft[8 * i + bit] = byte & masks[bit] ? -HARD_VALUE : HARD_VALUE;
	}
	return soft;
}

static void encode_packet(void *context, uint32_t index, uint32_t thread)
{
	struct batch *batch = context;
	struct wm_packet *packet = batch->packets[index];
	struct block block;

	if (!block_open(&block, batch, packet, thread))
		return;
	unpack_beliefs(packet->data, packet->size, block.beliefs);
	rows_from_bits(block.rows, block.beliefs, block.steps);
	trellis_encode(block.rows, block.order, block.steps, packet->bits);
}
SIMD_TASK(encode_packet)

static void decode_packet(void *context, uint32_t index, uint32_t thread)
{
	struct batch *batch = context;
	struct wm_packet *packet = batch->packets[index];
	const int8_t *soft = soft_values(&batch->rsc->workspaces[thread], packet);
	struct block block;

	if (!soft || !block_open(&block, batch, packet, thread)) {
		batch->starved = true;
		return;
	}
	memset(block.beliefs, 0, 8 * sizeof(*block.beliefs) * packet->size);
	block_decode(&block, batch->rsc->host->cpu, soft, block.beliefs, block.beliefs);
	pack_beliefs(block.beliefs, packet->size, packet->data);
	packet->intact = 1;
}
SIMD_TASK(decode_packet)

static void siso_packet(void *context, uint32_t index, uint32_t thread)
{
	struct batch *batch = context;
	const struct wm_siso_packet *siso = batch->siso_packets[index];
	const struct wm_packet *packet = siso->packet;
	const size_t size = 8 * sizeof(int16_t) * packet->size;
	const uint32_t cpu = batch->rsc->host->cpu;
	struct block block;

	if (!block_open(&block, batch, packet, thread))
		return;
	if (size == block.steps * sizeof(struct row)) {
		block_decode(&block, cpu, packet->soft, siso->prior, siso->extrinsic);
		return;
	}
	memcpy(block.beliefs, siso->prior, size);
	block_decode(&block, cpu, packet->soft, block.beliefs, block.beliefs);
	memcpy(siso->extrinsic, block.beliefs, size);
}
SIMD_TASK(siso_packet)

static int32_t batch_run(struct batch *batch, wm_task_fn *task, uint32_t count)
{
	const struct wm_host *host = batch->rsc->host;

	host->parallel_for(host, task, batch, count);
	return batch->starved ? out_of_memory(host) : 0;
}

static int32_t rsc_encode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	struct batch batch = { .rsc = self, .packets = packets };

	return batch_run(&batch, SIMD_PICK(batch.rsc->host, encode_packet), count);
}

static int32_t rsc_decode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	struct batch batch = { .rsc = self, .packets = packets };

	return batch_run(&batch, SIMD_PICK(batch.rsc->host, decode_packet), count);
}

static int32_t rsc_siso(void *self, struct wm_siso_packet *const *packets, uint32_t count)
{
	struct batch batch = { .rsc = self, .siso_packets = packets };

	return batch_run(&batch, SIMD_PICK(batch.rsc->host, siso_packet), count);
}

static int32_t rsc_code(UNUSED void *self, uint32_t index, struct wm_code *code)
{
	if (index > 0)
		return -ENOENT;
	code->packet_size = PACKET_SIZE;
	strcpy(code->name, "1/2");
	return 0;
}

static double rsc_failure(UNUSED void *self, UNUSED uint32_t code, uint32_t size,
			  const struct wm_conditions *conditions)
{
	return failure_probability(8.0 * size, conditions);
}

static int32_t rsc_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct rsc *rsc = calloc(1, sizeof(*rsc) + host->threads * sizeof(struct workspace));

	if (!rsc)
		return out_of_memory(host);
	rsc->host = host;
	rsc->seed = values[0].integer;
	*self = rsc;
	return 0;
}

static void rsc_destroy(void *self)
{
	struct rsc *rsc = self;

	for (uint32_t i = 0; i < rsc->host->threads; i++) {
		scratch_release(&rsc->workspaces[i].block);
		scratch_release(&rsc->workspaces[i].soft);
	}
	free(rsc);
}

static const void *rsc_extension(const char *id)
{
	static const struct wm_siso_ops siso_ops = { sizeof(siso_ops), rsc_siso };

	return strcmp(id, WM_EXTENSION_SISO) == 0 ? &siso_ops : NULL;
}

static const struct wm_param rsc_params[] = {
	WM_INT_PARAM("seed", WM_SCOPE_FORMAT, "1", 0, UINT32_MAX, "chooses the interleavers"),
};

static const struct wm_fec_ops rsc_ops = {
	.struct_size = sizeof(rsc_ops),
	.code = rsc_code,
	.coded_bits = rsc_coded_bits,
	.failure = rsc_failure,
	.encode = rsc_encode,
	.decode = rsc_decode,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_FEC,
	.name = "rsc",
	.driver = SHIPPED_DRIVER("rsc"),
	.summary = "Interleaved rate-1/2 recursive systematic code with soft output and no check",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_SOFT_OUTPUT,
	.params = rsc_params,
	.param_count = ARRAY_SIZE(rsc_params),
	.ops = &rsc_ops,
	.create = rsc_create,
	.destroy = rsc_destroy,
	.extension = rsc_extension,
};

WM_MODULE(&algorithm);
