/* Chooses the header's strength, and lays a group out in link frames. */
#include "link/framing.h"

#include <math.h>
#include <string.h>

#include "base/util.h"
#include "link/header-code.h"

/* Strands that leave a header under about 1e-4 likely to fail at each bit error rate. */
static const struct {
	double ber;
	double strands;
} strands_by_ber[] = { { 0.005, 3 }, { 0.03, 4.5 }, { 0.07, 6 }, { 0.12, 9 },
		       { 0.17, 12 }, { 0.25, 24 },  { 1, 48 } };

/* Enough for 80% of frames to be lost. A smaller group has a whole strand in every frame. */
#define LOSS_STRANDS 16

/* Where the worst loss is known: so few will do that any one part is in none with this chance. */
#define LEAST_LOSS_STRANDS 6
#define PART_LOST	   5e-5

/* A large group gets up to so many strands for whatever may come, from this share of its bytes. */
#define SPARE_STRANDS 12
#define SPARE_SHARE   0.005

static uint32_t strand_size(const struct framing *framing)
{
	return header_code_strand_size(framing->header_size);
}

/* Strengths rise by half octaves from 1/256 of a strand in each frame. */
static uint32_t common_share(const struct framing *framing)
{
	const uint64_t parts = (uint64_t)(2 + framing->strength % 2) << framing->strength / 2;

	return DIV_UP(parts * strand_size(framing), 512);
}

uint32_t framing_share(const struct framing *framing, uint32_t index)
{
	return common_share(framing) + (framing->lead && !index ? strand_size(framing) : 0);
}

uint64_t framing_share_offset(const struct framing *framing, uint32_t index)
{
	return index ? framing_share(framing, 0) + (uint64_t)(index - 1) * common_share(framing)
		     : 0;
}

uint32_t framing_frames(const struct framing *framing)
{
	return DIV_UP(framing->bytes, framing->frame_size);
}

uint32_t framing_body_size(const struct framing *framing, uint32_t index)
{
	return MIN(framing->frame_size, framing->bytes - index * framing->frame_size) - PREFIX_SIZE;
}

uint32_t framing_coded_size(const struct framing *framing, uint32_t index)
{
	const uint32_t body = framing_body_size(framing, index);

	return body - MIN(body, framing_share(framing, index));
}

uint64_t framing_coded_offset(const struct framing *framing, uint32_t index)
{
	return (uint64_t)index * (framing->frame_size - PREFIX_SIZE) -
	       framing_share_offset(framing, index);
}

uint64_t framing_coded_total(const struct framing *framing)
{
	const uint32_t last = framing_frames(framing) - 1;

	return framing_coded_offset(framing, last) + framing_coded_size(framing, last);
}

bool framing_is_sound(const struct framing *framing)
{
	const uint32_t rest = framing->bytes % framing->frame_size;

	return framing->bytes && (!rest || rest > PREFIX_SIZE) &&
	       framing_share(framing, 0) < framing->frame_size - PREFIX_SIZE;
}

static double strands_sent(const struct framing *framing)
{
	const uint32_t frames = framing_frames(framing);
	const uint64_t bodies = framing->bytes - frames * PREFIX_SIZE;

	return (double)(bodies - framing_coded_total(framing)) / strand_size(framing);
}

static double strands_for_loss(const struct hazard *hazard)
{
	if (hazard->worst_loss <= 0 || hazard->worst_loss >= 1)
		return LOSS_STRANDS;
	return MIN(MAX(log(PART_LOST) / log(hazard->worst_loss), LEAST_LOSS_STRANDS), LOSS_STRANDS);
}

static double strands_wanted(const struct framing *framing, const struct hazard *hazard)
{
	const double spare = SPARE_SHARE * framing->bytes / strand_size(framing);
	const uint32_t frames = framing_frames(framing);
	size_t row = 0;
	double strands;

	while (hazard->ber > strands_by_ber[row].ber)
		row++;
	strands = MAX(strands_by_ber[row].strands, 3.5 / hazard->code_rate);
	if (hazard->loss && hazard->ber > 0)
		strands = MAX(strands * MIN(frames, 3), MIN(2 * frames, LOSS_STRANDS));
	else if (hazard->loss)
		strands = MIN(strands_for_loss(hazard), MAX(frames, HEADER_CODE_STRANDS));
	return MAX(strands, MIN(spare, SPARE_STRANDS));
}

/* Whether the coded part still has half of every full frame, and half of the group. */
static bool leaves_room(const struct framing *framing)
{
	return framing_share(framing, 0) <= (framing->frame_size - PREFIX_SIZE) / 2 &&
	       framing_coded_total(framing) >= framing->bytes / 2;
}

/* A short last frame may have less than its share, which is no reason to raise everyone's. */
static bool strong_enough(const struct framing *framing, double strands)
{
	return (double)common_share(framing) * framing_frames(framing) >=
	       floor(strands * strand_size(framing));
}

bool framing_choose(struct framing *framing, uint32_t frame_size, uint32_t header_size,
		    uint64_t budget, const struct hazard *hazard)
{
	struct framing next;
	double wanted;

	budget = MIN(budget, (uint64_t)GROUP_MAX_FRAMES * frame_size);
	if (budget % frame_size <= PREFIX_SIZE)
		budget -= budget % frame_size;
	*framing = (struct framing){ frame_size, budget, header_size, 0, false };
	if (!framing_is_sound(framing))
		return false;
	while (strands_sent(framing) < 1) {
		framing->strength++;
		if (framing->strength == LINK_STRENGTHS || !framing_is_sound(framing))
			return false;
	}

	wanted = strands_wanted(framing, hazard);
	for (next = *framing; !strong_enough(framing, wanted); *framing = next)
		if (++next.strength == LINK_STRENGTHS || !leaves_room(&next))
			break;

	/* With a strand of its own up front, a group that is cut short still decodes. */
	next = *framing;
	next.lead = !hazard->loss && common_share(framing) < strand_size(framing);
	if (leaves_room(&next))
		*framing = next;
	return framing_coded_total(framing) > 0;
}

uint32_t framing_least_budget(uint32_t frame_size, uint32_t header_size)
{
	const struct hazard none = { .code_rate = 1 };
	struct framing framing;
	uint32_t budget = PREFIX_SIZE + header_size;

	while (!framing_choose(&framing, frame_size, header_size, budget, &none))
		budget++;
	return budget;
}

/* The group's size if it had this coded part at its present strength. */
static uint64_t bytes_for(const struct framing *framing, uint64_t coded)
{
	const uint32_t body = framing->frame_size - PREFIX_SIZE;
	const uint64_t lead = framing_share(framing, 0) - common_share(framing);
	const uint64_t frames = DIV_UP(coded + lead, body - common_share(framing));

	return coded + lead + frames * (PREFIX_SIZE + common_share(framing));
}

/* Whether the budget, and not the source, ended a group whose last frame holds only header. */
static bool ends_in_header(const struct framing *framing, uint64_t coded)
{
	return !framing_coded_size(framing, framing_frames(framing) - 1) &&
	       coded + FRAME_MIN_SIZE >= framing_coded_total(framing);
}

void framing_shrink(struct framing *framing, uint64_t coded, const struct hazard *hazard)
{
	const uint64_t most = framing->bytes;
	uint64_t bytes = bytes_for(framing, MAX(coded, 1)), step = 1;

	/* What cutting that frame would save is of use to nothing but the header. */
	if (ends_in_header(framing, coded))
		return;
	coded = MAX(coded, 1);
	/* Fewer frames need larger shares, which in turn need a little more room. */
	for (; bytes < most; bytes += step, step = MIN(2 * step, 1 + bytes / 64)) {
		struct framing smaller;

		if (!framing_choose(&smaller, framing->frame_size, framing->header_size, bytes,
				    hazard))
			continue;
		if (framing_coded_total(&smaller) >= coded &&
		    strong_enough(&smaller, MIN(strands_wanted(&smaller, hazard),
						strands_sent(framing) - 1))) {
			*framing = smaller;
			return;
		}
	}
}

bool framing_write(const struct framing *framing, const struct prefix *prefix,
		   const uint8_t *header, const uint8_t *coded, uint8_t *out)
{
	const uint32_t ring_size = header_code_ring_size(framing->header_size);
	const uint32_t frames = framing_frames(framing);
	AUTO_FREE uint8_t *ring = malloc(ring_size);
	struct prefix own = *prefix;
	uint32_t turn = 0;

	if (!ring)
		return false;
	header_code_encode(header, framing->header_size, ring);
	own.header_size = framing->header_size;
	own.strength = framing->strength;
	own.lead = framing->lead;
	for (own.index = 0; own.index < frames; own.index++) {
		const uint32_t size = framing_coded_size(framing, own.index);

		own.length = framing_body_size(framing, own.index);
		own.final = own.index + 1 == frames;
		prefix_write(&own, out);
		out += PREFIX_SIZE;
		for (uint32_t i = size; i < own.length; i++, turn = (turn + 1) % ring_size)
			*out++ = ring[turn];
		out = mempcpy(out, coded, size);
		coded += size;
	}
	return true;
}
