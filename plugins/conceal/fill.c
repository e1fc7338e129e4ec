/* Interpolates missing root coefficients, from the rim of each hole inwards. */
#include "conceal/fill.h"

#include <math.h>

#include "common/coefficients.h"

/* A zero from a substream that stopped early is missing only if the step that it may hide in is
 * this many times the usual difference between neighbours. Otherwise 0 is the better guess. */
#define VAGUE_STEP 2

/* The mean is over the nearest neighbours that surround the hole. A diagonal one, or one whose
 * opposite is missing and which would tilt the mean, counts this much less. */
#define DISCOUNT (1.0 / 16)

/* How far out a mean may be, in usual differences, for each ring from the rim of its hole. */
#define DOUBT 1.5

enum state {
	MISSING,
	QUEUED,
	KNOWN
};

struct fill {
	const struct damage *damage;
	uint32_t frame;
	uint8_t *states; /* enum state, for each tree */
	uint32_t *queue;
	size_t queued;
};

/* Neighbour k ^ 1 is opposite neighbour k. */
static const int8_t around[8][2] = { { -1, 0 },	 { 1, 0 }, { 0, -1 }, { 0, 1 },
				     { -1, -1 }, { 1, 1 }, { -1, 1 }, { 1, -1 } };

uint32_t damage_finest_step(const struct damage *damage)
{
	uint32_t finest = WM_STEP_UNKNOWN;

	for (size_t i = 0; i < (size_t)damage->root.width * damage->root.height; i++)
		finest = MIN(finest, damage_step(damage, i));
	return finest;
}

static size_t root_offset(const struct fill *fill, uint32_t tree)
{
	const struct wm_plane *plane = fill->damage->plane;
	const uint32_t width = fill->damage->root.width;

	return fill->frame * plane->frame_stride + (size_t)(tree / width) * plane->width +
	       tree % width;
}

static int32_t coefficient(const struct fill *fill, uint32_t tree)
{
	return coefficient_get(fill->damage->plane->data, root_offset(fill, tree),
			       fill->damage->volume->sample);
}

/* False if neighbour `k` of the tree is outside the band. */
static bool neighbour(const struct fill *fill, uint32_t tree, uint32_t k, uint32_t *other)
{
	const struct wm_band *root = &fill->damage->root;
	const uint32_t x = tree % root->width + around[k][0], y = tree / root->width + around[k][1];

	*other = y * root->width + x;
	return x < root->width && y < root->height;
}

static bool known_neighbour(const struct fill *fill, uint32_t tree, uint32_t k, uint32_t *other)
{
	return neighbour(fill, tree, k, other) && fill->states[*other] == KNOWN;
}

/* The mean difference from each coefficient that has a value to the next in its row. */
static double roughness(const struct fill *fill, uint32_t trees)
{
	double sum = 0, count = 0;
	int32_t last = 0;

	for (uint32_t i = 0; i < trees; i++) {
		const int32_t value = coefficient(fill, i);

		if (i % fill->damage->root.width == 0)
			last = 0;
		if (value && last) {
			sum += fabs((double)value - last);
			count++;
		}
		last = value ? value : last;
	}
	return count ? sum / count : 0;
}

static void queue_neighbours(struct fill *fill, uint32_t tree)
{
	for (uint32_t k = 0, other; k < ARRAY_SIZE(around); k++)
		if (neighbour(fill, tree, k, &other) && fill->states[other] == MISSING) {
			fill->states[other] = QUEUED;
			fill->queue[fill->queued++] = other;
		}
}

/* Of a queued tree, which has a known neighbour. A mean that may be out by `doubt` is kept that
 * far inside the tree's step, since the truth is somewhere inside it and seldom at its limit. */
static int32_t estimate(const struct fill *fill, uint32_t tree, double doubt)
{
	const double limit = CLAMP(damage_step(fill->damage, tree) - 1 - doubt, 0, MAX_MAGNITUDE);
	double sum = 0, total = 0;

	for (uint32_t k = 0, other; k < ARRAY_SIZE(around); k++) {
		const double weight = (around[k][0] && around[k][1] ? DISCOUNT : 1) *
				      (known_neighbour(fill, tree, k ^ 1, &other) ? 1 : DISCOUNT);

		if (known_neighbour(fill, tree, k, &other)) {
			sum += weight * coefficient(fill, other);
			total += weight;
		}
	}
	return (int32_t)lround(CLAMP(sum / total, -limit, limit));
}

/* Goes ring by ring, and a ring uses only those outside it, so no direction is favoured. */
static void fill_frame(struct fill *fill, uint32_t trees, uint32_t finest)
{
	const double rough = roughness(fill, trees), vague = MAX(VAGUE_STEP * rough, 2.0 * finest);
	double doubt = 0;

	for (uint32_t i = 0; i < trees; i++) {
		const uint32_t step = damage_step(fill->damage, i);
		const bool hidden = step == WM_STEP_UNKNOWN || step > vague;

		fill->states[i] = hidden && !coefficient(fill, i) ? MISSING : KNOWN;
	}
	if (!memchr(fill->states, MISSING, trees))
		return;
	for (uint32_t i = 0; i < trees; i++)
		if (fill->states[i] == KNOWN)
			queue_neighbours(fill, i);

	for (size_t start = 0, end; start < fill->queued; start = end) {
		end = fill->queued;
		doubt += DOUBT * rough;
		for (size_t i = start; i < end; i++)
			coefficient_set(fill->damage->plane->data,
					root_offset(fill, fill->queue[i]),
					fill->damage->volume->sample,
					estimate(fill, fill->queue[i], doubt));
		for (size_t i = start; i < end; i++) {
			fill->states[fill->queue[i]] = KNOWN;
			queue_neighbours(fill, fill->queue[i]);
		}
	}
}

bool fill_roots(const struct damage *damage, struct scratch *scratch)
{
	const uint32_t frames =
		wm_low_size(damage->volume->frames, damage->volume->temporal_levels);
	const uint32_t trees = damage->root.width * damage->root.height;
	const uint32_t finest = damage_finest_step(damage);
	uint32_t *queue = scratch_reserve(scratch, trees, sizeof(*queue) + 1);

	if (!queue)
		return false;
	for (uint32_t frame = 0; frame < frames; frame++) {
		struct fill fill = { damage, frame, (uint8_t *)(queue + trees), queue, 0 };

		fill_frame(&fill, trees, finest);
	}
	return true;
}
