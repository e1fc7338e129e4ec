/* Equation 29: each neighbour adds beta tanh(L / 2) to a bit's belief. */
#include "mrf/field.h"

#include <math.h>

/* A weight is beta in beliefs for each spin, shifted up by this. Four spins by the largest weight
 * stay within 16 bits. */
#define WEIGHT_SHIFT 8
#define MAX_SPATIAL  127
#define MAX_TEMPORAL 255

/* Beta is fitted to two decided pictures, whose errors weaken it, but weighs spins that allow for
 * error themselves. Over six clips this gains up to 0.3 dB, and 1.5 would lose. */
#define TEMPORAL_GAIN 1.25

struct pass {
	const struct field *field;
	int8_t *spins; /* with a border of zeros */
	int8_t *sent;
	int8_t *received;
};

static size_t bordered_area(struct extent extent)
{
	return (extent.width + 2) * (extent.height + 2);
}

size_t field_scratch_size(struct extent extent)
{
	return bordered_area(extent) + 2 * extent_area(extent);
}

static int16_t weight_of(double beta, int16_t most)
{
	return lrint(fmin(fmax(beta * (WM_SOFT_ONE << WEIGHT_SHIFT) / SPIN_ONE, 0), most));
}

static int16_t weigh(int16_t spins, int16_t weight)
{
	return (int16_t)(spins * weight + (1 << WEIGHT_SHIFT) / 2) >> WEIGHT_SHIFT;
}

/* Replaces the extrinsic beliefs with the spatial term. The neighbours speak with all that they
 * were told in the last iteration. */
static void spatial_term(struct layer layer, struct extent extent, double beta, int8_t *spins)
{
	const size_t width = extent.width, stride = width + 2;
	const int16_t weight = weight_of(beta, MAX_SPATIAL);

	memset(spins, 0, bordered_area(extent));
	for (size_t y = 0; y < extent.height; y++) {
		int8_t *row = spins + (y + 1) * stride + 1;

		SIMD
		for (size_t x = 0; x < width; x++)
			row[x] = spin_of(layer_belief(layer, y * width + x));
	}
	for (size_t y = 0; y < extent.height; y++) {
		const int8_t *above = spins + y * stride, *row = above + stride,
			     *below = row + stride;
		int16_t *extrinsic = layer.extrinsic + y * width;

		SIMD
		for (size_t x = 0; x < width; x++)
			extrinsic[x] =
				weigh(above[x + 1] + row[x] + row[x + 2] + below[x + 1], weight);
	}
}

static void add_term(int16_t *extrinsic, const int8_t *term, size_t count)
{
	SIMD
	for (size_t i = 0; i < count; i++)
		extrinsic[i] += term[i];
}

/* What a frame says of its neighbour in time, from all that it has been told so far. */
static void temporal_term(struct layer layer, size_t count, double beta, int8_t *term)
{
	const int16_t weight = weight_of(TEMPORAL_GAIN * beta, MAX_TEMPORAL);

	SIMD
	for (size_t i = 0; i < count; i++)
		term[i] = weigh(spin_of(layer_belief(layer, i)), weight);
}

static void move_term(const struct field *field, bool back, const int8_t *from, int8_t *to)
{
	motion_compensate(field->extent, field->vectors, sizeof(*to), back, from, to);
}

/* Steps 5 to 7 of Section IV-C. */
static void infer(void *context, UNUSED uint32_t index, UNUSED uint32_t thread)
{
	const struct pass *pass = context;
	const struct field *field = pass->field;
	const size_t area = extent_area(field->extent);

	spatial_term(field->current, field->extent, field->betas.spatial, pass->spins);
	if (!field->previous.channel)
		return;
	spatial_term(field->previous, field->extent, field->previous_spatial, pass->spins);
	add_term(field->previous.extrinsic, field->buffer, area);

	temporal_term(field->previous, area, field->betas.temporal, pass->sent);
	move_term(field, false, pass->sent, field->last ? field->buffer : pass->received);
	if (field->last) {
		add_term(field->current.extrinsic, field->buffer, area);
		return;
	}
	temporal_term(field->current, area, field->betas.temporal, pass->sent);
	add_term(field->current.extrinsic, pass->received, area);
	memset(pass->received, 0, area);
	move_term(field, true, pass->sent, pass->received);
	add_term(field->previous.extrinsic, pass->received, area);
}
SIMD_TASK(infer)

void field_infer(const struct wm_host *host, const struct field *field, void *scratch)
{
	struct pass pass = { .field = field, .spins = scratch };

	pass.sent = pass.spins + bordered_area(field->extent);
	pass.received = pass.sent + extent_area(field->extent);
	SIMD_PICK(host, infer)(&pass, 0, 0);
}
