/* OpenJPEG's encoder and decoder, working in memory on the caller's thread. */
#ifndef JPEG2000_LIBRARY_H
#define JPEG2000_LIBRARY_H

#include "picture.h"
#include "tier2.h"

struct recipe {
	bool reversible; /* the 5/3 wavelet, not the 9/7 */
	uint32_t levels;
	uint32_t block_log2;
	uint32_t layers;

	/* The squared error that each layer is to leave, by OpenJPEG's estimate from the wavelet
	 * coefficients. The last has 0, and takes all that remains. */
	double targets[MAX_LAYERS];
};

/* Returns the size of the codestream in `out`, or 0 if memory ran out. */
size_t library_encode(const struct picture *picture, const struct recipe *recipe,
		      struct scratch *out);

/* Both take what codestream_mend() made, and return false if OpenJPEG refuses it. One stores the
 * samples in the picture, and the other finds how far they are from it. */
bool library_decode(const uint8_t *data, size_t size, const struct picture *picture);
bool library_measure(const uint8_t *data, size_t size, const struct picture *picture,
		     double *error);

#endif
