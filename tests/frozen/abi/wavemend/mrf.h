/* Source models for iterative decoding: bit likelihoods to extrinsic likelihoods and pixels.
 *
 * With WM_TRAIT_BIT_PLANES, substream (frame * planes + plane) * depth + b holds bit b, from the
 * most significant, of every sample of that plane in raster order, padded with zeros to a byte.
 *
 * A belief is ln(P(0) / P(1)) for one such bit, in steps of 1 / WM_SOFT_ONE. The FEC and the model
 * must each accept any int16_t from the other. For each frame in turn the host runs
 *
 *     FEC, infer(), FEC, infer(), ... FEC, estimate()
 *
 * It may also hand infer() beliefs of its own making, which is how an EXIT chart is measured.
 */
#ifndef WAVEMEND_MRF_H
#define WAVEMEND_MRF_H

#include <wavemend/fec.h>
#include <wavemend/volume.h>

#define WM_MAX_ITERATIONS 32

/* An FEC's optional soft-in soft-out decoder: a struct wm_siso_ops. */
#define WM_EXTENSION_SISO "wavemend.siso/1"

/* Both arrays have a belief for each of the packet's 8 * size source bits, and are the host's. */
struct wm_siso_packet {
	uint32_t struct_size;
	const struct wm_packet *packet; /* has `soft`; `data` and `bits` may be NULL */
	const int16_t *prior;

	/* To fill: the posterior less the prior, so with the bit's soft value. */
	int16_t *extrinsic;
};

struct wm_siso_ops {
	uint32_t struct_size;

	/* `self` is the FEC's. It must succeed on any values. Use parallel_for() on the batch. */
	int32_t (*decode)(void *self, struct wm_siso_packet *const *packets, uint32_t count);
};

/* What a model asks of the host. */
struct wm_mrf_info {
	uint32_t struct_size;
	uint32_t iterations;  /* FEC passes over a new frame, 1 to WM_MAX_ITERATIONS */
	uint32_t frames;      /* 1, or 2 to have the frame before decoded again beside it */
	uint64_t memory_size; /* of wm_inference.memory, in bytes */
};

/* What the FEC and the model tell each other about one frame. Entry plane * depth + b of each list
 * has a belief for every sample of that bit plane. The memory is the host's. */
struct wm_beliefs {
	uint32_t struct_size;
	const int16_t *const *channel; /* the FEC's extrinsic output */

	/* The FEC's next prior: what the other bits say of each bit. On entry it is what infer()
	 * left there in the last iteration, and zeros in the first. */
	int16_t *const *extrinsic;
};

struct wm_inference {
	uint32_t struct_size;
	uint32_t iteration; /* from 0 for each frame */
	const struct wm_format *format;
	const struct wm_beliefs *current;

	/* The frame before, if the model asked for two and there is one; else NULL. In the first
	 * iteration its `channel` is as estimate() saw it. */
	const struct wm_beliefs *previous;

	/* All that the model remembers from call to call and frame to frame, aligned like
	 * malloc()'s. The host keeps one for each stream and zeroes it when there is no frame
	 * before. After a reload it is another build's, so any contents must be safe. */
	void *memory;

	/* 1 if the FEC has no doubt left about any bit of `current`. The host then goes straight to
	 * estimate(), whose picture must be the signs of `channel`. */
	uint32_t certain;
};

struct wm_mrf_ops {
	uint32_t struct_size;

	int32_t (*describe)(void *self, const struct wm_format *format, struct wm_mrf_info *info);

	/* Fills `extrinsic` of both frames. */
	int32_t (*infer)(void *self, const struct wm_inference *inference);

	/* Ends a frame: sets every sample of frame `frame` of the pictures, within the format's
	 * depth, and leaves in `memory` what the next frame needs. It may overwrite `extrinsic`. */
	int32_t (*estimate)(void *self, const struct wm_inference *inference,
			    struct wm_volume *pictures, uint32_t frame);
};

#endif
