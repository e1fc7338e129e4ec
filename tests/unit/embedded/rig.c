/* Makes volumes of any shape, and calls the plugin on them. */
#include "tests/unit/embedded/rig.h"

#include <math.h>

struct shape random_shape(uint64_t *seed)
{
	struct shape shape;

	shape.width = 1 + test_random(seed) % (2u << test_random(seed) % 6);
	shape.height = 1 + test_random(seed) % (2u << test_random(seed) % 5);
	shape.planes = test_random(seed) % 2 ? 3 : 1;
	shape.frames = 1 + test_random(seed) % (WM_MAX_FRAMES >> test_random(seed) % 4);
	shape.temporal_levels = test_random(seed) % 6;
	for (uint32_t p = 0; p < WM_MAX_PLANES; p++)
		shape.levels[p] =
			test_random(seed) % (test_random(seed) % 4 ? 5 : WM_MAX_LEVELS + 1);
	shape.substreams = 1 + test_random(seed) % (1u << test_random(seed) % 5);
	shape.bits = test_random(seed) % 31;
	shape.zero_bits = test_random(seed) % 2 ? test_random(seed) % 30 : 0;
	return shape;
}

static void shape_volume(struct volume *volume, const struct shape *shape)
{
	const struct wm_format format = test_format(shape->width, shape->height, shape->planes, 8);
	struct error error;

	volume_wrap(volume, &format, shape->frames, NULL);
	volume->abi.sample = WM_SAMPLE_I32;
	volume->abi.temporal_levels = shape->temporal_levels;
	for (uint32_t p = 0; p < shape->planes; p++) {
		volume->planes[p].levels = shape->levels[p];
		volume->planes[p].frame_stride = format_plane_samples(&format, p);
	}
	assert_ok(volume_allocate(volume, &error));
}

static int32_t random_coefficient(uint64_t *seed, uint32_t bits, uint32_t zero_bits)
{
	const uint32_t length = bits >> __builtin_clz(test_random(seed) << 28 | 1u << 27) % 5;
	const int32_t magnitude = test_random(seed) % (1u << length) >> zero_bits << zero_bits;

	if (test_random(seed) % 4)
		return 0;
	return test_random(seed) % 2 ? magnitude : -magnitude;
}

static void fill_band(struct rig *rig, uint32_t p, uint32_t t, uint32_t index,
		      const struct shape *shape, uint64_t *seed)
{
	struct wm_plane *plane = &rig->source.planes[p];
	const struct wm_band band = wm_plane_band(plane, index), root = wm_plane_band(plane, 0);
	const size_t first = (int32_t *)plane->data - samples_of(&rig->source);
	const uint32_t zero_bits = test_random(seed) % (shape->zero_bits + 1);

	plane->zero_bits[t][index] = rig->decoded.planes[p].zero_bits[t][index] = zero_bits;
	for (uint32_t y = 0; y < band.height; y++)
		for (uint32_t x = 0; x < band.width; x++) {
			const size_t at = first + t * plane->frame_stride +
					  (size_t)(band.y + y) * plane->width + band.x + x;
			const uint32_t tree = (y >> band.scale) * root.width + (x >> band.scale);

			samples_of(&rig->source)[at] =
				random_coefficient(seed, shape->bits, zero_bits);
			rig->owner[at] = rig->partition.abi.owner[p][tree];
		}
}

struct rig *rig_new(const struct shape *shape, uint64_t seed)
{
	const size_t area = (size_t)shape->width * shape->height;
	struct rig *rig = calloc(1, sizeof(*rig));
	uint16_t *owners;

	cr_assert_not_null(rig);
	shape_volume(&rig->source, shape);
	shape_volume(&rig->decoded, shape);
	rig->count = shape->substreams;
	rig->samples = format_frame_samples(&rig->source.format) * shape->frames;
	rig->owner = calloc(rig->samples, sizeof(*rig->owner));
	rig->partition.abi =
		(struct wm_partition){ sizeof(struct wm_partition), rig->count, { 0 } };
	owners = buffer_zeroed(&rig->partition.storage, area * shape->planes, sizeof(*owners));
	cr_assert(rig->owner && owners);
	for (size_t i = 0; i < area * shape->planes; i++)
		owners[i] = test_random(&seed) % shape->substreams;
	for (uint32_t p = 0; p < shape->planes; p++) {
		rig->partition.abi.owner[p] = owners + p * area;
		for (uint32_t t = 0; t < shape->frames; t++)
			for (uint32_t band = 0; band <= 3 * shape->levels[p]; band++)
				fill_band(rig, p, t, band, shape, &seed);
	}
	return rig;
}

struct rig *rig_from_pictures(const struct volume *pictures, struct instance *transform,
			      const char *partitioning)
{
	struct instance *partitioner = test_plugin(WM_KIND_PARTITIONER, partitioning);
	struct wm_side side = { .struct_size = sizeof(side) };
	const uint32_t frames = pictures->abi.frames;
	struct rig *rig = calloc(1, sizeof(*rig));
	struct error error;

	cr_assert_not_null(rig);
	assert_ok(volume_describe(&rig->source, transform, &pictures->format, frames, &error));
	assert_ok(volume_describe(&rig->decoded, transform, &pictures->format, frames, &error));
	assert_ok(volume_allocate(&rig->source, &error));
	assert_ok(volume_allocate(&rig->decoded, &error));
	assert_ok(CALL(&error, transform, transform, forward, &pictures->abi, &rig->source.abi,
		       &side));
	assert_ok(partition_assign(&rig->partition, partitioner, &rig->source, &error));
	rig->count = rig->partition.abi.substreams;
	rig->samples = format_frame_samples(&pictures->format) * frames;
	test_plugin_free(partitioner);
	return rig;
}

static void forget_substreams(struct rig *rig)
{
	for (uint32_t s = 0; s < rig->count; s++) {
		free((void *)rig->coded[s].data);
		free((void *)rig->coded[s].points);
		rig->coded[s] = (struct wm_substream){ .struct_size = sizeof(struct wm_substream) };
	}
}

void rig_free(struct rig *rig)
{
	forget_substreams(rig);
	volume_release(&rig->source);
	volume_release(&rig->decoded);
	partition_release(&rig->partition);
	free(rig->owner);
	free(rig);
}

static void *duplicate(const void *data, size_t size)
{
	void *copy = malloc(MAX(size, 1));

	cr_assert_not_null(copy);
	return size ? memcpy(copy, data, size) : copy;
}

static bool curve_is_well_formed(const struct wm_substream *coded)
{
	const struct wm_rd_point *points = coded->points;
	const uint32_t count = coded->point_count;

	for (uint32_t i = 1; i < count; i++)
		if (points[i].bytes <= points[i - 1].bytes ||
		    !(points[i].distortion <= points[i - 1].distortion))
			return false;
	return count && !points[0].bytes && points[count - 1].bytes == coded->size &&
	       points[count - 1].distortion >= 0;
}

void rig_encode(struct rig *rig, struct instance *coder, uint32_t each, uint64_t total)
{
	const struct wm_demand demand = {
		.struct_size = sizeof(demand), .each = each, .total = total, .target = rig->target
	};
	struct wm_substream *list[WM_MAX_SUBSTREAMS];
	struct error error;

	forget_substreams(rig);
	for (uint32_t s = 0; s < rig->count; s++)
		list[s] = &rig->coded[s];
	assert_ok(CALL(&error, entropy, coder, encode, &rig->source.abi, &rig->partition.abi,
		       &demand, list));
	for (uint32_t s = 0; s < rig->count; s++) {
		struct wm_substream *coded = list[s];

		cr_assert(curve_is_well_formed(coded), "substream %u", s);
		coded->data = duplicate(coded->data, coded->size);
		coded->points =
			duplicate(coded->points, coded->point_count * sizeof(*coded->points));
		rig->received[s] = (struct wm_received){ .struct_size = sizeof(struct wm_received),
							 .size = coded->size,
							 .prefix = coded->size,
							 .data = coded->data };
	}
}

void rig_encode_all(struct rig *rig, struct instance *coder)
{
	rig_encode(rig, coder, UINT32_MAX, UINT64_MAX);
}

void rig_decode(struct rig *rig, struct instance *coder)
{
	struct wm_received *list[WM_MAX_SUBSTREAMS];
	const uint8_t *whole[WM_MAX_SUBSTREAMS];
	const uint32_t count = rig->count;
	struct error error;

	for (uint32_t s = 0; s < count; s++) {
		list[s] = &rig->received[s];
		whole[s] = list[s]->data;
		list[s]->data = duplicate(whole[s], list[s]->prefix);
		list[s]->step = WM_STEP_UNKNOWN;
	}
	memset(samples_of(&rig->decoded), 0x55, rig->samples * sizeof(int32_t));
	assert_ok(
		CALL(&error, entropy, coder, decode, list, &rig->partition.abi, &rig->decoded.abi));
	for (uint32_t s = 0; s < count; s++) {
		free((void *)list[s]->data);
		list[s]->data = whole[s];
	}
}

void rig_cut(struct rig *rig, uint32_t bytes)
{
	for (uint32_t s = 0; s < rig->count; s++)
		rig->received[s].prefix = MIN(rig->received[s].size, bytes);
}

uint64_t rig_bytes(const struct rig *rig)
{
	uint64_t bytes = 0;

	for (uint32_t s = 0; s < rig->count; s++)
		bytes += rig->coded[s].size;
	return bytes;
}

bool rig_is_exact(const struct rig *rig)
{
	return !memcmp(samples_of(&rig->source), samples_of(&rig->decoded),
		       rig->samples * sizeof(int32_t));
}

double rig_error(const struct rig *rig)
{
	const int32_t *source = samples_of(&rig->source), *decoded = samples_of(&rig->decoded);
	double sum = 0;

	for (size_t i = 0; i < rig->samples; i++)
		sum += pow((double)source[i] - decoded[i], 2);
	return sum;
}

double rig_predicted_error(const struct rig *rig)
{
	double sum = 0;

	for (uint32_t s = 0; s < rig->count; s++) {
		const struct wm_rd_point *point = rig->coded[s].points;
		const uint32_t bytes = rig->received[s].prefix;

		while (point->bytes < bytes)
			point++;
		sum += point->distortion;
		if (point->bytes > bytes)
			sum += (point[-1].distortion - point->distortion) * (point->bytes - bytes) /
			       (point->bytes - point[-1].bytes);
	}
	return sum;
}
