/* An output keeps the tracks that it began with, and a later sender's go on in those that fit. */
#include "job/av/av-tracks.h"

#include <string.h>

/* One of the same language, if there is such. */
static uint32_t find_place(const struct tracks *own, uint32_t taken, const struct track *track)
{
	uint32_t place = SOUND_NO_TRACK;

	for (uint32_t i = 0; i < own->count; i++) {
		if (taken >> i & 1 || !track_continues(&own->track[i], track))
			continue;
		if (!strcmp(own->track[i].language, track->language))
			return i;
		if (place == SOUND_NO_TRACK)
			place = i;
	}
	return place;
}

static uint32_t adopt(struct av_tracks *tracks, const struct wm_chunk *chunk,
		      const struct tracks *coming)
{
	uint32_t taken = 0, homeless = 0;

	memcpy(tracks->latest, chunk->data, chunk->size);
	tracks->latest_size = chunk->size;
	tracks->mark = sound_mark(chunk->data, chunk->size);
	if (!tracks->is_settled) {
		memcpy(tracks->first, chunk->data, chunk->size);
		tracks->first_size = chunk->size;
		if (!sound_read_description(tracks->first, tracks->first_size, &tracks->own))
			tracks->own.count = 0;
		tracks->is_settled = true;
	}
	memset(tracks->places, SOUND_NO_TRACK, sizeof(tracks->places));
	for (uint32_t i = 0; i < coming->count; i++) {
		tracks->places[i] = find_place(&tracks->own, taken, &coming->track[i]);
		taken |= 1u << tracks->places[i];
		homeless += tracks->places[i] == SOUND_NO_TRACK;
	}
	return homeless;
}

uint32_t av_tracks_follow(struct av_tracks *tracks, struct chunks chunks)
{
	struct wm_chunk chunk;
	struct tracks coming;

	while (chunks_next(&chunks, &chunk)) {
		const uint32_t version = sound_description_version(chunk.data, chunk.size);

		tracks->has_newer_version |= version > SOUND_VERSION;
		if (!version || (chunk.size == tracks->latest_size &&
				 !memcmp(chunk.data, tracks->latest, chunk.size)))
			continue;
		if (sound_read_description(chunk.data, chunk.size, &coming))
			return adopt(tracks, &chunk, &coming);
	}
	return 0;
}

uint32_t av_tracks_place(const struct av_tracks *tracks, const struct sound_packet *packet)
{
	if (!tracks->latest_size || packet->track == SOUND_NO_TRACK || packet->mark != tracks->mark)
		return SOUND_NO_TRACK;
	return tracks->places[packet->track];
}
