/* Lays out volumes and partitions. */
#include "pipeline/volume.h"

#include <math.h>
#include <wavemend/transform.h>

#include "base/format.h"

#define MAX_TEMPORAL_LEVELS 5
#define MAX_ZERO_BITS	    29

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
	sound = abi->frames == frames && abi->sample == WM_SAMPLE_I32 &&
		abi->temporal_levels <= MAX_TEMPORAL_LEVELS && isfinite(abi->unit) && abi->unit > 0;
	for (uint32_t p = 0; p < format->planes; p++)
		sound = sound && plane_is_sound(volume, format, p);
	return sound ? 0 : instance_fail(transform, error, "described an impossible volume");
}

int volume_allocate(struct volume *volume, struct error *error)
{
	const size_t samples = format_frame_samples(&volume->format) * volume->abi.frames;
	int32_t *data = buffer_reserve(&volume->storage, samples, sizeof(*data));

	if (!data)
		return fail_memory(error);
	for (uint32_t p = 0; p < volume->format.planes; p++) {
		volume->planes[p].data = data;
		data += volume->planes[p].frame_stride * volume->abi.frames;
	}
	return 0;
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
