/* An instance: its settings, and the room that its three callbacks work in. */
#ifndef MPEGTS_MPEGTS_H
#define MPEGTS_MPEGTS_H

#include <wavemend/payload.h>

#include "common/scratch.h"

#define PIDS_PER_RANK 4 /* that the parameters can name */

/* Nothing in it outlasts a call, except as that call's result. */
enum room {
	ROOM_STATE,
	ROOM_MEMORY,
	ROOM_SLOTS,
	ROOM_TRACKS,
	ROOM_PIECES,
	ROOM_POSITIONS,
	ROOM_STREAM,
	ROOM_RESULT,
	ROOMS
};

struct settings {
	double rate;			       /* bits a second, of a stream with no clock */
	int32_t pids[WM_RANKS][PIDS_PER_RANK]; /* -1 for none */
};

struct mpegts {
	const struct wm_host *host;
	struct settings settings;
	struct scratch cutting[ROOMS], packing[ROOMS], unpacking[ROOMS];
};

int32_t mpegts_cut(void *self, struct wm_cutting *cutting);
int32_t mpegts_pack(void *self, struct wm_packing *packing);
int32_t mpegts_unpack(void *self, struct wm_unpacking *unpacking);

#endif
