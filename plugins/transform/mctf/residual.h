/* What the current motion leaves of a picture, and what a change to one block would make it cost.
 *
 * The windows overlap here as they do in the transform, so a block is judged by what it adds to its
 * neighbours and not by how it would do alone. */
#ifndef MCTF_RESIDUAL_H
#define MCTF_RESIDUAL_H

#include "image.h"
#include "match.h"

/* Costs are in these parts of a bit. */
#define BIT 256

struct residual {
	const struct wm_host *host;
	const struct matcher *matcher;
	const struct fade *fade;
	struct reference references[2];
	struct image picture;
	int16_t *samples; /* starts half a fade above and to the left of the picture */
	ptrdiff_t stride;

	/* A square whose sum is `knee` costs half of `steepness`, and each doubling beyond adds
	 * one. */
	float knee;
	float steepness;

	/* The block that is open. */
	struct block block;
	struct patch patch;
	uint8_t flat[WINDOW_SPAN];
	_Alignas(32) int16_t weights[WINDOW_SPAN * WINDOW_SPAN];
	_Alignas(32) int16_t rest[WINDOW_SPAN * WINDOW_SPAN];
};

/* A copy of the residual under a block's window. */
struct snapshot {
	int16_t samples[WINDOW_SPAN * WINDOW_SPAN];
};

struct residual *residual_take(struct arena *arena, const struct wm_format *format);

/* Loads a frame and its references, and predicts it with no motion at all. */
void residual_start(struct residual *residual, const struct wm_volume *pictures, uint32_t t,
		    const struct field *field);

/* Takes out a block, all of which has the motion `current`, and puts it back with another. */
void residual_open(struct residual *residual, struct block block, const struct motion *current);
void residual_close(struct residual *residual, const struct motion *motion);

/* The search's likeness of what a motion predicts for the open block. A flat one lasts until the
 * next. */
struct prediction residual_predict(struct residual *residual, const struct motion *motion);

/* The cost that a prediction would give to the even (`part` 0) or odd rows of the squares that the
 * open block's window touches. */
int32_t residual_cost(const struct residual *residual, const struct prediction *prediction,
		      int32_t part);

void residual_save(const struct residual *residual, struct block block, struct snapshot *snapshot);
void residual_restore(struct residual *residual, struct block block,
		      const struct snapshot *snapshot);

#endif
