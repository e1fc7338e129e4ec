/* Chunks of sound, as a sink takes them. What is read must write back alike, and no chunk may turn
 * an output's time back. */
#include "media/sound.h"

#include <string.h>

#include "job/av/av-clock.h"
#include "job/av/av-tracks.h"
#include "tests/fuzz/fuzz.h"

#define MAX_CHUNK 1023

struct listener {
	struct av_tracks tracks;
	struct av_clock clock;
	int64_t last_picture, last_packet[SOUND_MAX_TRACKS];
	uint32_t heard;
};

static void write_back(const struct wm_chunk *chunk)
{
	static uint8_t once[SOUND_MAX_DESCRIPTION], twice[SOUND_MAX_DESCRIPTION];
	struct sound_packet packet, again;
	struct tracks tracks;
	size_t size;

	if (sound_read_description(chunk->data, chunk->size, &tracks)) {
		size = sound_write_description(&tracks, once);
		require(size && size <= chunk->size && sound_read_description(once, size, &tracks));
		require(sound_write_description(&tracks, twice) == size &&
			!memcmp(once, twice, size));
	}
	if (sound_read_packet(chunk->data, chunk->size, &packet)) {
		size = sound_write_head(&packet, once);
		require(size <= SOUND_MAX_HEAD && sound_read_packet(once, size, &again));
		require(again.track == packet.track && again.offset == packet.offset &&
			again.picture_offset == packet.picture_offset &&
			again.duration == packet.duration && again.is_key == packet.is_key);
	}
}

static void listen_to(struct listener *listener, const struct unit *unit)
{
	const int64_t shown = av_clock_advance(&listener->clock, unit, unit->content->unit_seconds);
	struct sound_packet packet;
	struct wm_chunk chunk;

	require(shown > listener->last_picture);
	listener->last_picture = shown;
	av_tracks_follow(&listener->tracks, unit->chunks);
	for (struct chunks rest = unit->chunks; chunks_next(&rest, &chunk);) {
		const uint32_t track = sound_read_packet(chunk.data, chunk.size, &packet)
					       ? av_tracks_place(&listener->tracks, &packet)
					       : SOUND_NO_TRACK;
		int64_t time;

		if (track == SOUND_NO_TRACK)
			continue;
		require(track < listener->tracks.own.count);
		time = av_clock_place(&listener->clock, unit, &chunk, &packet, track);
		require(time < 0 || time >= listener->last_packet[track]);
		listener->last_packet[track] = MAX(listener->last_packet[track], time);
		listener->heard += time >= 0;
	}
}

static bool run(struct tape tape)
{
	static struct listener listener;
	struct content content = { .unit_seconds = (1 + tape_number(&tape, UINT8_MAX)) / 500.0 };
	struct chunk_list chunks = { 0 };

	memset(&listener, 0, sizeof(listener));
	listener.last_picture = -1;
	for (uint32_t index = 0; tape.size; index = (index + 1) % WM_MAX_FRAMES) {
		const uint32_t size = tape_number(&tape, MAX_CHUNK);
		const int64_t time = (int64_t)tape_number(&tape, UINT8_MAX) * 10000;
		AUTO_FREE uint8_t *data = malloc(size + !size);
		const struct wm_chunk chunk = { data, size, time };

		tape_bytes(&tape, data, size);
		write_back(&chunk);
		chunks.size = 0;
		require(chunk_list_add(&chunks, &chunk));
		listen_to(&listener,
			  &(struct unit){ &content, index, .chunks = chunk_list_view(&chunks) });
	}
	buffer_release(&chunks.memory);
	return listener.heard;
}

static void put_chunk(FILE *out, const uint8_t *data, size_t size, uint32_t time)
{
	tape_put(out, size, MAX_CHUNK);
	tape_put(out, time, UINT8_MAX);
	fwrite(data, 1, size, out);
}

static void sow(uint32_t index, FILE *out)
{
	static uint8_t description[SOUND_MAX_DESCRIPTION];
	struct tracks tracks = {
		0,
		{ { TRACK_DEFAULT, "aac", "eng", { 48000, 2, 3 }, (const uint8_t *)"\x11\x90", 2 },
		  { TRACK_SUBTITLES, "subrip", .language = "fra" },
		  { .codec = "mp2", .parameters = { 44100, 1 } } }
	};

	tape_put(out, 19, UINT8_MAX);
	for (uint32_t unit = 0, size = 0; unit < 12; unit++) {
		const struct sound_packet packet = { .track = unit % 3,
						     .mark = sound_mark(description, size),
						     .picture_offset = index % 7 * 300L - 900,
						     .offset = 50L * index,
						     .duration = unit % 3 == 1 ? SOUND_SECOND : 0 };
		uint8_t bytes[SOUND_MAX_HEAD + 4] = { 0 };

		if (unit % 6) {
			put_chunk(out, bytes, sound_write_head(&packet, bytes) + 4, 4 * unit + 2);
			continue;
		}
		tracks.count = 1 + (index + unit / 6) % 3;
		size = sound_write_description(&tracks, description);
		put_chunk(out, description, size, 0);
	}
}

const struct fuzz_target fuzz_sound = { run, sow };
