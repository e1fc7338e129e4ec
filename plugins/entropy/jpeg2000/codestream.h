/* The markers of a codestream (ITU-T T.800, annex A), and the mending of one that is cut. */
#ifndef JPEG2000_CODESTREAM_H
#define JPEG2000_CODESTREAM_H

#include "tier2.h"

#define MIN_BLOCK_LOG2 4
#define MAX_BLOCK_LOG2 6
#define MAX_SIDE       32768 /* of a precinct, and so of a picture */
#define EOC_SIZE       2

/* Removes the comments from the main header, and returns the size that is left. */
size_t codestream_strip(uint8_t *data, size_t size);

/* False unless the headers are whole, are of the kind that this plugin writes, and describe a
 * frame of `volume`. So what OpenJPEG allocates for them is bounded by the volume. */
bool codestream_parse(const uint8_t *data, size_t size, const struct wm_volume *volume,
		      struct tile *tile);

/* Makes a whole codestream of one that stops at `end`, after so many layers. It grows by EOC_SIZE;
 * returns the new size. */
size_t codestream_seal(uint8_t *data, const struct tile *tile, uint32_t layers, size_t end);

/* Writes a whole codestream of every contribution that lies within any `size` bytes. `*mended`
 * is its size, or 0 if there is nothing to decode. False if memory ran out. */
bool codestream_mend(struct tier2 *reader, const struct wm_volume *volume, const uint8_t *data,
		     size_t size, struct scratch *out, size_t *mended);

#endif
