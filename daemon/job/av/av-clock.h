/* Gives an output's pictures and packets their time stamps. It counts the units that go out, and a
 * chunk is timed from its unit, so nothing that befalls the stream can part sound from picture or
 * turn time back. */
#ifndef JOB_AV_AV_CLOCK_H
#define JOB_AV_AV_CLOCK_H

#include "job/sink/unit.h"
#include "media/sound.h"

/* Starts zeroed. Times are in the ticks of media/sound.h, and never negative. */
struct av_clock {
	double period;
	int64_t since; /* when the first unit of that period started */
	int64_t units; /* since then, with the present one */

	int64_t start; /* of the present unit, by the frame rate */
	int64_t picture_offset;
	int64_t next_picture; /* the least times that would be later than the last */
	int64_t next_packet[SOUND_MAX_TRACKS];
};

/* Moves on to a unit, which lasts so many seconds in the output. Returns its picture's time. */
int64_t av_clock_advance(struct av_clock *clock, const struct unit *unit, double seconds);

/* The time of a packet in one of that unit's chunks, for the output's `track`. Negative if the
 * track has passed it. */
int64_t av_clock_place(struct av_clock *clock, const struct unit *unit,
		       const struct wm_chunk *chunk, const struct sound_packet *packet,
		       uint32_t track);

#endif
