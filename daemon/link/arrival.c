/* Recovers a group's header, and puts its coded part back together. */
#include "link/arrival.h"

#include <math.h>
#include <string.h>

#include "base/util.h"
#include "link/bits.h"
#include "link/header-code.h"

/* What a hard decision weighs beside soft values. */
#define HARD_EVIDENCE (3 * WM_SOFT_ONE)

/* Past this many turns of the ring more evidence changes nothing, and its sum could overflow. */
#define MAX_TURNS 4096

#define for_each_frame(arrival, frame, offset)                                   \
	for (size_t offset = 0;                                                  \
	     frame_next((arrival)->data, (arrival)->size, &(offset), &(frame));) \
		if (frame_same_group(&(frame).prefix, &(arrival)->prefix))

static int evidence_at(const struct frame *frame, uint32_t bit)
{
	if (frame->prefix.soft)
		return (int8_t)frame->body[bit];
	return bit_at(frame->body, bit) ? -HARD_EVIDENCE : HARD_EVIDENCE;
}

/* Returns how many bits of the header code the frame has, and where in the ring they start. */
static uint32_t locate_share(const struct framing *framing, const struct frame *frame,
			     uint32_t *position)
{
	const uint32_t index = frame->prefix.index;

	*position = framing_share_offset(framing, index) %
		    header_code_ring_size(framing->header_size) * 8;
	return 8 * MIN(frame->prefix.length, framing_share(framing, index));
}

/* All that the prefixes tell. False if there is no frame. */
static bool count_frames(struct arrival *arrival, const uint8_t *data, size_t size)
{
	struct frame frame;
	size_t start = 0;

	arrival->data = data;
	arrival->size = size;
	arrival->soft = false;
	arrival->hard_size = 0;
	arrival->frames = arrival->frames_sent = arrival->header_bits = arrival->header_errors = 0;
	if (!frame_next(data, size, &start, &frame))
		return false;
	arrival->prefix = frame.prefix;
	arrival->framing = (struct framing){ 0, 0, frame.prefix.header_size, frame.prefix.strength,
					     frame.prefix.lead };
	for_each_frame (arrival, frame, offset) {
		arrival->frames++;
		arrival->frames_sent = MAX(arrival->frames_sent, frame.prefix.index + 1);
		arrival->hard_size += PREFIX_SIZE + frame.prefix.length;
		arrival->soft |= frame.prefix.soft;
	}
	return true;
}

static void collect_evidence(struct arrival *arrival, int32_t *evidence, uint32_t ring_bits)
{
	struct frame frame;

	for_each_frame (arrival, frame, offset) {
		uint32_t at, count = locate_share(&arrival->framing, &frame, &at);

		if (arrival->header_bits > MAX_TURNS * ring_bits)
			return;
		arrival->header_bits += count;
		for (uint32_t bit = 0; bit < count; bit++, at = at + 1 < ring_bits ? at + 1 : 0)
			evidence[at] += evidence_at(&frame, bit);
	}
}

static void count_errors(struct arrival *arrival, const uint8_t *ring, uint32_t ring_bits)
{
	struct frame frame;

	arrival->header_bits = 0;
	for_each_frame (arrival, frame, offset) {
		uint32_t at, count = locate_share(&arrival->framing, &frame, &at);

		if (arrival->header_bits > MAX_TURNS * ring_bits)
			return;
		arrival->header_bits += count;
		for (uint32_t bit = 0; bit < count; bit++, at = at + 1 < ring_bits ? at + 1 : 0)
			arrival->header_errors +=
				(evidence_at(&frame, bit) < 0) != bit_at(ring, at);
	}
}

static bool decode_header(struct arrival *arrival)
{
	const uint32_t size = arrival->prefix.header_size;
	const uint32_t ring_bits = 8 * header_code_ring_size(size);
	int32_t *evidence = buffer_zeroed(&arrival->evidence, ring_bits, sizeof(*evidence));

	if (!evidence)
		return false;
	collect_evidence(arrival, evidence, ring_bits);
	arrival->packed.size = size;
	return arrival->header_bits >= 8 * size &&
	       header_code_decode(evidence, size, arrival->packed.data);
}

static bool adopt_header(struct arrival *arrival)
{
	const struct packed_header *packed = &arrival->packed;
	const uint32_t ring_size = header_code_ring_size(packed->size);
	uint8_t *ring = buffer_reserve(&arrival->ring, ring_size, 1);
	struct framing *framing = &arrival->framing;

	if (!ring || !header_unpack(packed->data, packed->size, &arrival->header))
		return false;
	framing->frame_size = arrival->header.frame_size;
	framing->bytes = arrival->header.bytes;
	if (!framing_is_sound(framing))
		return false;
	arrival->content = header_content(&arrival->header);
	arrival->frames_sent = MAX(framing_frames(framing), arrival->frames);
	header_code_encode(packed->data, packed->size, ring);
	count_errors(arrival, ring, 8 * ring_size);
	return true;
}

bool arrival_open(struct arrival *arrival, const uint8_t *data, size_t size)
{
	return count_frames(arrival, data, size) && decode_header(arrival) && adopt_header(arrival);
}

bool arrival_reopen(struct arrival *arrival, const uint8_t *data, size_t size,
		    const struct packed_header *packed)
{
	if (!count_frames(arrival, data, size) || packed->size != arrival->prefix.header_size)
		return false;
	arrival->packed.size = packed->size;
	memcpy(arrival->packed.data, packed->data, packed->size);
	return adopt_header(arrival);
}

/* Returns how many bytes of the coded part the frame has, and where in its body they start. */
static uint32_t locate_coded(const struct framing *framing, const struct frame *frame,
			     uint32_t *start)
{
	const struct prefix *prefix = &frame->prefix;

	*start = framing_share(framing, prefix->index);
	if (prefix->index >= framing_frames(framing) || prefix->length <= *start)
		return 0;
	return MIN(prefix->length - *start, framing_coded_size(framing, prefix->index));
}

bool arrival_gather(struct arrival *arrival)
{
	const struct framing *framing = &arrival->framing;
	struct frame frame;

	arrival->coded_soft = NULL;
	arrival->coded = buffer_zeroed(&arrival->coded_memory, framing_coded_total(framing), 1);
	arrival->lengths =
		buffer_zeroed(&arrival->length_memory, framing_frames(framing), sizeof(uint16_t));
	if (!arrival->coded || !arrival->lengths)
		return false;
	for_each_frame (arrival, frame, offset) {
		uint32_t start, size = locate_coded(framing, &frame, &start);
		uint8_t *to;

		if (!size)
			continue;
		to = arrival->coded + framing_coded_offset(framing, frame.prefix.index);
		arrival->lengths[frame.prefix.index] = size;
		if (frame.prefix.soft)
			bits_harden(to, (const int8_t *)frame.body + 8 * start, size);
		else
			memcpy(to, frame.body + start, size);
	}
	return true;
}

/* -128 has no opposite, which decoders may count on. */
static void copy_soft(int8_t *to, const int8_t *from, size_t count)
{
	memcpy(to, from, count);
	for (int8_t *at = to; (at = memchr(at, 0x80, to + count - at));)
		*at = -INT8_MAX;
}

int8_t arrival_confidence(const struct arrival *arrival)
{
	const double ber = (arrival->header_errors + 0.1) / (arrival->header_bits + 0.2);
	const long confidence = lround(WM_SOFT_ONE * log((1 - ber) / ber));

	return (int8_t)MIN(MAX(confidence, 1), INT8_MAX);
}

bool arrival_soften(struct arrival *arrival)
{
	const struct framing *framing = &arrival->framing;
	const int8_t confidence = arrival_confidence(arrival);
	struct frame frame;

	if (arrival->coded_soft)
		return true;
	arrival->coded_soft = buffer_zeroed(&arrival->soft_memory, framing_coded_total(framing), 8);
	if (!arrival->coded_soft)
		return false;
	for_each_frame (arrival, frame, offset) {
		uint32_t start, size = locate_coded(framing, &frame, &start);
		int8_t *to;

		if (!size)
			continue;
		to = arrival->coded_soft + 8 * framing_coded_offset(framing, frame.prefix.index);
		if (frame.prefix.soft)
			copy_soft(to, (const int8_t *)frame.body + 8 * start, 8 * size);
		else
			bits_soften(to, frame.body + start, size, confidence);
	}
	return true;
}

uint64_t arrival_coverage(const struct arrival *arrival, uint64_t position, uint64_t count)
{
	const struct framing *framing = &arrival->framing;
	const uint32_t common = framing_share(framing, 1), frames = framing_frames(framing);
	const uint32_t lead = framing_share(framing, 0) - common;
	uint32_t index = (position / 8 + lead) / (framing->frame_size - PREFIX_SIZE - common);
	const uint64_t end = position + count;
	uint64_t covered = 0, start;

	for (; index < frames && (start = 8 * framing_coded_offset(framing, index)) < end;
	     index++) {
		const uint64_t from = MAX(start, position);
		const uint64_t to = MIN(start + 8 * arrival->lengths[index], end);

		covered += to > from ? to - from : 0;
	}
	return covered;
}

void arrival_release(struct arrival *arrival)
{
	buffer_release(&arrival->evidence);
	buffer_release(&arrival->ring);
	buffer_release(&arrival->coded_memory);
	buffer_release(&arrival->soft_memory);
	buffer_release(&arrival->length_memory);
}
