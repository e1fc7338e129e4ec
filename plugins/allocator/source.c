/* What allocators ask of a coded group: its sizes, its distortion, and an even split of bytes. */
#include "source.h"

double substream_distortion(const struct wm_substream *substream, uint64_t bytes)
{
	const struct wm_rd_point *point = substream->points;
	uint32_t count = substream->point_count;

	if (!count)
		return 0;
	if (bytes >= point[count - 1].bytes)
		return point[count - 1].distortion;
	for (; count > 1; count -= count / 2)
		point += point[count / 2].bytes <= bytes ? count / 2 : 0;
	if (bytes <= point->bytes)
		return point->distortion;
	return point->distortion + (point[1].distortion - point->distortion) *
					   (double)(bytes - point->bytes) /
					   (double)(point[1].bytes - point->bytes);
}

uint64_t source_bytes(const struct wm_source *source, uint32_t count)
{
	uint64_t bytes = 0;

	for (uint32_t i = 0; i < count; i++)
		bytes += source->substreams[i]->size;
	return bytes;
}

uint32_t source_ranked_bytes(const struct wm_source *source)
{
	if (!WM_HAS(source, ranks) || !source->count)
		return 0;
	return MIN(sum_sizes(source->ranks, WM_RANKS), source->substreams[0]->size);
}

bool source_is_complete(const struct wm_source *source)
{
	for (uint32_t i = source->leading; i < source->count; i++)
		if (!source->substreams[i]->complete)
			return false;
	return true;
}

bool source_is_measured(const struct wm_source *source)
{
	for (uint32_t i = source->leading; i < source->count; i++)
		if (source->substreams[i]->size && !source->substreams[i]->point_count)
			return false;
	return true;
}

double source_distortion(const struct wm_source *source, const uint32_t *sizes)
{
	double distortion = 0;

	for (uint32_t i = source->leading; i < source->count; i++)
		distortion += substream_distortion(source->substreams[i], sizes ? sizes[i] : 0);
	return distortion;
}

uint64_t source_split_leading(const struct wm_source *source, uint64_t bytes, uint32_t *sizes)
{
	for (uint32_t i = 0; i < source->leading; i++) {
		sizes[i] = MIN(source->substreams[i]->size, bytes);
		bytes -= sizes[i];
	}
	return bytes;
}

/* Raises the level until the substreams that are longer cannot all have another byte. Returns
 * it, and leaves in `bytes` what is over. */
static uint64_t even_level(const struct wm_source *source, uint64_t *bytes)
{
	const uint64_t room = *bytes;

	for (uint64_t level = 0;;) {
		uint32_t longer = 0;

		*bytes = room;
		for (uint32_t i = source->leading; i < source->count; i++) {
			*bytes -= MIN(source->substreams[i]->size, level);
			longer += source->substreams[i]->size > level;
		}
		if (!longer || *bytes < longer)
			return level;
		level += *bytes / longer;
	}
}

void source_split_evenly(const struct wm_source *source, uint64_t bytes, uint32_t *sizes)
{
	uint64_t spare = source_split_leading(source, bytes, sizes);
	const uint64_t level = even_level(source, &spare);

	for (uint32_t i = source->leading; i < source->count; i++) {
		sizes[i] = MIN(source->substreams[i]->size, level);
		if (spare && sizes[i] < source->substreams[i]->size) {
			sizes[i]++;
			spare--;
		}
	}
}
