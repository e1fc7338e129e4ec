/* The link without an erasure code: a substream is of use up to its first failed packet. */
#ifndef ALLOCATOR_PACKETS_H
#define ALLOCATOR_PACKETS_H

#include "source.h"

/* The probability that bit errors defeat a full packet, held between 0 and 1. */
double packet_failure(const struct wm_link *link, uint32_t code);

/* The probability that a packet of `size` bytes gets through when link frames are lost at rate
 * `loss`. */
double packet_survival(const struct wm_link *link, uint32_t code, uint32_t size, double loss);

/* The logarithm of a full packet's survival at the design's mean loss, negated, for each byte. */
double packet_hazard(const struct wm_link *link, uint32_t code);

/* How many codes, from the weakest on, are worth a look: those after a safe one are not. */
uint32_t useful_codes(const struct wm_link *link);

/* Raises `size` bytes under one code towards `limit`, and returns what is left of `bits`. */
uint64_t packets_lengthen(const struct wm_link *link, uint32_t code, uint32_t limit, uint32_t *size,
			  uint64_t bits);

/* The design's loss rates; a single one of 0 if it has none. */
const struct wm_loss *design_losses(const struct wm_link *link, uint32_t *count);
double design_mean_loss(const struct wm_link *link);

/* The distortion to expect of a plan: equation 17 of Wu, Bilgin and Marcellin, "Joint
 * source/channel coding for multiple sources transmission". Negative if unknown. */
double packets_predict(const struct wm_link *link, const struct wm_source *source,
		       const struct wm_plan *plan);

#endif
