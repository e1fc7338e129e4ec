/* Checks and edits the headers of a codestream.
 *
 * OpenJPEG 2.5 can be told to accept a cut codestream, but then forgets the earlier layers of
 * every code-block that the cut packet leaves short. So it is only ever given whole ones. */
#include "codestream.h"

enum marker {
	MARKER_SOC = 0xff4f,
	MARKER_SIZ = 0xff51,
	MARKER_COD = 0xff52,
	MARKER_QCD = 0xff5c,
	MARKER_COM = 0xff64,
	MARKER_SOT = 0xff90,
	MARKER_SOD = 0xff93,
	MARKER_EOC = 0xffd9,
};

/* Segment lengths, which count themselves but not the marker. */
#define SIZ_LENGTH(planes) (38 + 3 * (planes))
#define COD_LENGTH	   12
#define SOT_LENGTH	   10

#define LAYERS_OFFSET(planes) (4 + SIZ_LENGTH(planes) + 6)
#define TILE_HEADER_SIZE      (2 + SOT_LENGTH + 2)
#define TILE_SIZE_OFFSET      6 /* in the tile's header */

/* Big-endian fields. `sound` stays true while all are there and as expected. */
struct fields {
	const uint8_t *data;
	size_t size;
	size_t at;
	bool sound;
};

static uint32_t take(struct fields *fields, uint32_t bytes, uint32_t least, uint32_t most)
{
	uint32_t value = 0;

	fields->sound &= fields->at + bytes <= fields->size;
	while (fields->sound && bytes--)
		value = value << 8 | fields->data[fields->at++];
	fields->sound &= value >= least && value <= most;
	return value;
}

static void expect(struct fields *fields, uint32_t bytes, uint32_t value)
{
	take(fields, bytes, value, value);
}

static void put(uint8_t *data, uint32_t bytes, uint32_t value)
{
	for (; bytes--; value >>= 8)
		data[bytes] = value;
}

size_t codestream_strip(uint8_t *data, size_t size)
{
	struct fields fields = { data, size, 2, true };

	for (;;) {
		const size_t start = fields.at;
		const uint32_t marker = take(&fields, 2, 0, MARKER_SOT - 1);
		const size_t end = start + 2 + take(&fields, 2, 2, UINT16_MAX);

		if (!fields.sound || end > fields.size)
			return fields.size;
		fields.at = end;
		if (marker == MARKER_COM) {
			memmove(data + start, data + end, fields.size - end);
			fields.size -= end - start;
			fields.at = start;
		}
	}
}

static void parse_siz(struct fields *fields, const struct wm_format *format)
{
	expect(fields, 2, MARKER_SIZ);
	expect(fields, 2, SIZ_LENGTH(format->planes));
	expect(fields, 2, 0); /* no profile */
	expect(fields, 4, format->width);
	expect(fields, 4, format->height);
	expect(fields, 4, 0); /* the picture's origin */
	expect(fields, 4, 0);
	take(fields, 4, format->width, 4 * MAX_SIDE); /* one tile */
	take(fields, 4, format->height, 4 * MAX_SIDE);
	expect(fields, 4, 0); /* its origin */
	expect(fields, 4, 0);
	expect(fields, 2, format->planes);
	for (uint32_t plane = 0; plane < format->planes; plane++) {
		expect(fields, 1, format->depth - 1);
		expect(fields, 1, plane ? 1u << format->chroma_shift_x : 1);
		expect(fields, 1, plane ? 1u << format->chroma_shift_y : 1);
	}
}

static void parse_cod(struct fields *fields, struct tile *tile)
{
	expect(fields, 2, MARKER_COD);
	expect(fields, 2, COD_LENGTH);
	expect(fields, 1, 0); /* the largest precincts, and no markers round packets */
	expect(fields, 1, 0); /* layer by layer */
	tile->layers = take(fields, 2, 1, MAX_LAYERS);
	expect(fields, 1, 0); /* no colour transform */
	tile->levels = take(fields, 1, 0, WM_MAX_LEVELS);
	tile->block_log2 = take(fields, 1, MIN_BLOCK_LOG2 - 2, MAX_BLOCK_LOG2 - 2) + 2;
	expect(fields, 1, tile->block_log2 - 2);
	expect(fields, 1, 0);  /* one arithmetic code word for each code-block */
	take(fields, 1, 0, 1); /* either wavelet */
}

bool codestream_parse(const uint8_t *data, size_t size, const struct wm_volume *volume,
		      struct tile *tile)
{
	struct fields fields = { data, size, 0, true };
	uint32_t length;

	expect(&fields, 2, MARKER_SOC);
	parse_siz(&fields, volume->format);
	parse_cod(&fields, tile);
	expect(&fields, 2, MARKER_QCD);
	length = take(&fields, 2, 4, 3 + 2 * WM_MAX_BANDS);
	fields.at += length - 2;
	expect(&fields, 2, MARKER_SOT);
	expect(&fields, 2, SOT_LENGTH);
	expect(&fields, 2, 0);		 /* the first tile, */
	take(&fields, 4, 0, UINT32_MAX); /* of any size, */
	expect(&fields, 2, 1);		 /* part 0 of 1 */
	expect(&fields, 2, MARKER_SOD);
	tile->volume = volume;
	tile->start = fields.at;
	return fields.sound;
}

size_t codestream_seal(uint8_t *data, const struct tile *tile, uint32_t layers, size_t end)
{
	const size_t tile_header = tile->start - TILE_HEADER_SIZE;

	put(data + LAYERS_OFFSET(tile->volume->format->planes), 2, layers);
	put(data + tile_header + TILE_SIZE_OFFSET, 4, end - tile_header);
	put(data + end, EOC_SIZE, MARKER_EOC);
	return end + EOC_SIZE;
}

/* How much of a codestream can be used: whole packets, and then the start of one more. */
struct cut {
	bool useful;
	uint32_t packets;
	size_t end;

	struct cursor header; /* where the first contribution that is cut is announced */
	size_t body;
	size_t body_size; /* of those before it; 0 if the packet is of no use */
};

static struct cut find_cut(struct tier2 *reader)
{
	struct cut cut = { .end = reader->tile.start };
	const struct packet *packet;

	while ((packet = tier2_next(reader)) && packet->end <= reader->size) {
		cut.useful |= packet->count > 0;
		cut.packets++;
		cut.end = packet->end;
	}
	if (packet) {
		const struct contribution *next = packet->contributions;

		cut.body = packet->body;
		for (; next->size <= reader->size - cut.body - cut.body_size; next++)
			cut.body_size += next->size;
		cut.header = next->entry;
		cut.useful |= cut.body_size > 0;
	}
	return cut;
}

/* A run of zeros in a header says of every code-block that it has nothing in this layer. So the
 * cut packet's header is blanked from the first contribution that is missing, and read again to
 * learn how long it has become. Returns where its body now starts, or 0 if memory ran out. */
static size_t blank_header(struct tier2 *reader, const struct tile *tile, const struct cut *cut,
			   uint8_t *data)
{
	const struct packet *packet = NULL;

	data[cut->header.at - 1] &= 0xff << cut->header.unread;
	if (!tier2_begin(reader, tile, data, cut->header.at, true))
		return 0;
	for (uint32_t i = 0; i <= cut->packets; i++)
		packet = tier2_next(reader);
	return packet ? packet->body : 0;
}

bool codestream_mend(struct tier2 *reader, const struct wm_volume *volume, const uint8_t *data,
		     size_t size, struct scratch *out, size_t *mended)
{
	struct tile tile;
	struct cut cut;
	uint32_t layers, empty;
	uint8_t *bytes;

	*mended = 0;
	if (!codestream_parse(data, size, volume, &tile))
		return true;
	if (!tier2_begin(reader, &tile, data, size, false))
		return false;
	cut = find_cut(reader);
	if (!cut.useful)
		return true;

	bytes = scratch_zeroed(
		out, size + reader->longest_blank + tile_layer_packets(&tile) + EOC_SIZE, 1);
	if (!bytes)
		return false;
	memcpy(bytes, data, cut.body_size ? cut.header.at : cut.end);
	if (cut.body_size) {
		const size_t body = blank_header(reader, &tile, &cut, bytes);

		if (!body)
			return false;
		memcpy(bytes + body, data + cut.body, cut.body_size);
		cut.end = body + cut.body_size;
		cut.packets++;
	}

	/* An empty packet is one zero byte. */
	layers = DIV_UP(cut.packets, tile_layer_packets(&tile));
	empty = layers * tile_layer_packets(&tile) - cut.packets;
	*mended = codestream_seal(bytes, &tile, layers, cut.end + empty);
	return true;
}
