/* Rate-compatible punctured turbo codes in channel packets of a fixed size, as in Wu, Bilgin and
 * Marcellin, "Joint Source/Channel Coding for Multiple Sources Transmission". */
#include <stdio.h>

#include "common/scratch.h"
#include "decoder.h"
#include "encoder.h"
#include "predict.h"

enum {
	PARAM_RATE,
	PARAM_STATES,
	PARAM_PACKET,
	PARAM_ITERATIONS
};

/* The single rates, weakest first, and then the sets. */
static const char *const rate_names[] = { "8/9",  "16/19", "4/5",  "16/21", "8/11", "2/3",
					  "4/7",  "1/2",   "4/9",  "8/19",  "2/5",  "8/21",
					  "4/11", "1/3",   "high", "low",   "auto", NULL };

/* Bit i stands for rate i. The first two are the paper's sets for error rates of 0.01 and 0.1. */
static const uint32_t rate_sets[] = { 1 << 0 | 1 << 2 | 1 << 4 | 1 << 5, 0x3f << 8,
				      (1 << RATES) - 1 };

_Static_assert(ARRAY_SIZE(rate_names) == RATES + ARRAY_SIZE(rate_sets) + 1, "each has a name");

static const char *const state_counts[] = { "8", "16", NULL };

static const struct wm_param params[] = {
	[PARAM_RATE] =
		WM_CHOICE_PARAM("rate", WM_SCOPE_FORMAT, "auto", rate_names,
				"code rate, or a set for the allocator to choose from: "
				"high is 8/9, 4/5, 8/11 and 2/3, low is 4/9 to 1/3, auto is all"),
	[PARAM_STATES] = WM_CHOICE_PARAM("states", WM_SCOPE_FORMAT, "16", state_counts,
					 "of each encoder; 8 decodes twice as fast, 16 fails less"),
	[PARAM_PACKET] = WM_INT_PARAM("packet", WM_SCOPE_FORMAT, "500", MIN_PACKET, MAX_PACKET,
				      "channel bytes in a packet"),
	[PARAM_ITERATIONS] = WM_INT_PARAM("iterations", WM_SCOPE_DECODER, "16", 1, 64,
					  "most iterations; decoding stops once the CRC passes"),
};

/* One thread's memory, reserved when it is first needed. */
struct workspace {
	struct interleaver interleaver;
	struct scratch decoder;
};

struct rcpt {
	const struct wm_host *host;
	uint32_t code_count;
	struct code codes[RATES];
	struct encoder encoder;
	struct scheme scheme;
	struct workspace workspaces[];
};

struct batch {
	struct rcpt *rcpt;
	struct wm_packet *const *packets;
	struct wm_siso_packet *const *siso_packets; /* in their place */
};

static int32_t rcpt_code(void *self, uint32_t index, struct wm_code *code)
{
	const struct rcpt *rcpt = self;

	if (index >= rcpt->code_count)
		return -ENOENT;
	code->packet_size = rcpt->codes[index].full_size;
	snprintf(code->name, sizeof(code->name), "%s", rate_names[rcpt->codes[index].rate]);
	return 0;
}

static bool is_offered(const struct rcpt *rcpt, uint32_t code, uint32_t size)
{
	return code < rcpt->code_count && size <= rcpt->codes[code].full_size;
}

static uint32_t rcpt_coded_bits(void *self, uint32_t code, uint32_t size)
{
	const struct rcpt *rcpt = self;

	return is_offered(rcpt, code, size) ? shape_bits(code_shape(&rcpt->codes[code], size)) : 0;
}

static double rcpt_failure(void *self, uint32_t code, uint32_t size,
			   const struct wm_conditions *conditions)
{
	const struct rcpt *rcpt = self;

	if (!is_offered(rcpt, code, size))
		return -1;
	return predict_failure(&rcpt->codes[code], size, rcpt->scheme.iterations, conditions);
}

static int32_t run_batch(struct batch *batch, wm_task_fn *task, uint32_t count)
{
	struct rcpt *rcpt = batch->rcpt;
	const struct wm_host *host = rcpt->host;

	for (uint32_t i = 0; i < count; i++) {
		const struct wm_packet *packet =
			batch->packets ? batch->packets[i] : batch->siso_packets[i]->packet;

		if (!is_offered(rcpt, packet->code, packet->size) ||
		    packet->coded_bits != rcpt_coded_bits(rcpt, packet->code, packet->size))
			return host->fail(host, -EINVAL,
					  "a packet has a code or a size that these settings do "
					  "not offer");
	}
	host->parallel_for(host, task, batch, count);
	return 0;
}

static void encode_packet(void *context, uint32_t index, uint32_t thread)
{
	const struct batch *batch = context;
	struct rcpt *rcpt = batch->rcpt;
	const struct wm_packet *packet = batch->packets[index];
	const struct shape shape = code_shape(&rcpt->codes[packet->code], packet->size);

	memcpy(packet->bits, packet->data, packet->size);
	crc_append(&rcpt->scheme.crc, packet->bits, packet->size);
	encoder_run(&rcpt->encoder, &rcpt->workspaces[thread].interleaver, &shape, packet->bits);
}

static int32_t rcpt_encode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	return run_batch(&(struct batch){ .rcpt = self, .packets = packets }, encode_packet, count);
}

static void decode_packet(void *context, uint32_t index, uint32_t thread)
{
	const struct batch *batch = context;
	struct rcpt *rcpt = batch->rcpt;
	struct workspace *workspace = &rcpt->workspaces[thread];
	struct wm_packet *packet = batch->packets[index];
	const struct shape shape = code_shape(&rcpt->codes[packet->code], packet->size);

	decoder_run(workspace->decoder.data, &rcpt->scheme, &workspace->interleaver, &shape,
		    packet);
}

static void siso_packet(void *context, uint32_t index, uint32_t thread)
{
	const struct batch *batch = context;
	struct rcpt *rcpt = batch->rcpt;
	struct workspace *workspace = &rcpt->workspaces[thread];
	const struct wm_siso_packet *siso = batch->siso_packets[index];
	const struct shape shape = code_shape(&rcpt->codes[siso->packet->code], siso->packet->size);

	decoder_run_soft(workspace->decoder.data, &rcpt->scheme, &workspace->interleaver, &shape,
			 siso);
}

static int32_t run_decoders(struct batch *batch, wm_task_fn *task, uint32_t count)
{
	struct rcpt *rcpt = batch->rcpt;

	for (uint32_t i = 0; i < rcpt->host->threads; i++) {
		struct scratch *decoder = &rcpt->workspaces[i].decoder;

		if (decoder->data)
			continue;
		if (!scratch_reserve(decoder, 1, sizeof(struct decoder)))
			return out_of_memory(rcpt->host);
		decoder_init(decoder->data);
	}
	return run_batch(batch, task, count);
}

static int32_t rcpt_decode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	return run_decoders(&(struct batch){ .rcpt = self, .packets = packets }, decode_packet,
			    count);
}

static int32_t rcpt_siso(void *self, struct wm_siso_packet *const *packets, uint32_t count)
{
	return run_decoders(&(struct batch){ .rcpt = self, .siso_packets = packets }, siso_packet,
			    count);
}

static void offer_codes(struct rcpt *rcpt, uint32_t choice, uint32_t channel_size)
{
	const uint32_t set = choice < RATES ? 1U << choice : rate_sets[choice - RATES];

	for (uint32_t rate = 0; rate < RATES; rate++) {
		if (!(set >> rate & 1))
			continue;
		code_init(&rcpt->codes[rcpt->code_count++], rcpt->scheme.memory, rate,
			  channel_size);
	}
}

static int32_t rcpt_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct rcpt *rcpt = calloc(1, sizeof(*rcpt) + host->threads * sizeof(rcpt->workspaces[0]));

	if (!rcpt)
		return out_of_memory(host);
	rcpt->host = host;
	rcpt->scheme.memory = MIN_MEMORY + values[PARAM_STATES].integer;
	rcpt->scheme.iterations = values[PARAM_ITERATIONS].integer;
	rcpt->scheme.bcjr = bcjr_select(host->cpu);
	crc_init(&rcpt->scheme.crc, 8 * CHECK_SIZE, host->cpu);
	encoder_init(&rcpt->encoder, rcpt->scheme.memory);
	offer_codes(rcpt, values[PARAM_RATE].integer, values[PARAM_PACKET].integer);
	*self = rcpt;
	return 0;
}

static void rcpt_destroy(void *self)
{
	struct rcpt *rcpt = self;

	for (uint32_t i = 0; i < rcpt->host->threads; i++)
		scratch_release(&rcpt->workspaces[i].decoder);
	free(rcpt);
}

static const void *rcpt_extension(const char *id)
{
	static const struct wm_siso_ops siso_ops = { sizeof(siso_ops), rcpt_siso };

	return strcmp(id, WM_EXTENSION_SISO) == 0 ? &siso_ops : NULL;
}

static const struct wm_fec_ops ops = {
	.struct_size = sizeof(ops),
	.code = rcpt_code,
	.coded_bits = rcpt_coded_bits,
	.failure = rcpt_failure,
	.encode = rcpt_encode,
	.decode = rcpt_decode,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_FEC,
	.name = "rcpt",
	.driver = SHIPPED_DRIVER("rcpt"),
	.summary = "Punctured turbo codes with a CRC, in channel packets of a fixed size",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_SOFT_OUTPUT,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = rcpt_create,
	.destroy = rcpt_destroy,
	.extension = rcpt_extension,
};

WM_MODULE(&algorithm);
