/* Sends pictures as bit planes under the rsc code, and decodes them with a source model. */
#ifndef TESTS_MRF_RIG_H
#define TESTS_MRF_RIG_H

#include "pipeline/video/iterate.h"
#include "tests/support/support.h"

#define LOSSLESS 100.0 /* dB */

/* A group as the decoder gets it. */
struct reception {
	struct wm_format format;
	uint32_t frames;
	struct wm_packet **packets;
	uint32_t count;
};

/* The soft value of a bit sent by BPSK at this Es/N0, as a ratio. */
int8_t gaussian_soft(uint64_t *state, uint32_t bit, double esn0);

/* A packet of these bytes with its coded bits, and room for soft values. One block, to free. */
struct wm_packet *packet_encode(struct instance *fec, const uint8_t *data, uint32_t size,
				uint32_t lane, uint32_t picture);
void packet_transmit(struct wm_packet *packet, uint64_t *state, double ebn0_db);

/* Cuts every bit plane into packets of at most `packet_size` bytes. */
struct reception rig_send(const struct wm_format *format, const void *pictures, uint32_t first,
			  uint32_t frames, uint32_t packet_size, double ebn0_db);
void reception_release(struct reception *reception);

int rig_try(struct instance *fec, struct instance *mrf, const struct reception *reception,
	    struct buffer *memory, void *pictures, struct error *error);

/* Decodes a clip frame by frame, and returns the pictures for the caller to free. */
void *rig_run(const char *model, uint32_t cpu, uint32_t threads, const struct wm_format *format,
	      const void *clip, uint32_t frames, double ebn0_db);

/* Over all planes of one frame. */
double frame_psnr(const struct wm_format *format, const void *a, const void *b, uint32_t frame);

/* The mean over frames of what rig_run() gives. */
double rig_psnr(const char *model, const struct wm_format *format, const void *clip,
		uint32_t frames, double ebn0_db);

#endif
