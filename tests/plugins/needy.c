/* Algorithms that need soft values or 16-bit coefficients, which no shipped one does. */
#include <string.h>

#include "tests/plugins/specimen.h"

/* Off by default, or an FEC that has not declared its need would fail its self-test. */
static const struct wm_param params[] = {
	WM_INT_PARAM("insist", WM_SCOPE_FORMAT, "0", 0, 1, "1 fails without soft values"),
};

struct slicer {
	const struct wm_host *host;
	bool insists;
};

static int32_t create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct slicer *slicer = malloc(sizeof(*slicer));

	if (!slicer)
		return out_of_memory(host);
	*slicer = (struct slicer){ host, values[0].integer };
	*self = slicer;
	return 0;
}

static int32_t create_insisting(const struct wm_host *host, UNUSED const struct wm_value *values,
				void **self)
{
	return create(host, &(struct wm_value){ .integer = 1 }, self);
}

static int32_t describe_code(UNUSED void *self, uint32_t index, struct wm_code *code)
{
	if (index)
		return -ENOENT;
	code->packet_size = 64;
	strcpy(code->name, "1/1");
	return 0;
}

static void slice(struct wm_packet *packet)
{
	memset(packet->data, 0, packet->size);
	for (uint32_t bit = 0; bit < packet->coded_bits; bit++)
		packet->data[bit / 8] |= (packet->soft[bit] < 0) << (7 - bit % 8);
}

static int32_t decode(void *self, struct wm_packet *const *packets, uint32_t count)
{
	const struct slicer *slicer = self;

	for (uint32_t i = 0; i < count; i++) {
		if (packets[i]->soft)
			slice(packets[i]);
		else if (slicer->insists)
			return slicer->host->fail(slicer->host, -EIO, "got no soft values");
		else
			memcpy(packets[i]->data, packets[i]->bits, packets[i]->size);
		packets[i]->intact = 1;
	}
	return 0;
}

static const struct wm_fec_ops fec_ops = { .struct_size = sizeof(fec_ops),
					   .code = describe_code,
					   .coded_bits = uncoded_bits,
					   .encode = encode_uncoded,
					   .decode = decode };

static const struct wm_algorithm slicer = { SPECIMEN_FIELDS(FEC, "slicer", &fec_ops),
					    .needs = WM_TRAIT_SOFT_VALUES,
					    .create = create_insisting, .destroy = free };
static const struct wm_algorithm undeclared = { SPECIMEN_FIELDS(FEC, "undeclared", &fec_ops),
						.params = params, .param_count = ARRAY_SIZE(params),
						.create = create, .destroy = free };

static int32_t halve(UNUSED void *self, UNUSED struct wm_channel_state *state,
		     struct wm_link_frame *const *frames, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++)
		for (uint32_t bit = 0; bit < 8 * frames[i]->size; bit++)
			frames[i]->soft[bit] /= 2;
	return 0;
}

static const struct wm_channel_ops channel_ops = { sizeof(channel_ops), describe_clean, halve };
static const struct wm_algorithm halver = { SPECIMEN_FIELDS(CHANNEL, "halver", &channel_ops),
					    .offers = WM_TRAIT_SOFT_VALUES,
					    .needs = WM_TRAIT_SOFT_VALUES };

static int32_t conceal(UNUSED void *self, UNUSED struct wm_volume *volume,
		       UNUSED const struct wm_partition *partition,
		       UNUSED const struct wm_received *const *substreams, UNUSED uint32_t count)
{
	return 0;
}

static const struct wm_conceal_ops conceal_ops = { sizeof(conceal_ops), conceal };
static const struct wm_algorithm narrow = { SPECIMEN_FIELDS(CONCEAL, "narrow", &conceal_ops),
					    .needs = WM_TRAIT_NARROW };

WM_MODULE(&slicer, &undeclared, &halver, &narrow);
