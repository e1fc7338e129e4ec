/* Squared error and PSNR. */
#include "media/quality.h"

#include <math.h>

#include "base/util.h"

/* A fixed trip count and a 32-bit sum, which the compiler turns into vector code even at -O2. */
#define BLOCK 256

static uint64_t squared_error_bytes(const uint8_t *a, const uint8_t *b, size_t count)
{
	uint64_t sum = 0;

	for (; count >= BLOCK; count -= BLOCK, a += BLOCK, b += BLOCK) {
		uint32_t block = 0;

		for (size_t i = 0; i < BLOCK; i++)
			block += (a[i] - b[i]) * (a[i] - b[i]);
		sum += block;
	}
	for (size_t i = 0; i < count; i++)
		sum += (a[i] - b[i]) * (a[i] - b[i]);
	return sum;
}

static uint64_t squared_error_words(const uint16_t *a, const uint16_t *b, size_t count)
{
	uint64_t sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += (int64_t)(a[i] - b[i]) * (a[i] - b[i]);
	return sum;
}

void quality_mse(const struct wm_format *format, const void *a, const void *b,
		 double mse[WM_MAX_PLANES])
{
	size_t start = 0;

	for (uint32_t plane = 0; plane < WM_MAX_PLANES; plane++)
		mse[plane] = 0;
	for (uint32_t plane = 0; plane < format->planes; plane++) {
		const size_t count = format_plane_samples(format, plane);
		uint64_t sum;

		if (format->depth > 8)
			sum = squared_error_words((const uint16_t *)a + start,
						  (const uint16_t *)b + start, count);
		else
			sum = squared_error_bytes((const uint8_t *)a + start,
						  (const uint8_t *)b + start, count);
		mse[plane] = (double)sum / (double)count;
		start += count;
	}
}

double quality_psnr(const struct wm_format *format, double mse)
{
	const double peak = (1u << format->depth) - 1;

	return mse > 0 ? fmin(10 * log10(peak * peak / mse), PSNR_LOSSLESS) : PSNR_LOSSLESS;
}
