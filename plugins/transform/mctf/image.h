/* The search's copies of a frame's luma: eight bits deep, with borders that repeat the edges. */
#ifndef MCTF_IMAGE_H
#define MCTF_IMAGE_H

#include "window.h"

/* The first image of a pyramid is half the picture's size. */
#define PYRAMID_LEVELS 5
#define PYRAMID_BORDER 16

/* A window that lies further out than this sees only the border anyway. */
#define REFERENCE_BORDER (WINDOW_SPAN + 16)

struct image {
	uint8_t *origin;
	ptrdiff_t stride;
	int32_t width;
	int32_t height;
	int32_t border;
};

struct pyramid {
	struct image levels[PYRAMID_LEVELS];
};

/* The picture moved by half a sample to the left (bit 0 of the index) and up (bit 1). */
struct reference {
	struct image halves[4];
};

/* Hands out pieces of a block of memory. With no memory, it only adds up their sizes. */
struct arena {
	uint8_t *memory;
	size_t used;
};

void *arena_take(struct arena *arena, size_t size);

struct image image_take(struct arena *arena, int32_t width, int32_t height, int32_t border);
struct pyramid pyramid_take(struct arena *arena, const struct wm_format *format);
struct reference reference_take(struct arena *arena, const struct wm_format *format);

void image_load(const struct image *image, const struct wm_volume *pictures, uint32_t t);
void pyramid_build(const struct pyramid *pyramid, const struct image *picture,
		   const struct wm_host *host);

/* Makes the other three from the first. */
void reference_build(const struct reference *reference, const struct wm_host *host);

/* The nearest place to (x, y) from which a square of `size` stays within the border. */
static inline const uint8_t *image_at(const struct image *image, int32_t x, int32_t y, int32_t size)
{
	return image->origin +
	       CLAMP(y, -image->border, image->height + image->border - size) * image->stride +
	       CLAMP(x, -image->border, image->width + image->border - size);
}

#endif
