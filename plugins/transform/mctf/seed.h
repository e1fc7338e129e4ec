/* A first guess at the motion, from coarse to fine through two pyramids. */
#ifndef MCTF_SEED_H
#define MCTF_SEED_H

#include "image.h"
#include "match.h"

/* There is a seed for each square of a pyramid's first image. */
#define SEED_ORDER 4
#define SEED	   (1 << SEED_ORDER)

static inline size_t seed_count(const struct wm_format *format)
{
	return (size_t)DIV_UP(format->width, SEED) * DIV_UP(format->height, SEED);
}

/* Fills `seeds`, in raster order. `spare` is as long. */
void seed_search(const struct matcher *matcher, const struct pyramid *picture,
		 const struct pyramid *reference, struct vector *seeds, struct vector *spare);

#endif
