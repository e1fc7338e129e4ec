/* How a piece's packets are predicted, one from the last. */
#ifndef MPEGTS_PIECE_H
#define MPEGTS_PIECE_H

#include "group.h"

/* A byte before each packet, or before a row of packets that are as predicted. */
#define MODE_SHAPE   0x03
#define MODE_START   0x04
#define MODE_HEADER  0x08 /* the header's flags and counter follow */
#define MODE_RUNS    0x10
#define MODE_REPEAT  0x20 /* the body is that of the slot whose index follows */
#define MODE_TRAILER 0x40
#define MODE_ROW     0x80 /* the other bits count the packets, less one */

#define INDEX_SIZE(slot_count) DIV_UP(bit_length(slot_count), 8)

enum shape {
	SHAPE_PAYLOAD,
	SHAPE_EMPTY_FIELD, /* an adaptation field with no flag set, and then a payload */
	SHAPE_FIELD,
	SHAPE_FIELD_ONLY
};

static const uint8_t shape_bits[] = { HAS_PAYLOAD, HAS_FIELD | HAS_PAYLOAD, HAS_FIELD | HAS_PAYLOAD,
				      HAS_FIELD };
static const uint8_t empty_field[] = { 1, 0 };

/* What the packets so far lead both ends to expect. */
struct predictor {
	uint8_t header[HEADER_SIZE];
	uint8_t shape; /* of a row */
	uint8_t trailer[TRAILER_SIZE];
};

static inline struct predictor predictor_for(uint32_t pid, uint32_t counter)
{
	return (struct predictor){ .header = { SYNC_BYTE, pid >> 8, (uint8_t)pid, counter } };
}

static inline void predict(struct predictor *predictor, uint32_t mode)
{
	const uint32_t shape = mode & MODE_SHAPE;
	uint8_t *header = predictor->header;

	header[1] = (header[1] & ~UNIT_START) | (mode & MODE_START ? UNIT_START : 0);
	header[3] = (header[3] & SCRAMBLING) | shape_bits[shape] |
		    ((header[3] + (shape != SHAPE_FIELD_ONLY)) & COUNTER);
	if (shape <= SHAPE_EMPTY_FIELD)
		predictor->shape = shape;
}

/* Where the part of a packet starts that goes as it is, or in runs. */
static inline uint32_t rest_offset(const struct slot *slot, uint32_t mode)
{
	if (slot->flags & SLOT_PCR)
		return PCR_OFFSET + PCR_SIZE;
	return HEADER_SIZE + ((mode & MODE_SHAPE) == SHAPE_EMPTY_FIELD ? sizeof(empty_field) : 0);
}

#endif
