/* Guesses the step from the blocks' peaks, and corrects the guess by what coding really takes.
 *
 * Steps that differ by a few percent cost next to nothing, so the first round codes only a sample
 * of the substreams, and later rounds only as many as it takes to make up the difference.
 */
#include "aim.h"

#include <math.h>

#include "encode.h"

/* Bytes that are too many get cut off, which costs less than bytes that are too few. */
#define OVERSHOOT      0.004
#define MOST_OVERSHOOT 0.01

#define MOST_ROUNDS  8
#define SAMPLE_SHARE 4
#define LEAST_BYTES  200 /* for each substream */

/* As step codes. Below a step of 2 the coefficients' own rounding gets in the way. */
#define LEAST_CODE (1 << STEP_MANTISSA_BITS)
#define MOST_CODE  ((BIT_PLANES - 2) << STEP_MANTISSA_BITS)
#define LEEWAY	   24

struct shot {
	double correction; /* true bytes over estimated ones; 0 before it is coded */
	bool due;
};

struct aim {
	const struct zeroblock *coder;
	struct shot *shots;
	double goal;
	double correction; /* for substreams that have none of their own */
	uint32_t code;
};

/* A rough fit to video, for blocks whose peak is so many doublings above the step. */
static double block_bytes(double doublings)
{
	const double over = doublings - 0.5;

	return over <= 0 ? 0 : over < 3 ? over * (2.3 - over / 20) : 2 * over + 0.45;
}

static double estimate(const double census[GRADES], uint32_t code)
{
	const double step = log2((double)quantiser_of(code).step) - STEP_FRACTION_BITS;
	double bytes = 0;

	for (uint32_t grade = 1 << GRADE_BITS; grade < GRADES; grade++)
		bytes += census[grade] * block_bytes((grade + 1.0) / (1 << GRADE_BITS) - 1 - step);
	return bytes;
}

static void add_census(double census[GRADES], const struct substream *stream, double factor)
{
	for (uint32_t grade = 0; grade < GRADES; grade++)
		census[grade] += factor * stream->census[grade];
}

/* The step that meets the goal if all substreams take it, or only those that are due. */
static uint32_t solve(const struct aim *aim, bool all)
{
	double census[GRADES] = { 0 }, goal = aim->goal;
	uint32_t low = LEAST_CODE, high = MOST_CODE;

	for (uint32_t s = 0; s < aim->coder->count; s++) {
		const struct substream *stream = &aim->coder->streams[s];
		const struct shot *shot = &aim->shots[s];

		if (all || shot->due)
			add_census(census, stream,
				   shot->correction ? shot->correction : aim->correction);
		else
			goal -= (double)encoder_size(stream);
	}
	while (high - low > 1)
		*(estimate(census, (low + high) / 2) >= goal ? &low : &high) = (low + high) / 2;
	return low;
}

static bool is_near(uint32_t a, uint32_t b)
{
	return a <= b + LEEWAY && b <= a + LEEWAY;
}

/* Picks the substreams to code next, and their step. */
static void choose(struct aim *aim)
{
	const uint32_t count = aim->coder->count, ideal = solve(aim, true);

	for (uint32_t s = 0; s < count; s++)
		aim->shots[s].due = !aim->shots[s].correction ||
				    !is_near(aim->coder->streams[s].quantiser.code, ideal);
	for (uint32_t s = 0; s < count;) {
		aim->code = solve(aim, false);
		if (is_near(aim->code, ideal))
			return;
		for (const uint32_t end = MIN(s + 1 + s / 2, count); s < end; s++)
			aim->shots[s].due = true;
	}
	aim->code = ideal;
}

static void shoot(void *context, uint32_t index, uint32_t thread UNUSED)
{
	const struct aim *aim = context;
	struct substream *stream = &aim->coder->streams[index];
	double census[GRADES] = { 0 };

	if (!aim->shots[index].due)
		return;
	stream->quantiser = quantiser_of(aim->code);
	encoder_start(stream);
	encoder_continue(stream, LAST_STAGE, UINT32_MAX);
	add_census(census, stream, 1);
	aim->shots[index].correction =
		((double)encoder_size(stream) + 1) / (estimate(census, aim->code) + 1);
}

/* Returns the bytes in all, or 0 while a substream is missing. */
static uint64_t take_stock(struct aim *aim)
{
	double bytes = 0, estimated = 0;
	bool whole = true;

	for (uint32_t s = 0; s < aim->coder->count; s++) {
		const struct substream *stream = &aim->coder->streams[s];

		if (aim->shots[s].correction && encoder_is_complete(stream)) {
			bytes += (double)encoder_size(stream);
			estimated += (double)encoder_size(stream) / aim->shots[s].correction;
		} else {
			whole = false;
		}
	}
	aim->correction = (bytes + 1) / (estimated + 1);
	return whole ? (uint64_t)bytes : 0;
}

/* The bands of an integer transform have zero bits, and it is chosen to be exact. */
static bool has_zero_bits(const struct wm_volume *volume)
{
	for (uint32_t p = 0; p < volume->format->planes; p++)
		for (uint32_t t = 0; t < volume->frames; t++)
			for (uint32_t band = 0; band <= 3 * volume->plane[p]->levels; band++)
				if (volume->plane[p]->zero_bits[t][band])
					return true;
	return false;
}

bool aim_at(struct zeroblock *coder, const struct wm_volume *volume, uint64_t target)
{
	struct aim aim = { coder, scratch_zeroed(&coder->shots, coder->count, sizeof(struct shot)),
			   (double)target * (1 + OVERSHOOT), 1, 0 };

	if (!aim.shots || target / coder->count < LEAST_BYTES || has_zero_bits(volume))
		return false;
	aim.code = solve(&aim, true);
	for (uint32_t s = 0; s < coder->count; s++)
		aim.shots[s].due = s % SAMPLE_SHARE == 0;
	for (uint32_t round = 0; round < MOST_ROUNDS && aim.code > LEAST_CODE; round++) {
		uint64_t bytes;

		coder->host->parallel_for(coder->host, shoot, &aim, coder->count);
		bytes = take_stock(&aim);
		if (bytes >= target && (double)bytes <= (double)target * (1 + MOST_OVERSHOOT))
			return true;
		choose(&aim);
	}
	return false;
}
