/* A film whose every picture and packet of sound can be told apart, and what FFmpeg finds of it in
 * an output. */
#ifndef TESTS_SYSTEM_FILM_H
#define TESTS_SYSTEM_FILM_H

#include "tests/support/run.h"

#define FILM_FRAMES  96
#define FILM_SECONDS (FILM_FRAMES / 25.0)

#define FFMPEG "ffmpeg -nostdin -v error -y "

/* `options` are FFmpeg's for the output, after those that make it FFV1 and MP2. */
void film_make(const char *path, const char *options);

struct viewing {
	uint32_t frames;
	uint32_t fresh;	  /* those that show a number clearly, and not the one before */
	uint32_t packets; /* each of which is one of the film's, byte for byte */
	uint32_t film_packets;
	uint32_t compared;
	double worst; /* seconds by which a packet has moved against the picture beside it */
};

/* The film may have looped. Fails if time goes back. */
struct viewing film_view(const char *film, const char *output);

#endif
