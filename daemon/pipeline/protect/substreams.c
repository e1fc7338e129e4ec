/* Checks and keeps a source encoder's output. */
#include "pipeline/protect/substreams.h"

#include <math.h>
#include <string.h>

#define MAX_POINTS (1u << 20)

int substreams_begin(struct substreams *substreams, const struct wm_source *shape,
		     struct error *error)
{
	struct wm_substream *items =
		buffer_zeroed(&substreams->item_memory, shape->count, sizeof(*items));

	substreams->list = buffer_reserve(&substreams->list_memory, shape->count, sizeof(void *));
	if (!items || !substreams->list)
		return fail_memory(error);
	for (uint32_t i = 0; i < shape->count; i++) {
		items[i].struct_size = sizeof(*items);
		substreams->list[i] = &items[i];
	}
	substreams->abi = *shape;
	substreams->abi.struct_size = sizeof(substreams->abi);
	substreams->abi.substreams = (const struct wm_substream *const *)substreams->list;
	return 0;
}

const char *substream_check(const struct wm_substream *substream, uint64_t most, bool embedded)
{
	const struct wm_rd_point *points = substream->points;

	if (substream->size > most || (substream->size && !substream->data))
		return "made a substream of an impossible size";
	if (substream->point_count > MAX_POINTS || (substream->point_count && !points))
		return "gave an impossible number of rate-distortion points";
	if (embedded && (!substream->point_count || points[0].bytes))
		return "gave no rate-distortion point for 0 bytes";
	for (uint32_t i = 0; i < substream->point_count; i++)
		if (!isfinite(points[i].distortion) || points[i].bytes > substream->size ||
		    (i && points[i].bytes < points[i - 1].bytes))
			return "gave rate-distortion points out of order";
	return NULL;
}

int substreams_keep(struct substreams *substreams, struct error *error)
{
	struct wm_substream *items = substreams->item_memory.data;
	struct wm_rd_point *points;
	size_t point_count = 0;
	uint8_t *bytes;

	substreams->size = 0;
	substreams->complete = true;
	for (uint32_t i = 0; i < substreams->abi.count; i++) {
		substreams->size += items[i].size;
		substreams->complete &= items[i].complete || !substreams->abi.embedded;
		point_count += items[i].point_count;
	}
	bytes = buffer_reserve(&substreams->byte_memory, substreams->size, 1);
	points = buffer_reserve(&substreams->point_memory, point_count, sizeof(*points));
	if (!bytes || !points)
		return fail_memory(error);
	for (struct wm_substream *s = items; s < items + substreams->abi.count; s++) {
		s->data = s->size ? memcpy(bytes, s->data, s->size) : bytes;
		if (s->point_count)
			s->points = memcpy(points, s->points, s->point_count * sizeof(*points));
		bytes += s->size;
		points += s->point_count;
	}
	return 0;
}

void substreams_gather(const struct substreams *substreams, const struct schedule *schedule,
		       uint8_t *out)
{
	for (uint32_t i = 0; i < schedule->count; i++)
		out = mempcpy(out, substreams->list[i]->data, schedule->sizes[i]);
}

void substreams_release(struct substreams *substreams)
{
	buffer_release(&substreams->item_memory);
	buffer_release(&substreams->list_memory);
	buffer_release(&substreams->byte_memory);
	buffer_release(&substreams->point_memory);
}
