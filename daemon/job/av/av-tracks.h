/* Follows a stream's descriptions of its tracks, and leads each packet to a track of the output. */
#ifndef JOB_AV_AV_TRACKS_H
#define JOB_AV_AV_TRACKS_H

#include "base/chunks.h"
#include "media/sound.h"

/* Starts zeroed. It points into itself. */
struct av_tracks {
	bool is_settled; /* the output has begun, with the tracks of `first` or with none */
	uint8_t first[SOUND_MAX_DESCRIPTION], latest[SOUND_MAX_DESCRIPTION];
	size_t first_size, latest_size;
	struct tracks own;

	uint8_t mark;			  /* of the latest */
	uint8_t places[SOUND_MAX_TRACKS]; /* of its tracks in the output, or SOUND_NO_TRACK */
	bool has_newer_version;
};

/* Takes any description among the chunks. Returns how many tracks of a new one have no place. */
uint32_t av_tracks_follow(struct av_tracks *tracks, struct chunks chunks);

/* The output's track for the packet, or SOUND_NO_TRACK. */
uint32_t av_tracks_place(const struct av_tracks *tracks, const struct sound_packet *packet);

#endif
