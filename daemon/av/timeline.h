/* Puts the packets of all tracks on one line of time that has no wraps and no jumps. The tracks
 * reach a jump one after the other, and must then all be moved alike, or they would part. */
#ifndef AV_TIMELINE_H
#define AV_TIMELINE_H

#include "media/sound.h"

#define TIMELINE_PICTURES SOUND_MAX_TRACKS /* their track */
#define TIMELINE_NO_TIME  INT64_MIN

struct timeline_track {
	bool has_begun;
	int64_t shift;	    /* from the input's times to ours */
	int64_t agreed_at;  /* the head, when that was last the pictures' shift */
	int64_t last, next; /* when its last packet starts, and when it ends */
};

struct timeline {
	int64_t wrap;	 /* the input's times are modulo this; 0 if they are not */
	int64_t max_gap; /* a longer silence of all tracks is a jump */
	bool has_begun;
	int64_t head; /* the furthest that pictures or sound have got */
	struct timeline_track tracks[SOUND_MAX_TRACKS + 1];
};

/* `may_jump` says that the container allows jumps, so that a long gap is more likely one. */
void timeline_init(struct timeline *timeline, int64_t wrap, bool may_jump);

/* Both take a packet's decoding time, or TIMELINE_NO_TIME, and return ours. */
int64_t timeline_place(struct timeline *timeline, uint32_t track, int64_t time, int64_t duration);
int64_t timeline_place_subtitle(struct timeline *timeline, uint32_t track, int64_t time);

#endif
