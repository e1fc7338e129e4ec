/* The row operations on vectors. kernels.c includes this once for each width, having defined
 * NAME(), LANES and TARGET. Whatever does not fill a vector is left to the scalar reference. */

#define VECTOR(type, lanes) \
	type __attribute__((vector_size((lanes) * sizeof(type)), aligned(1), may_alias))

typedef VECTOR(float, LANES) NAME(floats);
typedef VECTOR(int32_t, LANES) NAME(ints);
typedef VECTOR(uint32_t, LANES) NAME(uints);

/* Pixels go two vectors at a time, so that as 16-bit words they fill one. */
typedef VECTOR(uint8_t, 2 * LANES) NAME(run8);
typedef VECTOR(uint16_t, 2 * LANES) NAME(run16);
typedef VECTOR(int32_t, 2 * LANES) NAME(run32);

#define floats	   NAME(floats)
#define ints	   NAME(ints)
#define uints	   NAME(uints)
#define RUN	   ((size_t)2 * LANES)
#define FLOATS(at) (*(floats *)(at))
#define INTS(at)   (*(ints *)(at))
#define UINTS(at)  (*(uints *)(at))

#if LANES == 4
#define EVEN_LANES  0, 2, 4, 6
#define ODD_LANES   1, 3, 5, 7
#define FIRST_PAIRS 0, 4, 1, 5
#define LAST_PAIRS  2, 6, 3, 7
#else
#define EVEN_LANES  0, 2, 4, 6, 8, 10, 12, 14
#define ODD_LANES   1, 3, 5, 7, 9, 11, 13, 15
#define FIRST_PAIRS 0, 8, 1, 9, 2, 10, 3, 11
#define LAST_PAIRS  4, 12, 5, 13, 6, 14, 7, 15
#endif

static TARGET void NAME(split)(void *even_data, void *odd_data, const void *row_data, size_t count)
{
	const int32_t *row = row_data;
	int32_t *even = even_data, *odd = odd_data;
	size_t i = 0;

	for (; i + LANES <= count / 2; i += LANES) {
		const floats a = FLOATS(row + 2 * i), b = FLOATS(row + 2 * i + LANES);

		FLOATS(even + i) = __builtin_shufflevector(a, b, EVEN_LANES);
		FLOATS(odd + i) = __builtin_shufflevector(a, b, ODD_LANES);
	}
	split(even + i, odd + i, row + 2 * i, count - 2 * i);
}

static TARGET void NAME(merge)(void *row_data, const void *even_data, const void *odd_data,
			       size_t count)
{
	const int32_t *even = even_data, *odd = odd_data;
	int32_t *row = row_data;
	size_t i = 0;

	for (; i + LANES <= count / 2; i += LANES) {
		const floats a = FLOATS(even + i), b = FLOATS(odd + i);

		FLOATS(row + 2 * i) = __builtin_shufflevector(a, b, FIRST_PAIRS);
		FLOATS(row + 2 * i + LANES) = __builtin_shufflevector(a, b, LAST_PAIRS);
	}
	merge(row + 2 * i, even + i, odd + i, count - 2 * i);
}

static TARGET void NAME(real_lift)(void *row_data, const void *a_data, const void *b_data,
				   size_t count, const struct lifting_step *step)
{
	const int32_t *a = a_data, *b = b_data;
	int32_t *row = row_data;
	const float factor = step->factor;
	size_t i = 0;

#pragma GCC unroll 4
	for (; i + LANES <= count; i += LANES)
		FLOATS(row + i) += factor * (FLOATS(a + i) + FLOATS(b + i));
	real_lift(row + i, a + i, b + i, count - i, step);
}

static TARGET void NAME(real_to_coefficients)(void *out_data, const void *row_data, size_t count,
					      struct weight weight)
{
	const int32_t *row = row_data;
	int32_t *out = out_data;
	const ints half = (ints)((floats){ 0 } + 0.5f);
	size_t i = 0;

	for (; i + LANES <= count; i += LANES) {
		const floats value = FLOATS(row + i) * weight.scale;
		const floats nudge = (floats)(((ints)value & INT32_MIN) | half);

		INTS(out + i) = __builtin_convertvector(value + nudge, ints);
	}
	real_to_coefficients(out + i, row + i, count - i, weight);
}

static TARGET void NAME(real_from_coefficients)(void *row_data, const void *in_data, size_t count,
						struct weight weight)
{
	const int32_t *in = in_data;
	int32_t *row = row_data;
	const float scale = 1 / weight.scale;
	size_t i = 0;

	for (; i + LANES <= count; i += LANES)
		FLOATS(row + i) = __builtin_convertvector(INTS(in + i), floats) * scale;
	real_from_coefficients(row + i, in + i, count - i, weight);
}

static TARGET void NAME(integer_lift)(void *row_data, const void *a_data, const void *b_data,
				      size_t count, const struct lifting_step *step)
{
	const int32_t *a = a_data, *b = b_data;
	int32_t *row = row_data;
	const uint32_t negate = step->factor < 0 ? UINT32_MAX : 0;
	const uint32_t bias = step->bias, shift = step->shift;
	size_t i = 0;

	for (; i + LANES <= count; i += LANES) {
		const uints change = (uints)((ints)(UINTS(a + i) + UINTS(b + i) + bias) >> shift);

		UINTS(row + i) += (change ^ negate) - negate;
	}
	integer_lift(row + i, a + i, b + i, count - i, step);
}

static TARGET void NAME(integer_to_coefficients)(void *out_data, const void *row_data, size_t count,
						 struct weight weight)
{
	const int32_t *row = row_data;
	int32_t *out = out_data;
	size_t i = 0;

	for (; i + LANES <= count; i += LANES)
		UINTS(out + i) = UINTS(row + i) << weight.shift;
	integer_to_coefficients(out + i, row + i, count - i, weight);
}

static TARGET void NAME(integer_from_coefficients)(void *row_data, const void *in_data,
						   size_t count, struct weight weight)
{
	const int32_t *in = in_data;
	int32_t *row = row_data;
	const int32_t fraction = (1 << weight.shift) - 1;
	size_t i = 0;

	for (; i + LANES <= count; i += LANES)
		INTS(row + i) = (INTS(in + i) + (INTS(in + i) >> 31 & fraction)) >> weight.shift;
	integer_from_coefficients(row + i, in + i, count - i, weight);
}

static TARGET ALWAYS_INLINE void NAME(run_load)(ints run[2], const void *pixels, size_t at,
						uint32_t depth)
{
	NAME(run16) words;

	if (depth > 8)
		words = *(const NAME(run16) *)((const uint16_t *)pixels + at);
	else
		words = __builtin_convertvector(*(const NAME(run8) *)((const uint8_t *)pixels + at),
						NAME(run16));
	*(NAME(run32) *)run = __builtin_convertvector(words, NAME(run32));
}

static TARGET ALWAYS_INLINE void NAME(run_store)(void *pixels, size_t at, uint32_t depth,
						 const ints run[2])
{
	const NAME(run16) words = __builtin_convertvector(*(const NAME(run32) *)run, NAME(run16));

	if (depth > 8)
		*(NAME(run16) *)((uint16_t *)pixels + at) = words;
	else
		*(NAME(run8) *)((uint8_t *)pixels + at) =
			__builtin_convertvector(words, NAME(run8));
}

static TARGET ALWAYS_INLINE ints NAME(clamp)(ints value, int32_t least, int32_t most)
{
	const ints below = value<least, above = value> most;

	return (value & ~(below | above)) | (least & below) | (most & above);
}

static TARGET void NAME(real_from_pixels)(void *row_data, const void *pixels, size_t count,
					  uint32_t depth)
{
	int32_t *row = row_data;
	size_t i = 0;

	for (; i + RUN <= count; i += RUN) {
		ints run[2];

		NAME(run_load)(run, pixels, i, depth);
#pragma GCC unroll 2
		for (size_t k = 0; k < 2; k++)
			FLOATS(row + i + k * LANES) =
				__builtin_convertvector(run[k] - mid_grey(depth), floats);
	}
	real_from_pixels(row + i, (const char *)pixels + pixel_bytes(i, depth), count - i, depth);
}

/* Positive floats sort as their bits do, and negative ones have negative bits. */
static TARGET void NAME(real_to_pixels)(void *pixels, const void *row_data, size_t count,
					uint32_t depth)
{
	const int32_t *row = row_data;
	const float offset = (float)mid_grey(depth) + 0.5f, peak = (float)(2 * mid_grey(depth) - 1);
	const int32_t most = ((ints)((floats){ 0 } + peak))[0];
	size_t i = 0;

	for (; i + RUN <= count; i += RUN) {
		ints run[2];

#pragma GCC unroll 2
		for (size_t k = 0; k < 2; k++) {
			const ints bits = (ints)(FLOATS(row + i + k * LANES) + offset);

			run[k] = __builtin_convertvector((floats)NAME(clamp)(bits, 0, most), ints);
		}
		NAME(run_store)(pixels, i, depth, run);
	}
	real_to_pixels((char *)pixels + pixel_bytes(i, depth), row + i, count - i, depth);
}

static TARGET void NAME(integer_from_pixels)(void *row_data, const void *pixels, size_t count,
					     uint32_t depth)
{
	int32_t *row = row_data;
	size_t i = 0;

	for (; i + RUN <= count; i += RUN) {
		ints run[2];

		NAME(run_load)(run, pixels, i, depth);
#pragma GCC unroll 2
		for (size_t k = 0; k < 2; k++)
			INTS(row + i + k * LANES) = run[k] - mid_grey(depth);
	}
	integer_from_pixels(row + i, (const char *)pixels + pixel_bytes(i, depth), count - i,
			    depth);
}

static TARGET void NAME(integer_to_pixels)(void *pixels, const void *row_data, size_t count,
					   uint32_t depth)
{
	const int32_t *row = row_data;
	const int32_t grey = mid_grey(depth);
	size_t i = 0;

	for (; i + RUN <= count; i += RUN) {
		ints run[2];

#pragma GCC unroll 2
		for (size_t k = 0; k < 2; k++)
			run[k] = NAME(clamp)(INTS(row + i + k * LANES), -grey, grey - 1) + grey;
		NAME(run_store)(pixels, i, depth, run);
	}
	integer_to_pixels((char *)pixels + pixel_bytes(i, depth), row + i, count - i, depth);
}

static const struct kernels NAME(kernels)[ARITHMETIC_COUNT] = { KERNELS(real), KERNELS(integer) };

#undef EVEN_LANES
#undef ODD_LANES
#undef FIRST_PAIRS
#undef LAST_PAIRS
#undef NAME
#undef LANES
#undef TARGET
