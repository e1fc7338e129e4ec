/* Source models for iterative decoding: bit likelihoods to extrinsic likelihoods and pixels.
 *
 * With WM_TRAIT_BIT_PLANES, substream (frame * planes + plane) * depth + b holds bit b, from the
 * most significant, of every sample of that plane in raster order, padded with zeros to a byte.
 */
#ifndef WAVEMEND_MRF_H
#define WAVEMEND_MRF_H

#include <wavemend/fec.h>
#include <wavemend/volume.h>

/* An FEC's optional soft-in soft-out decoder: a struct wm_siso_ops. */
#define WM_EXTENSION_SISO "wavemend.siso/1"

/* Both arrays have ln(P(0) / P(1)) for each source bit, in steps of 1 / WM_SOFT_ONE. */
struct wm_siso_packet {
	uint32_t struct_size;
	const struct wm_packet *packet; /* with soft values */
	const int16_t *prior;
	int16_t *extrinsic; /* all that the channel says, the bit's own value included */
};

struct wm_siso_ops {
	uint32_t struct_size;
	int32_t (*decode)(void *self, struct wm_siso_packet *const *packets, uint32_t count);
};

/* What the FEC and the model tell each other about one frame: an array for each bit plane. */
struct wm_beliefs {
	uint32_t struct_size;
	uint32_t iteration; /* from 0 */
	const struct wm_format *format;
	const int16_t *const *channel;
	int16_t *const *extrinsic;
	void *memory; /* memory_size() bytes that the host keeps between frames; zeros at first */
};

struct wm_mrf_ops {
	uint32_t struct_size;
	uint32_t (*iterations)(void *self);
	size_t (*memory_size)(void *self, const struct wm_format *format);
	int32_t (*infer)(void *self, const struct wm_beliefs *beliefs);
	int32_t (*estimate)(void *self, const struct wm_beliefs *beliefs,
			    struct wm_volume *picture);
};

#endif
