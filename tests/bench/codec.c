/* Profile `erc` against OpenJPEG, and profile `quality` against x264 and FFmpeg. */
#include "tests/bench/bench.h"
#include "tests/bench/duel.h"

/* OpenJPEG codes each frame alone, so it need not go round the clip more than once. */
#define OPENJPEG_FRAMES 41

void bench_erc(void)
{
	const struct clip clip = duel_clip();
	struct contender ours = contender_ours(&clip, "erc", "", 1);
	struct contender peer = {
		.name = "OpenJPEG 9/7",
		.encode = text("openjpeg %d %s %d %d %d", OPENJPEG_FRAMES, clip.path, DUEL_WIDTH,
			       DUEL_HEIGHT, DUEL_BITRATE / 8 / CLIP_FPS),
		.decode = text("openjpeg %d", OPENJPEG_FRAMES),
		.frames = OPENJPEG_FRAMES,
	};

	duel_fight(&ours, &peer, ENCODE);
	duel_fight(&ours, &peer, DECODE);
	contender_check(&ours, &clip);
	contender_check(&peer, &clip);
	duel_print(&ours, &peer, ENCODE);
	duel_print(&ours, &peer, DECODE);
	duel_threads(&clip, "erc");
}

void bench_quality(void)
{
	const struct clip clip = duel_clip();
	struct contender ours = contender_ours(&clip, "quality", "", 1);
	struct contender peer = contender_x264(&clip, "medium");

	duel_fight(&ours, &peer, ENCODE);
	duel_fight(&ours, &peer, DECODE);
	contender_check(&ours, &clip);
	contender_check(&peer, &clip);
	duel_print(&ours, &peer, ENCODE);
	duel_print(&ours, &peer, DECODE);
}
