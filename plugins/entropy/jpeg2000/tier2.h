/* Reads packet headers (ITU-T T.800, B.10), to learn where each code-block's bytes lie.
 * In this folder a packet is JPEG 2000's: one layer of one resolution of one component. */
#ifndef JPEG2000_TIER2_H
#define JPEG2000_TIER2_H

#include <wavemend/volume.h>

#include "common/scratch.h"

#define MAX_LAYERS 100 /* as many as OpenJPEG writes */

/* One tile in layer-resolution-component order, with one precinct for each resolution. */
struct tile {
	const struct wm_volume *volume;
	uint32_t levels;
	uint32_t block_log2; /* of a code-block's side */
	uint32_t layers;
	uint32_t start; /* of the first packet in the codestream */
};

/* A place in a header: before byte `at`, less `unread` bits. */
struct cursor {
	size_t at;
	uint32_t unread;
};

/* What a packet adds to one code-block. */
struct contribution {
	struct cursor entry; /* where the header begins to speak of it */
	uint32_t size;
};

struct packet {
	uint32_t layer;
	size_t body; /* the contributions follow each other from here */
	uint64_t end;
	uint32_t count;
	struct contribution *contributions;
};

struct band {
	uint32_t width; /* in code-blocks */
	uint32_t height;
	uint32_t depth; /* of its tag trees */
	size_t first;	/* of its nodes */
};

/* Starts zeroed. */
struct tier2 {
	struct tile tile;
	const uint8_t *data;
	size_t size;
	bool padded;
	struct cursor cursor;
	uint8_t byte;
	uint32_t packets; /* read so far */
	struct packet packet;
	size_t longest_blank; /* bytes that a run of zeros in a header can take */
	struct band bands[WM_MAX_PLANES][WM_MAX_BANDS];
	struct scratch nodes;
	struct scratch contributions;
};

static inline uint32_t tile_layer_packets(const struct tile *tile)
{
	return (tile->levels + 1) * tile->volume->format->planes;
}

/* If `padded`, zeros follow the data. False if memory ran out. */
bool tier2_begin(struct tier2 *reader, const struct tile *tile, const uint8_t *data, size_t size,
		 bool padded);

/* NULL after the last packet, or at a header that is cut or impossible. The body may be cut, and
 * then this is the last call. */
const struct packet *tier2_next(struct tier2 *reader);

void tier2_release(struct tier2 *reader);

#endif
