/* Stands a Hadamard transform of some squares in for the wavelet. */
#include "survey.h"

/* About this many squares of a frame are looked at. */
#define SAMPLE 400

/* A whole-sample match near the seed. */
static const uint8_t *settle(const struct matcher *matcher, const uint8_t *own,
			     const struct image *reference, int32_t x, int32_t y)
{
	const uint8_t *best = NULL;
	uint32_t least = UINT32_MAX;

	for (int32_t i = 0; i < 9; i++) {
		const uint8_t *other = image_at(reference, x + i % 3 - 1, y + i / 3 - 1, SQUARE);
		const uint32_t difference = matcher->differ(own, other, reference->stride);

		if (difference < least) {
			least = difference;
			best = other;
		}
	}
	return best;
}

/* Twice the residual, by whichever reference or pair of them leaves the least. */
static void square_predict(int16_t *square, const uint8_t *own, const uint8_t *const from[2],
			   ptrdiff_t stride)
{
	uint32_t least = UINT32_MAX;

	for (uint32_t pair = 0; pair < 3; pair++) {
		int16_t left[SQUARE * SQUARE];
		uint32_t sum = 0;

		for (int32_t i = 0; i < SQUARE * SQUARE; i++) {
			const ptrdiff_t at = i / SQUARE * stride + i % SQUARE;

			left[i] = (int16_t)(2 * own[at] - from[pair / 2][at] - from[pair > 0][at]);
			sum += abs(left[i]);
		}
		if (sum < least) {
			least = sum;
			memcpy(square, left, sizeof(left));
		}
	}
}

void survey_frame(struct census *census, const struct matcher *matcher, const struct image *picture,
		  const struct image references[2], struct vector *const seeds[2])
{
	const uint32_t columns = DIV_UP(picture->width, SEED);
	const uint64_t all = (uint64_t)columns * DIV_UP(picture->height, SEED),
		       taken = MIN(all, SAMPLE);
	const float share =
		(float)picture->width * (float)picture->height / (float)(taken * SQUARE * SQUARE);

	*census = (struct census){ .share = share, .unit = 1.0f / (2 * SQUARE) };
	for (uint64_t k = 0; k < taken; k++) {
		const uint32_t index = k * all / taken;
		const int32_t x = (int32_t)(index % columns * SEED),
			      y = (int32_t)(index / columns * SEED);
		const uint8_t *own = image_at(picture, x + SQUARE / 2, y + SQUARE / 2, SQUARE),
			      *from[2];
		int16_t square[SQUARE * SQUARE];

		for (uint32_t side = 0; references && side < 2; side++)
			from[side] = settle(matcher, own, &references[side],
					    x + SQUARE / 2 + seeds[side][index].x / 4,
					    y + SQUARE / 2 + seeds[side][index].y / 4);
		if (references)
			square_predict(square, own, from, picture->stride);
		else
			for (int32_t i = 0; i < SQUARE * SQUARE; i++)
				square[i] =
					(int16_t)(2 *
						  own[i / SQUARE * picture->stride + i % SQUARE]);
		hadamard(square);

		/* The wavelet goes on where a square's mean leaves off, and makes little of it. */
		for (uint32_t i = 1; i < SQUARE * SQUARE; i++)
			census_add(census, square[i]);
	}
}
