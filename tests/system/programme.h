/* Transport streams that FFmpeg makes, and what it finds in them afterwards. */
#ifndef TESTS_SYSTEM_PROGRAMME_H
#define TESTS_SYSTEM_PROGRAMME_H

#include "tests/support/run.h"

#define TS_PACKET 188

/* MPEG-2 pictures in open groups at 1.5 Mbit/s, and MP2 sound. `options` go to the muxer. */
void make_programme(const char *path, double seconds, const char *options);

/* Shares of the original's packets, as FFmpeg reads them. */
struct survival {
	double sound;
	double keys;
	double pictures;
	uint32_t altered; /* packets that the original does not have */
};

struct survival survival_of(const char *original, const char *path);

/* Whether the packet has a PCR, and then that in seconds. */
bool packet_pcr(const uint8_t *packet, double *seconds);

struct stream_audit {
	uint32_t packets;
	uint32_t null_packets;
	uint32_t pcrs;
	uint32_t continuity_errors;
};

/* Fails unless the file is whole packets. */
struct stream_audit audit_stream(const char *path);

#endif
