/* The pictures' shift is the one that counts. A track that jumps first gets a shift of its own,
 * which the pictures take when they follow; one that jumps later takes theirs. */
#include "av/timeline.h"

#include "base/util.h"

#define MAX_STEP_BACK (SOUND_SECOND / 2) /* reordered pictures may have no decoding times */
#define MAX_GAP	      (600 * SOUND_SECOND)
#define MAX_LIVE_GAP  (2 * SOUND_SECOND)
#define MAX_SKEW      (10 * SOUND_SECOND) /* between tracks, in a container that may jump */
#define JUMP_SPREAD   (3 * SOUND_SECOND)  /* in which all tracks have reached a jump */

void timeline_init(struct timeline *timeline, int64_t wrap, bool may_jump)
{
	*timeline = (struct timeline){ .wrap = wrap, .max_gap = may_jump ? MAX_LIVE_GAP : MAX_GAP };
}

/* Of the times that differ from `time + shift` by whole wraps, the nearest to the head. */
static int64_t shifted(const struct timeline *timeline, int64_t time, int64_t shift)
{
	const int64_t wrap = timeline->wrap, ahead = time + shift - timeline->head;

	if (!wrap || !timeline->has_begun)
		return time + shift;
	return timeline->head + ((ahead + wrap / 2) % wrap + wrap) % wrap - wrap / 2;
}

static bool is_near(const struct timeline *timeline, int64_t time)
{
	return !timeline->has_begun ||
	       llabs(time - timeline->head) <= MAX(timeline->max_gap, MAX_SKEW);
}

static bool follows(const struct timeline *timeline, const struct timeline_track *track,
		    int64_t time)
{
	if (!track->has_begun)
		return is_near(timeline, time);
	return time >= track->last - MAX_STEP_BACK && time <= timeline->head + timeline->max_gap;
}

static int64_t expected(const struct timeline *timeline, const struct timeline_track *track)
{
	return track->has_begun && is_near(timeline, track->next) ? track->next : timeline->head;
}

static int64_t miss(const struct timeline *timeline, const struct timeline_track *track,
		    int64_t time, int64_t shift)
{
	return llabs(shifted(timeline, time, shift) - expected(timeline, track));
}

static int64_t shift_of_pictures(const struct timeline *timeline, int64_t time)
{
	const struct timeline_track *own = &timeline->tracks[TIMELINE_PICTURES];
	const int64_t most = MIN(miss(timeline, own, time, own->shift), MAX_LIVE_GAP);

	for (const struct timeline_track *other = timeline->tracks; other < own; other++)
		if (other->has_begun && timeline->head - other->agreed_at <= JUMP_SPREAD &&
		    miss(timeline, own, time, other->shift) < most)
			return other->shift;
	if (follows(timeline, own, shifted(timeline, time, own->shift)))
		return own->shift;
	return expected(timeline, own) - time;
}

static int64_t shift_of_sound(const struct timeline *timeline, const struct timeline_track *own,
			      int64_t time)
{
	const int64_t common = timeline->tracks[TIMELINE_PICTURES].shift;

	if (own->shift != common && is_near(timeline, shifted(timeline, time, common)) &&
	    (!own->has_begun || timeline->head - own->agreed_at > JUMP_SPREAD ||
	     miss(timeline, own, time, common) <= miss(timeline, own, time, own->shift)))
		return common;
	if (follows(timeline, own, shifted(timeline, time, own->shift)))
		return own->shift;
	return expected(timeline, own) - time;
}

int64_t timeline_place(struct timeline *timeline, uint32_t track, int64_t time, int64_t duration)
{
	struct timeline_track *own = &timeline->tracks[track];

	if (time == TIMELINE_NO_TIME) {
		own->last = expected(timeline, own);
	} else {
		own->shift = track == TIMELINE_PICTURES ? shift_of_pictures(timeline, time)
							: shift_of_sound(timeline, own, time);
		own->last = shifted(timeline, time, own->shift);
	}
	own->next = own->last + MIN(MAX(duration, 0), MAX_GAP);
	/* A packet with no time says nothing of where the input's times begin. */
	if (time == TIMELINE_NO_TIME && !timeline->has_begun)
		return TIMELINE_NO_TIME;
	timeline->head =
		TAKE(timeline->has_begun, true) ? MAX(timeline->head, own->next) : own->next;
	if (!TAKE(own->has_begun, true) || own->shift == timeline->tracks[TIMELINE_PICTURES].shift)
		own->agreed_at = timeline->head;
	return own->last;
}

/* Subtitles are too sparse to show a jump, and teletext's times are often wrong. */
int64_t timeline_place_subtitle(struct timeline *timeline, uint32_t track, int64_t time)
{
	struct timeline_track *own = &timeline->tracks[track];
	const int64_t common = timeline->tracks[TIMELINE_PICTURES].shift;

	if (time == TIMELINE_NO_TIME)
		return timeline->has_begun ? timeline->head : TIMELINE_NO_TIME;
	if (is_near(timeline, shifted(timeline, time, common)))
		own->shift = common;
	time = shifted(timeline, time, own->shift);
	return is_near(timeline, time) || timeline->max_gap == MAX_GAP ? time : timeline->head;
}
