/* Rate-compatible punctured convolutional codes with a CRC and list decoding, as in Cho and
 * Pearlman, "Embedded Video Compression with Error Resilience and Error Concealment". */
#include <stdio.h>

#include "common/packets.h"
#include "decoder.h"
#include "predict.h"

#define RATE_AUTO CODES

/* Source bytes in a thread's share of a batch: enough to fill the lanes and hide the hand-over. */
#define TASK_SIZE 8192

enum {
	PARAM_RATE,
	PARAM_PACKET,
	PARAM_LIST
};

static const char *const rates[] = { "8/9",  "4/5",  "2/3", "4/7",  "1/2", "4/9",
				     "4/10", "4/11", "1/3", "auto", NULL };

static const struct wm_param params[] = {
	[PARAM_RATE] = WM_CHOICE_PARAM("rate", WM_SCOPE_FORMAT, "2/3", rates,
				       "code rate; auto lets the allocator choose for each packet"),
	[PARAM_PACKET] = WM_INT_PARAM("packet", WM_SCOPE_FORMAT, "200", 8, 8 * (MAX_MESSAGE - 4),
				      "source bits in a packet, a multiple of 8"),
	[PARAM_LIST] = WM_INT_PARAM("list", WM_SCOPE_DECODER, "100", 1, 1000,
				    "most paths to try against the CRC; 1 is plain Viterbi"),
};

struct rcpc {
	const struct wm_host *host;
	uint32_t first_rate; /* of code 0 */
	uint32_t code_count;
	uint32_t packet_size;
	struct scheme scheme;
	struct decoder decoders[]; /* one for each thread */
};

struct batch {
	struct rcpc *rcpc;
	struct wm_packet *const *packets;
	uint32_t count;
	uint32_t share;	  /* packets for each task */
	uint32_t largest; /* source bytes */
};

static int32_t rcpc_code(void *self, uint32_t index, struct wm_code *code)
{
	const struct rcpc *rcpc = self;

	if (index >= rcpc->code_count)
		return -ENOENT;
	code->packet_size = rcpc->packet_size;
	snprintf(code->name, sizeof(code->name), "%s", rates[rcpc->first_rate + index]);
	return 0;
}

static uint32_t rcpc_coded_bits(void *self, uint32_t code, uint32_t size)
{
	const struct rcpc *rcpc = self;

	if (code >= rcpc->code_count)
		return 0;
	return code_bits(&rcpc->scheme.codes[code], size + rcpc->scheme.crc.size);
}

static double rcpc_failure(void *self, uint32_t code, uint32_t size,
			   const struct wm_conditions *conditions)
{
	const struct rcpc *rcpc = self;
	const struct prediction packet = {
		.rate = rcpc->first_rate + code,
		.message_size = size + rcpc->scheme.crc.size,
		.coded_bits = rcpc_coded_bits(self, code, size),
		.list_length = rcpc->scheme.list_length,
	};

	return code < rcpc->code_count ? predict_failure(&packet, conditions) : -1;
}

static int32_t refuse_packet(const struct rcpc *rcpc)
{
	rcpc->host->fail(rcpc->host, -EINVAL,
			 "a packet has a code or a size that these settings do not offer");
	return -EINVAL;
}

static int32_t batch_init(struct batch *batch, struct rcpc *rcpc, struct wm_packet *const *packets,
			  uint32_t count)
{
	uint32_t largest = 1;

	*batch = (struct batch){ .rcpc = rcpc, .packets = packets, .count = count };
	for (uint32_t i = 0; i < count; i++) {
		const struct wm_packet *packet = packets[i];

		if (packet->code >= rcpc->code_count || packet->size > rcpc->packet_size ||
		    packet->coded_bits != rcpc_coded_bits(rcpc, packet->code, packet->size))
			return refuse_packet(rcpc);
		largest = MAX(largest, packet->size);
	}
	batch->largest = largest;
	batch->share = DIV_UP(TASK_SIZE, largest * LANES) * LANES;
	return 0;
}

static void batch_run(struct batch *batch, wm_task_fn *task)
{
	const struct wm_host *host = batch->rcpc->host;

	host->parallel_for(host, task, batch, DIV_UP(batch->count, batch->share));
}

static void encode_share(void *context, uint32_t index, UNUSED uint32_t thread)
{
	const struct batch *batch = context;
	const struct scheme *scheme = &batch->rcpc->scheme;
	const uint32_t first = index * batch->share;
	uint8_t message[MAX_MESSAGE];

	for (uint32_t i = first; i < MIN(first + batch->share, batch->count); i++) {
		const struct wm_packet *packet = batch->packets[i];

		memcpy(message, packet->data, packet->size);
		crc_append(&scheme->crc, message, packet->size);
		code_encode(&scheme->codes[packet->code], message, packet->size + scheme->crc.size,
			    packet->bits);
	}
}

static int32_t rcpc_encode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	struct batch batch;

	if (batch_init(&batch, self, packets, count) < 0)
		return -EINVAL;
	batch_run(&batch, encode_share);
	return 0;
}

static void decode_share(void *context, uint32_t index, uint32_t thread)
{
	const struct batch *batch = context;
	const uint32_t first = index * batch->share;

	decoder_run(&batch->rcpc->decoders[thread], batch->packets + first,
		    MIN(batch->share, batch->count - first));
}

static int32_t rcpc_decode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	struct rcpc *rcpc = self;
	struct batch batch;

	if (batch_init(&batch, rcpc, packets, count) < 0)
		return -EINVAL;
	for (uint32_t i = 0; i < rcpc->host->threads; i++)
		if (!decoder_reserve(&rcpc->decoders[i], &rcpc->scheme, batch.largest))
			return out_of_memory(rcpc->host);
	batch_run(&batch, decode_share);
	return 0;
}

static void scheme_init(struct rcpc *rcpc, uint32_t list_length)
{
	struct scheme *scheme = &rcpc->scheme;
	const uint32_t cpu = rcpc->host->cpu;

	for (uint32_t i = 0; i < rcpc->code_count; i++)
		code_init(&scheme->codes[i], &puncturings[rcpc->first_rate + i]);
	crc_init(&scheme->crc, rcpc->packet_size <= CRC16_MAX_SIZE ? 16 : 32, cpu);
	scheme->list_length = list_length;
	scheme->viterbi = viterbi_select(cpu);
	scheme->margins = margins_select(cpu);
}

static int32_t rcpc_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	const uint32_t rate = values[PARAM_RATE].integer;
	const int32_t r = packet_check_bits(host, values[PARAM_PACKET].integer);
	struct rcpc *rcpc;

	if (r < 0)
		return r;
	rcpc = calloc(1, sizeof(*rcpc) + host->threads * sizeof(rcpc->decoders[0]));
	if (!rcpc)
		return out_of_memory(host);
	rcpc->host = host;
	rcpc->first_rate = rate == RATE_AUTO ? 0 : rate;
	rcpc->code_count = rate == RATE_AUTO ? CODES : 1;
	rcpc->packet_size = values[PARAM_PACKET].integer / 8;
	scheme_init(rcpc, values[PARAM_LIST].integer);
	*self = rcpc;
	return 0;
}

static void rcpc_destroy(void *self)
{
	struct rcpc *rcpc = self;

	for (uint32_t i = 0; i < rcpc->host->threads; i++)
		decoder_release(&rcpc->decoders[i]);
	free(rcpc);
}

static const struct wm_fec_ops ops = {
	.struct_size = sizeof(ops),
	.code = rcpc_code,
	.coded_bits = rcpc_coded_bits,
	.failure = rcpc_failure,
	.encode = rcpc_encode,
	.decode = rcpc_decode,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_FEC,
	.name = "rcpc",
	.driver = SHIPPED_DRIVER("rcpc"),
	.summary = "Punctured convolutional codes with a CRC and list Viterbi decoding",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = rcpc_create,
	.destroy = rcpc_destroy,
};

WM_MODULE(&algorithm);
