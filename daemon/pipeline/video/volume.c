/* Lays out volumes and partitions. */
#include "pipeline/video/volume.h"

#include <math.h>
#include <sys/mman.h>
#include <wavemend/transform.h>

#include "base/format.h"
#include "base/util.h"

#define MAX_TEMPORAL_LEVELS 5
#define MAX_ZERO_BITS	    29
#define CACHE_LINE	    64
#define HUGE_PAGE	    ((size_t)2 << 20)

static void volume_shape(struct volume *volume, const struct wm_format *format, uint32_t frames,
			 uint32_t sample)
{
	volume->format = *format;
	volume->format.struct_size = sizeof(volume->format);
	volume->abi = (struct wm_volume){ .struct_size = sizeof(volume->abi),
					  .sample = sample,
					  .frames = frames,
					  .format = &volume->format,
					  .unit = 1 };
	for (uint32_t p = 0; p < format->planes; p++) {
		volume->planes[p] = (struct wm_plane){
			.struct_size = sizeof(struct wm_plane),
			.width = format_plane_width(format, p),
			.height = format_plane_height(format, p),
			.frame_stride = format_plane_samples(format, p),
		};
		volume->abi.plane[p] = &volume->planes[p];
	}
}

void volume_wrap(struct volume *volume, const struct wm_format *format, uint32_t frames,
		 const void *pictures)
{
	size_t offset = 0;

	volume_shape(volume, format, frames, format->depth > 8 ? WM_SAMPLE_U16 : WM_SAMPLE_U8);
	for (uint32_t p = 0; p < format->planes; p++) {
		volume->planes[p].frame_stride = format_frame_samples(format);
		volume->planes[p].data = pictures ? (uint8_t *)pictures + offset : NULL;
		offset += format_plane_samples(format, p) * format_sample_size(format);
	}
}

static bool plane_is_sound(const struct volume *volume, const struct wm_format *format, uint32_t p)
{
	const struct wm_plane *plane = &volume->planes[p];

	for (uint32_t t = 0; t < WM_MAX_FRAMES; t++)
		for (uint32_t band = 0; band < WM_MAX_BANDS; band++)
			if (plane->zero_bits[t][band] > MAX_ZERO_BITS)
				return false;
	return volume->abi.plane[p] == plane && plane->levels <= WM_MAX_LEVELS &&
	       plane->width == format_plane_width(format, p) &&
	       plane->height == format_plane_height(format, p) &&
	       plane->frame_stride == format_plane_samples(format, p);
}

int volume_describe(struct volume *volume, struct instance *transform,
		    const struct wm_format *format, uint32_t frames, struct error *error)
{
	const struct wm_volume *abi = &volume->abi;
	bool sound;
	int r;

	volume_shape(volume, format, frames, WM_SAMPLE_I32);
	r = CALL(error, transform, transform, describe, &volume->abi);
	if (r < 0)
		return r;
	sound = abi->frames == frames &&
		(abi->sample == WM_SAMPLE_I32 || abi->sample == WM_SAMPLE_I16) &&
		abi->temporal_levels <= MAX_TEMPORAL_LEVELS && isfinite(abi->unit) && abi->unit > 0;
	for (uint32_t p = 0; p < format->planes; p++)
		sound = sound && plane_is_sound(volume, format, p);
	return sound ? 0 : instance_fail(transform, error, "described an impossible volume");
}

static size_t sample_count(const struct volume *volume)
{
	return format_frame_samples(&volume->format) * volume->abi.frames;
}

/* Coders jump about a volume, and with small pages nearly every jump would miss the TLB. */
static void prefer_huge_pages(uint8_t *data, size_t size)
{
	const size_t skip = -(uintptr_t)data % HUGE_PAGE;

	if (size >= skip + HUGE_PAGE)
		madvise(data + skip, (size - skip) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

int volume_allocate(struct volume *volume, struct error *error)
{
	const size_t size = volume->abi.sample == WM_SAMPLE_I16 ? sizeof(int16_t) : sizeof(int32_t);
	const size_t before = volume->storage.capacity;
	uint8_t *data = buffer_reserve(&volume->storage, sample_count(volume) + CACHE_LINE, size);

	if (!data)
		return fail_memory(error);
	if (volume->storage.capacity != before)
		prefer_huge_pages(data, volume->storage.capacity);
	data += -(uintptr_t)data % CACHE_LINE;
	for (uint32_t p = 0; p < volume->format.planes; p++) {
		volume->planes[p].data = data;
		data += volume->planes[p].frame_stride * volume->abi.frames * size;
	}
	return 0;
}

int volume_allocate_wide(struct volume *wide, const struct volume *like, struct error *error)
{
	wide->format = like->format;
	wide->abi = like->abi;
	wide->abi.sample = WM_SAMPLE_I32;
	wide->abi.format = &wide->format;
	for (uint32_t p = 0; p < like->format.planes; p++) {
		wide->planes[p] = like->planes[p];
		wide->abi.plane[p] = &wide->planes[p];
	}
	return volume_allocate(wide, error);
}

int volume_widen(struct volume *wide, const struct volume *narrow, struct error *error)
{
	const int r = volume_allocate_wide(wide, narrow, error);
	const int16_t *from = narrow->planes[0].data;
	int32_t *to = wide->planes[0].data;

	for (size_t i = 0, count = r < 0 ? 0 : sample_count(narrow); i < count; i++)
		to[i] = from[i];
	return r;
}

void volume_narrow(struct volume *narrow, const struct volume *wide)
{
	const int32_t *from = wide->planes[0].data;
	int16_t *to = narrow->planes[0].data;

	for (size_t i = 0, count = sample_count(narrow); i < count; i++)
		to[i] = (int16_t)MIN(MAX(from[i], INT16_MIN), INT16_MAX);
}

bool volume_suits(const struct volume *volume, const struct instance *stage)
{
	return volume->abi.sample != WM_SAMPLE_I16 || stage->algorithm->offers & WM_TRAIT_NARROW;
}

void volume_release(struct volume *volume)
{
	buffer_release(&volume->storage);
}

static size_t root_count(const struct wm_plane *plane)
{
	const struct wm_band root = wm_plane_band(plane, 0);

	return (size_t)root.width * root.height;
}

int partition_assign(struct partition *partition, struct instance *partitioner,
		     const struct volume *volume, struct error *error)
{
	struct wm_partition *abi = &partition->abi;
	size_t starts[WM_MAX_PLANES], total = 0;
	uint16_t *owners;
	int r;

	for (uint32_t p = 0; p < volume->format.planes; p++) {
		starts[p] = total;
		total += root_count(&volume->planes[p]);
	}
	owners = buffer_zeroed(&partition->storage, total, sizeof(*owners));
	if (!owners)
		return fail_memory(error);
	*abi = (struct wm_partition){ .struct_size = sizeof(*abi) };
	for (uint32_t p = 0; p < volume->format.planes; p++)
		abi->owner[p] = owners + starts[p];

	r = CALL(error, partitioner, partitioner, assign, &volume->abi, abi);
	if (r < 0)
		return r;
	if (abi->substreams < 1 || abi->substreams > WM_MAX_SUBSTREAMS)
		return instance_fail(partitioner, error, "made %u substreams", abi->substreams);
	for (size_t i = 0; i < total; i++)
		if (owners[i] >= abi->substreams)
			return instance_fail(partitioner, error,
					     "gave a tree to substream %u of %u", owners[i] + 1,
					     abi->substreams);
	return 0;
}

void partition_release(struct partition *partition)
{
	buffer_release(&partition->storage);
}
