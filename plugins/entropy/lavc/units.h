/* The substream: the codec's units in coding order, each with a tag between its start code and
 * its first byte. The tag does the job of RTP's timestamp. It tells which picture a slice is of,
 * whatever was lost before it, or marks the parameters that all pictures share. */
#ifndef LAVC_UNITS_H
#define LAVC_UNITS_H

#include "lavc.h"

#define START_CODE_SIZE 3
#define TAG_SHARED	WM_MAX_FRAMES /* smaller tags are pictures, in the order shown */
#define TAG_BROKEN	UINT32_MAX

/* Bytes that a slice takes in the substream beyond its own. */
#define UNIT_OVERHEAD (START_CODE_SIZE + 1)

/* Offsets of what lies between one start code and the next. */
struct unit {
	size_t start;
	size_t end;
};

/* Moves on to the next unit, from a zeroed one to the first. False if there is none. */
bool unit_next(const uint8_t *data, size_t size, struct unit *unit);

uint32_t unit_tag(const uint8_t *data, const struct unit *unit);

/* Returns the end of what it wrote. */
uint8_t *unit_write_start_code(uint8_t *out);

/* Writes a substream from an encoder's packets. Starts zeroed but for the first three fields. */
struct unit_writer {
	const struct codec *codec;
	uint8_t *data;
	size_t capacity;
	size_t size; /* goes on counting past the capacity */
	size_t shared_size;
	size_t last_copy;
	bool has_picture;
};

void units_write(struct unit_writer *writer, const AVPacket *packet);

#endif
