/* The bit stuffing, tag trees and length codes of packet headers. */
#include "tier2.h"

#define MAX_ZERO_PLANES 64
#define MAX_PASSES	109 /* of 37 bit planes */
#define FIRST_LBLOCK	3
#define MAX_LENGTH_BITS 24

/* Of a tag tree: the value is at least `low`, and exactly that once it is known. */
struct tag {
	uint8_t low;
	bool known;
};

enum tree {
	TREE_INCLUSION,
	TREE_ZERO_PLANES,
};

/* A place in both of a band's trees. A leaf is a code-block. */
struct node {
	struct tag tags[2];
	uint8_t passes;
	uint8_t extra_length_bits;
};

/* Gives zeros past the end, which stop every loop here. */
static uint32_t read_bits(struct tier2 *reader, uint32_t count)
{
	struct cursor *cursor = &reader->cursor;
	uint32_t value = 0;

	while (count--) {
		if (!cursor->unread) {
			cursor->unread = reader->byte == 0xff ? 7 : 8;
			reader->byte = cursor->at < reader->size ? reader->data[cursor->at] : 0;
			cursor->at++;
		}
		value = value << 1 | (reader->byte >> --cursor->unread & 1);
	}
	return value;
}

static struct node *node_at(const struct tier2 *reader, const struct band *band, uint32_t level,
			    uint32_t x, uint32_t y)
{
	return (struct node *)reader->nodes.data + band->first +
	       ((size_t)level * band->height + (y >> level)) * band->width + (x >> level);
}

/* Whether the leaf's value is below `threshold`. */
static bool read_tag(struct tier2 *reader, const struct band *band, enum tree tree, uint32_t x,
		     uint32_t y, uint32_t threshold)
{
	struct tag parent = { 0 };

	for (uint32_t level = band->depth; level-- > 0;) {
		struct tag *tag = &node_at(reader, band, level, x, y)->tags[tree];

		tag->low = MAX(tag->low, parent.low);
		while (!tag->known && tag->low < threshold) {
			tag->known = read_bits(reader, 1);
			tag->low += !tag->known;
		}
		parent = *tag;
	}
	return parent.known;
}

/* Table B.4: a field of all ones escapes to the next. */
static uint32_t read_passes(struct tier2 *reader)
{
	static const uint8_t widths[] = { 1, 1, 2, 5, 7 };
	uint32_t passes = 1;

	for (size_t i = 0; i < ARRAY_SIZE(widths); i++) {
		const uint32_t field = read_bits(reader, widths[i]);

		passes += field;
		if (field != (1u << widths[i]) - 1)
			break;
	}
	return passes;
}

static bool read_block(struct tier2 *reader, const struct band *band, uint32_t x, uint32_t y)
{
	struct packet *packet = &reader->packet;
	struct node *block = node_at(reader, band, 0, x, y);
	struct contribution contribution = { .entry = reader->cursor };
	uint32_t passes, length_bits;

	if (block->passes ? !read_bits(reader, 1)
			  : !read_tag(reader, band, TREE_INCLUSION, x, y, packet->layer + 1))
		return true;
	if (!block->passes && !read_tag(reader, band, TREE_ZERO_PLANES, x, y, MAX_ZERO_PLANES))
		return false;
	passes = read_passes(reader);
	while (block->extra_length_bits < MAX_LENGTH_BITS && read_bits(reader, 1))
		block->extra_length_bits++;
	length_bits = FIRST_LBLOCK + block->extra_length_bits + (31 - __builtin_clz(passes));
	if (block->passes + passes > MAX_PASSES || length_bits > MAX_LENGTH_BITS)
		return false;
	block->passes += passes;
	contribution.size = read_bits(reader, length_bits);
	packet->contributions[packet->count++] = contribution;
	return true;
}

static bool read_resolution(struct tier2 *reader, uint32_t plane, uint32_t resolution)
{
	const struct band *bands = reader->bands[plane];

	for (uint32_t i = resolution ? 3 * resolution - 2 : 0; i <= 3 * resolution; i++)
		for (uint32_t y = 0; y < bands[i].height; y++)
			for (uint32_t x = 0; x < bands[i].width; x++)
				if (!read_block(reader, &bands[i], x, y))
					return false;
	return true;
}

const struct packet *tier2_next(struct tier2 *reader)
{
	const uint32_t planes = reader->tile.volume->format->planes;
	const uint32_t index = reader->packets % tile_layer_packets(&reader->tile);
	struct packet *packet = &reader->packet;

	packet->layer = reader->packets / tile_layer_packets(&reader->tile);
	packet->count = 0;
	reader->cursor = (struct cursor){ (size_t)packet->end, 0 };
	reader->byte = 0;
	if (packet->layer == reader->tile.layers ||
	    (read_bits(reader, 1) && !read_resolution(reader, index % planes, index / planes)))
		return NULL;

	/* A header never ends in 0xff: the stuffed byte follows all the same. */
	packet->body = reader->cursor.at + (reader->byte == 0xff);
	if (packet->body > reader->size && !reader->padded)
		return NULL;
	packet->end = packet->body;
	for (uint32_t i = 0; i < packet->count; i++)
		packet->end += packet->contributions[i].size;
	reader->packets++;
	return packet;
}

/* Places the bands after `nodes` others, returns the new total, and counts on in `blocks`. */
static size_t lay_out_plane(struct tier2 *reader, uint32_t index, size_t nodes, size_t *blocks)
{
	const struct tile *tile = &reader->tile;
	const struct wm_plane plane = { .width = tile->volume->plane[index]->width,
					.height = tile->volume->plane[index]->height,
					.levels = tile->levels };

	for (uint32_t i = 0; i <= 3 * tile->levels; i++) {
		const struct wm_band samples = wm_plane_band(&plane, i);
		struct band *band = &reader->bands[index][i];

		*band = (struct band){ .width = wm_low_size(samples.width, tile->block_log2),
				       .height = wm_low_size(samples.height, tile->block_log2),
				       .depth = 1,
				       .first = nodes };
		while (wm_low_size(MAX(band->width, band->height), band->depth - 1) > 1)
			band->depth++;
		*blocks += (size_t)band->width * band->height;
		nodes += (size_t)band->width * band->height * band->depth;
	}
	return nodes;
}

bool tier2_begin(struct tier2 *reader, const struct tile *tile, const uint8_t *data, size_t size,
		 bool padded)
{
	size_t nodes = 0, blocks = 0;

	reader->tile = *tile;
	reader->data = data;
	reader->size = size;
	reader->padded = padded;
	reader->packets = 0;
	for (uint32_t plane = 0; plane < tile->volume->format->planes; plane++)
		nodes = lay_out_plane(reader, plane, nodes, &blocks);
	reader->longest_blank = nodes * tile->layers / 8 + 2;
	reader->packet = (struct packet){
		.end = tile->start,
		.contributions = scratch_reserve(&reader->contributions, blocks,
						 sizeof(struct contribution)),
	};
	return reader->packet.contributions &&
	       scratch_zeroed(&reader->nodes, nodes, sizeof(struct node));
}

void tier2_release(struct tier2 *reader)
{
	scratch_release(&reader->nodes);
	scratch_release(&reader->contributions);
}
