/* The entropy coder that compresses nothing: each bit plane of each picture is a substream. */
#include <endian.h>
#include <wavemend/plugin.h>

#include "common/samples.h"
#include "common/scratch.h"

#define RUN 1024 /* samples handled at a time; a multiple of 8 */

struct bitplane {
	const struct wm_host *host;
	struct scratch bytes;
	struct scratch points;
};

/* Both have a task for each plane of each frame. */
struct encoding {
	const struct wm_volume *volume;
	struct wm_substream *const *substreams;
};

struct decoding {
	struct wm_volume *volume;
	struct wm_received *const *substreams;
};

static size_t plane_samples(const struct wm_volume *volume, uint32_t plane)
{
	return (size_t)volume->plane[plane]->width * volume->plane[plane]->height;
}

/* The low bits of eight bytes, the first one highest. */
static uint8_t pack_byte(const uint8_t *flags)
{
	uint64_t word;

	memcpy(&word, flags, sizeof(word));
	return (le64toh(word) & 0x0101010101010101) * 0x8040201008040201 >> 56;
}

static void unpack_byte(uint8_t byte, uint8_t *flags)
{
	const uint64_t word =
		htole64(byte * UINT64_C(0x8040201008040201) >> 7 & 0x0101010101010101);

	memcpy(flags, &word, sizeof(word));
}

static void pack_run(const uint16_t *values, size_t count, uint32_t shift, uint8_t *bytes)
{
	uint8_t flags[RUN] = { 0 };

	SIMD
	for (size_t i = 0; i < count; i++)
		flags[i] = values[i] >> shift;
	for (size_t i = 0; i < DIV_UP(count, 8); i++)
		bytes[i] = pack_byte(flags + 8 * i);
}

/* Shifts a bit into each value; `missing` where the substream ends early. */
static void unpack_run(const struct wm_received *substream, size_t first, size_t count,
		       uint8_t missing, uint16_t *values)
{
	uint8_t flags[RUN];

	memset(flags, missing, sizeof(flags));
	for (size_t i = 0; i < DIV_UP(count, 8) && first / 8 + i < substream->size; i++)
		unpack_byte(substream->data[first / 8 + i], flags + 8 * i);
	SIMD
	for (size_t i = 0; i < count; i++)
		values[i] = values[i] << 1 | flags[i];
}

static void encode_plane(void *context, uint32_t index, UNUSED uint32_t thread)
{
	const struct encoding *encoding = context;
	const struct wm_volume *volume = encoding->volume;
	const uint32_t planes = volume->format->planes, depth = volume->format->depth;
	const size_t samples = plane_samples(volume, index % planes);
	uint16_t values[RUN];

	for (size_t first = 0; first < samples; first += RUN) {
		const size_t count = MIN(RUN, samples - first);

		samples_load(volume, index / planes, index % planes, first, count, values);
		for (uint32_t b = 0; b < depth; b++)
			pack_run(values, count, depth - 1 - b,
				 (uint8_t *)encoding->substreams[index * depth + b]->data +
					 first / 8);
	}
}
SIMD_TASK(encode_plane)

static void decode_plane(void *context, uint32_t index, UNUSED uint32_t thread)
{
	const struct decoding *decoding = context;
	struct wm_volume *volume = decoding->volume;
	const uint32_t planes = volume->format->planes, depth = volume->format->depth;
	struct wm_received *const *substreams = decoding->substreams + index * depth;
	const size_t samples = plane_samples(volume, index % planes);

	for (size_t first = 0; first < samples; first += RUN) {
		const size_t count = MIN(RUN, samples - first);
		uint16_t values[RUN] = { 0 };

		for (uint32_t b = 0; b < depth; b++)
			unpack_run(substreams[b], first, count, b == 0, values);
		samples_store(volume, index / planes, index % planes, first, count, values);
	}
	for (uint32_t b = 0; b < depth; b++)
		if (substreams[b]->prefix >= DIV_UP(samples, 8))
			substreams[b]->step = 0;
}
SIMD_TASK(decode_plane)

static void describe_substream(struct wm_substream *substream, size_t samples, uint32_t shift,
			       const uint8_t *bytes, struct wm_rd_point *points)
{
	const double weight = 1u << shift;

	substream->size = DIV_UP(samples, 8);
	substream->data = bytes;
	substream->complete = 1;
	substream->point_count = 2;
	substream->points = points;
	/* A bit that has to be guessed is wrong half the time. */
	points[0] = (struct wm_rd_point){ 0, samples * weight * weight / 2 };
	points[1] = (struct wm_rd_point){ substream->size, 0 };
}

static int32_t bitplane_count(void *self, const struct wm_volume *volume)
{
	const struct wm_host *host = ((struct bitplane *)self)->host;

	if (volume->sample == WM_SAMPLE_I32)
		return host->fail(host, -EINVAL, "codes pictures, not coefficients");
	return volume->frames * volume->format->planes * volume->format->depth;
}

static int32_t bitplane_encode(void *self, const struct wm_volume *volume,
			       UNUSED const struct wm_partition *partition,
			       UNUSED const struct wm_demand *demand,
			       struct wm_substream *const *substreams)
{
	struct bitplane *coder = self;
	const uint32_t planes = volume->format->planes, depth = volume->format->depth;
	const int32_t count = bitplane_count(self, volume);
	struct encoding encoding = { volume, substreams };
	struct wm_rd_point *points;
	size_t frame_bytes = 0;
	uint8_t *bytes;

	if (count < 0)
		return count;
	for (uint32_t p = 0; p < planes; p++)
		frame_bytes += DIV_UP(plane_samples(volume, p), 8) * depth;
	bytes = scratch_reserve(&coder->bytes, volume->frames, frame_bytes);
	points = scratch_reserve(&coder->points, count, 2 * sizeof(*points));
	if (!bytes || !points)
		return out_of_memory(coder->host);

	for (uint32_t i = 0; i < volume->frames * planes; i++) {
		for (uint32_t shift = depth; shift-- > 0; substreams++, points += 2) {
			describe_substream(*substreams, plane_samples(volume, i % planes), shift,
					   bytes, points);
			bytes += (*substreams)->size;
		}
	}
	SIMD_RUN(coder->host, encode_plane, &encoding, volume->frames * planes);
	return 0;
}

static int32_t bitplane_decode(void *self, struct wm_received *const *substreams,
			       UNUSED const struct wm_partition *partition,
			       struct wm_volume *volume)
{
	const struct bitplane *coder = self;
	const int32_t count = bitplane_count(self, volume);
	struct decoding decoding = { volume, substreams };

	if (count < 0)
		return count;
	SIMD_RUN(coder->host, decode_plane, &decoding, volume->frames * volume->format->planes);
	return 0;
}

static int32_t bitplane_create(const struct wm_host *host, UNUSED const struct wm_value *values,
			       void **self)
{
	struct bitplane *coder = calloc(1, sizeof(*coder));

	if (!coder)
		return out_of_memory(host);
	coder->host = host;
	*self = coder;
	return 0;
}

static void bitplane_destroy(void *self)
{
	struct bitplane *coder = self;

	scratch_release(&coder->bytes);
	scratch_release(&coder->points);
	free(coder);
}

static const struct wm_entropy_ops bitplane_ops = {
	.struct_size = sizeof(bitplane_ops),
	.count = bitplane_count,
	.encode = bitplane_encode,
	.decode = bitplane_decode,
};

static const struct wm_algorithm bitplane = {
	.struct_size = sizeof(bitplane),
	.kind = WM_KIND_ENTROPY,
	.name = "bitplane",
	.driver = SHIPPED_DRIVER("bitplane"),
	.summary = "Uncompressed pictures, one substream for each bit plane",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_BIT_PLANES,
	.needs = WM_TRAIT_PIXELS,
	.ops = &bitplane_ops,
	.create = bitplane_create,
	.destroy = bitplane_destroy,
};

WM_MODULE(&bitplane);
