/* Chooses how many levels a group gets, and weights its bands so that they are near-orthonormal. */
#include "common/wavelet/wavelet.h"

#include <math.h>
#include <string.h>

/* Rounding real coefficients to quarters leaves noise of 0.07 in a pixel, which rounds away. */
#define REAL_UNIT 0.25

/* The smallest that automatic levels make the root's short side. Concealment interpolates the
 * root band, so it has to stay a picture. */
#define ROOT_SIDE 30

/* Pictures too small for that still get this many levels, while the root's long side allows. */
#define SMALL_LEVELS	2
#define SMALL_ROOT_SIDE 8

#define TEMPORAL_LEVELS 4

/* The middle of a band this long is out of reach of both ends. */
#define LONG_BAND 8

/* From Daubechies and Sweldens, "Factoring wavelet transforms into lifting steps". */
const struct wavelet wavelet_cdf97 = {
	.arithmetic = ARITHMETIC_REAL,
	.step_count = 4,
	.steps = { { .factor = -1.586134342f },
		   { .factor = -0.05298011854f },
		   { .factor = 0.8829110762f },
		   { .factor = 0.4435068522f } },
};

/* Rounds as JPEG 2000 does. */
const struct wavelet wavelet_legall53 = {
	.arithmetic = ARITHMETIC_INTEGER,
	.step_count = 2,
	.steps = { { .factor = -0.5f, .bias = 0, .shift = 1 },
		   { .factor = 0.25f, .bias = 2, .shift = 2 } },
};

/* The energy of the signal that a 1 at `position` of `size` samples, lifted in place, stands for.
 */
static float basis_energy(const struct wavelet *wavelet, uint32_t size, uint32_t levels,
			  uint32_t position)
{
	float signal[LONG_BAND << WM_MAX_LEVELS], energy = 0;

	memset(signal, 0, size * sizeof(*signal));
	signal[position] = 1;
	for (uint32_t level = levels; level--;) {
		const uint32_t count = wm_low_size(size, level);

		for (uint32_t s = count > 1 ? wavelet->step_count : 0; s--;)
			for (uint32_t i = ~s & 1; i < count; i += 2)
				signal[i << level] -= wavelet->steps[s].factor *
						      (signal[mirror_before(i) << level] +
						       signal[mirror_after(i, count) << level]);
	}
	for (uint32_t i = 0; i < size; i++)
		energy += signal[i] * signal[i];
	return energy;
}

/* The mean energy over the low or high band that split number `level` leaves of an axis. */
static float band_energy(const struct wavelet *wavelet, uint32_t size, uint32_t level, bool high)
{
	const uint32_t spacing = 1u << level, first = high ? spacing / 2 : 0;
	uint32_t count = 0;
	float sum = 0;

	if (size >= LONG_BAND * spacing)
		return basis_energy(wavelet, LONG_BAND * spacing, level,
				    LONG_BAND / 2 * spacing - first);
	for (uint32_t position = first; position < size; position += spacing, count++)
		sum += basis_energy(wavelet, size, level, position);
	return count ? sum / (float)count : 1;
}

static float band_norm(const struct wavelet *wavelet, const struct wm_plane *plane, uint32_t index)
{
	const uint32_t level = plane->levels - wm_plane_band(plane, index).scale;
	const uint32_t side = index ? (index - 1) % 3 + 1 : 0;

	return sqrtf(band_energy(wavelet, plane->width, level, side & 1) *
		     band_energy(wavelet, plane->height, level, side & 2));
}

uint32_t wavelet_frame_position(const struct wm_volume *volume, uint32_t t)
{
	const uint32_t levels = volume->temporal_levels;
	const uint32_t level = __builtin_ctz(t | 1u << levels);

	if (level == levels)
		return t >> levels;
	return wm_low_size(volume->frames, level + 1) + (t >> (level + 1));
}

/* Groups are short and most frames are near an end, so each frame has a norm of its own. */
void wavelet_norms(const struct wavelet *wavelet, const struct wm_volume *volume,
		   struct norms *norms)
{
	for (uint32_t t = 0; t < volume->frames; t++)
		norms->frame[wavelet_frame_position(volume, t)] =
			sqrtf(basis_energy(wavelet, volume->frames, volume->temporal_levels, t));
	for (uint32_t p = 0; p < volume->format->planes; p++)
		for (uint32_t index = 0; index <= 3 * volume->plane[p]->levels; index++)
			norms->band[p][index] = band_norm(wavelet, volume->plane[p], index);
}

/* How many splits bring `size` samples down to one. */
static uint32_t useful_levels(uint32_t size)
{
	return size > 1 ? 32 - __builtin_clz(size - 1) : 0;
}

static uint32_t automatic_levels(const struct wm_format *format)
{
	const uint32_t shorter = MIN(format->width, format->height);
	const uint32_t longer = MAX(format->width, format->height);
	uint32_t levels = 0;

	while (levels < SMALL_LEVELS && wm_low_size(longer, levels + 1) >= SMALL_ROOT_SIDE)
		levels++;
	while (levels < WM_MAX_LEVELS && wm_low_size(shorter, levels + 1) >= ROOT_SIDE)
		levels++;
	return levels;
}

/* An integer band can only be weighted by a power of two. Norms come in steps of about half a bit
 * from the finest band's, so a unit a quarter of a bit away from that misses them all by least. */
static void choose_shifts(const struct wavelet *wavelet, struct wm_volume *volume)
{
	const struct wm_plane *luma = volume->plane[0];
	struct norms norms = { 0 };
	float unit;

	wavelet_norms(wavelet, volume, &norms);
	unit = norms.frame[volume->frames - 1];
	for (uint32_t t = 0; t < volume->frames; t++)
		unit = MIN(unit, norms.frame[t]);
	unit *= norms.band[0][3 * luma->levels] * 1.19f;
	volume->unit = unit;

	for (uint32_t p = 0; p < volume->format->planes; p++)
		for (uint32_t t = 0; t < volume->frames; t++)
			for (uint32_t index = 0; index <= 3 * volume->plane[p]->levels; index++) {
				const float ratio = norms.frame[t] * norms.band[p][index] / unit;
				const int nearest = ilogbf(ratio * (float)M_SQRT2);

				volume->plane[p]->zero_bits[t][index] = MAX(nearest, 0);
			}
}

void wavelet_describe(const struct wavelet *wavelet, int32_t levels, int32_t temporal_levels,
		      struct wm_volume *volume)
{
	const uint32_t spatial =
		levels == LEVELS_AUTOMATIC ? automatic_levels(volume->format) : (uint32_t)levels;
	const uint32_t temporal =
		temporal_levels == LEVELS_AUTOMATIC ? TEMPORAL_LEVELS : (uint32_t)temporal_levels;

	volume->temporal_levels = MIN(temporal, useful_levels(volume->frames));
	for (uint32_t p = 0; p < volume->format->planes; p++) {
		struct wm_plane *plane = volume->plane[p];

		plane->levels = MIN(spatial, useful_levels(MAX(plane->width, plane->height)));
	}
	if (wavelet->arithmetic == ARITHMETIC_INTEGER)
		choose_shifts(wavelet, volume);
	else
		volume->unit = REAL_UNIT;
}
