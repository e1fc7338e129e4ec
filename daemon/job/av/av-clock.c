/* Works out time stamps from chunks that may hold anything. */
#include "job/av/av-clock.h"

#include <math.h>

#include "base/util.h"

/* No sender puts a packet further past its unit's end. One that damage put there would hold up its
 * track until then. */
#define MAX_LEAD SOUND_SECOND

/* From the unit to the one that the chunk was sent with, which is another if that was left out. */
static int64_t units_ahead(const struct unit *unit, const struct wm_chunk *chunk)
{
	const double own =
		floor((double)chunk->time / MICROSECONDS / content_period(unit->content));

	return (int64_t)MIN(MAX(own - unit->index, -2 * WM_MAX_FRAMES), 2 * WM_MAX_FRAMES);
}

static int64_t offset_of(const struct unit *unit, const struct wm_chunk *chunk,
			 const struct sound_packet *packet)
{
	return packet->offset + llround((double)(units_ahead(unit, chunk) * SOUND_SECOND) *
					content_period(unit->content));
}

/* Learns the picture's offset, which stays as it was if no chunk tells. Returns the least of all
 * the unit's offsets, or 0. */
static int64_t survey(struct av_clock *clock, const struct unit *unit)
{
	const int64_t most = llround(2 * content_period(unit->content) * SOUND_SECOND);
	struct chunks rest = unit->chunks;
	struct sound_packet packet;
	struct wm_chunk chunk;
	int64_t least = 0;

	while (chunks_next(&rest, &chunk)) {
		if (!sound_read_packet(chunk.data, chunk.size, &packet))
			continue;
		if (!units_ahead(unit, &chunk) && llabs(packet.picture_offset) <= most)
			clock->picture_offset = packet.picture_offset;
		if (packet.track != SOUND_NO_TRACK)
			least = MIN(least, offset_of(unit, &chunk, &packet));
	}
	return MIN(least, clock->picture_offset);
}

int64_t av_clock_advance(struct av_clock *clock, const struct unit *unit, double seconds)
{
	const int64_t least = survey(clock, unit);
	int64_t time;

	if (!clock->units)
		clock->since = MIN(-least, MAX_LEAD);
	clock->start = clock->since + llround((double)clock->units * clock->period);
	if (clock->period != seconds * SOUND_SECOND) {
		clock->period = seconds * SOUND_SECOND;
		clock->since = clock->start;
		clock->units = 0;
	}
	clock->units++;
	time = MAX(clock->start + clock->picture_offset, clock->next_picture);
	clock->next_picture = time + 1;
	return time;
}

int64_t av_clock_place(struct av_clock *clock, const struct unit *unit,
		       const struct wm_chunk *chunk, const struct sound_packet *packet,
		       uint32_t track)
{
	const int64_t offset = offset_of(unit, chunk, packet), time = clock->start + offset;
	const double length = content_period(unit->content) * SOUND_SECOND;

	if (time < clock->next_packet[track] || (double)offset > length + MAX_LEAD)
		return -1;
	/* Subtitles may start together, and so may short packets whose times were rounded. */
	clock->next_packet[track] = time;
	return time;
}
