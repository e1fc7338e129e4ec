/* A profile and a peer, encoding the 1080p clip at one rate and decoding it again. */
#ifndef BENCH_DUEL_H
#define BENCH_DUEL_H

#include "tests/bench/clip.h"
#include "tests/bench/process.h"

#define DUEL_WIDTH   1920
#define DUEL_HEIGHT  1080
#define DUEL_FRAMES  160
#define DUEL_BITRATE 8000000

struct contender {
	const char *name;
	const char *encode;
	const char *decode; /* to standard output */
	const char *stream; /* the file between them, whose rate is checked; may be NULL */
	uint32_t frames;
	double psnr;	       /* set by contender_check() */
	struct usage usage[2]; /* by direction; set by duel_fight() */
};

enum direction {
	ENCODE,
	DECODE
};

struct clip duel_clip(void);

/* `options` are for the encoder. */
struct contender contender_ours(const struct clip *clip, const char *profile, const char *options,
				uint32_t threads);

/* x264 encodes, and FFmpeg decodes. */
struct contender contender_x264(const struct clip *clip, const char *preset);

/* Encodes if that is still to do, then checks the rate, the frame count and the PSNR. */
void contender_check(struct contender *contender, const struct clip *clip);

/* Times one direction of both, in turns. */
void duel_fight(struct contender *ours, struct contender *peer, enum direction direction);

/* The row of their speeds by CPU time, after a fight and their checks. */
void duel_print(const struct contender *ours, const struct contender *peer,
		enum direction direction);

/* The rows of two threads against one, by the clock. */
void duel_threads(const struct clip *clip, const char *profile);

extern const char *const direction_names[2];

#endif
