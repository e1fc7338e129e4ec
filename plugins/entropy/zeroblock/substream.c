/* A substream's memory. */
#include "substream.h"

static uint32_t band_count(const struct mosaic *mosaic)
{
	return mosaic->width ? 1 + 3 * mosaic->plane->levels : 0;
}

/* From coarse to fine, so that a pass which is cut short favours no frame. */
static int order_bands(struct substream *stream, const struct wm_volume *volume)
{
	const uint32_t colours = volume->format->planes;
	size_t most = 0;
	struct band *order;

	for (uint32_t p = 0; p < colours; p++)
		most += (size_t)volume->frames * band_count(&stream->mosaics[p]);
	order = scratch_reserve(&stream->bands, most, sizeof(*order));
	if (!order)
		return -ENOMEM;
	stream->band_count = 0;
	for (uint32_t first = 0, end = 4; first < WM_MAX_BANDS; first = end, end += 3)
		for (uint32_t p = 0; p < colours; p++) {
			const uint32_t bands = band_count(&stream->mosaics[p]);

			for (uint32_t t = 0; t < volume->frames; t++)
				for (uint32_t index = first; index < MIN(end, bands); index++)
					order[stream->band_count++] =
						mosaic_band(&stream->mosaics[p], t, index);
		}
	return 0;
}

/* Zeroed by calloc(), which touches no page. */
static int reserve_nodes(struct substream *stream)
{
	const size_t nodes = stream->nodes + LANES;
	uint8_t *memory;

	if (nodes <= stream->node_capacity)
		return 0;
	free(stream->node_memory);
	memory = calloc(nodes + 1, sizeof(lanes) + sizeof(uint32_t) + sizeof(uint8_t));
	stream->node_memory = memory;
	stream->node_capacity = memory ? nodes : 0;
	if (!memory)
		return -ENOMEM;
	stream->cells = (lanes *)(memory + -(uintptr_t)memory % sizeof(lanes));
	stream->slots = (uint32_t *)(stream->cells + nodes);
	stream->activity = (uint8_t *)(stream->slots + nodes);
	return 0;
}

int substream_lay(struct substream *stream, const struct wm_volume *volume,
		  struct tree *const trees[WM_MAX_PLANES], const uint32_t counts[WM_MAX_PLANES])
{
	substream_wipe(stream);
	stream->block_count = stream->nodes = 0;
	stream->failed = false;
	for (uint32_t p = 0; p < volume->format->planes; p++) {
		const int r = mosaic_lay(&stream->mosaics[p], volume, p, trees[p], counts[p],
					 &stream->nodes);

		if (r < 0)
			return r;
	}
	return order_bands(stream, volume) < 0 ? -ENOMEM : reserve_nodes(stream);
}

void substream_release(struct substream *stream)
{
	for (uint32_t p = 0; p < WM_MAX_PLANES; p++)
		mosaic_release(&stream->mosaics[p]);
	scratch_release(&stream->bands);
	scratch_release(&stream->peaks);
	scratch_release(&stream->lengths);
	free(stream->node_memory);
	free(stream->blocks);
	free(stream->encoder.data);
	free(stream->curve.points);
}

struct block *substream_add_block(struct substream *stream, uint32_t node)
{
	if (stream->block_count == stream->block_capacity) {
		const uint32_t capacity = stream->block_capacity + stream->block_capacity / 2 + 16;
		struct block *blocks = reallocarray(stream->blocks, capacity, sizeof(*blocks));

		if (!blocks) {
			stream->failed = true;
			return NULL;
		}
		stream->blocks = blocks;
		stream->block_capacity = capacity;
	}
	stream->slots[node] = stream->block_count;
	stream->blocks[stream->block_count] = (struct block){ .node = node };
	return &stream->blocks[stream->block_count++];
}

void substream_wipe(struct substream *stream)
{
	for (uint32_t i = 0; i < stream->block_count; i++)
		stream->cells[stream->blocks[i].node] = (lanes){ 0 };
}

void substream_age(struct substream *stream, const struct band *band)
{
	uint8_t *at = stream->activity + band_node(band, 0, 0, 0);
	const uint8_t *last = stream->activity + band->top;

	for (; at + LANES <= last; at += LANES) {
		lanes some;

		memcpy(&some, at, sizeof(some));
		some = lanes_add(some, some) & ACTIVITY_MOST;
		memcpy(at, &some, sizeof(some));
	}
	for (; at <= last; at++)
		*at = MIN(2 * *at, ACTIVITY_MOST);
}
