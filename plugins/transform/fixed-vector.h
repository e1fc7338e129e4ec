/* The 16-bit row operations on vectors. fixed.c includes this once for each width, having defined
 * NAME(), LANES, TARGET, WIDEN() and, on x86, X86(). What does not fill a vector goes to
 * NARROWER(). */

typedef int16_t NAME(words) __attribute__((vector_size(2 * LANES), aligned(1), may_alias));
typedef uint8_t NAME(bytes) __attribute__((vector_size(LANES), aligned(1), may_alias));

#define words	   NAME(words)
#define WORDS(at)  (*(words *)(at))
#define ALL(value) ((words){ 0 } + (int16_t)(value))

#if HAVE_X86
#define ADD(a, b)	      ((words)X86(adds, a, b))
#define SUBTRACT(a, b)	      ((words)X86(subs, a, b))
#define TIMES(a, b)	      ((words)X86(mulhrs, a, b))
#define LIMIT(a, least, most) ((words)X86(min, X86(max, a, least), most))
#else
#define ADD(a, b)      ((words)vqaddq_s16((int16x8_t)(a), (int16x8_t)(b)))
#define SUBTRACT(a, b) ((words)vqsubq_s16((int16x8_t)(a), (int16x8_t)(b)))
#define TIMES(a, b)    ((words)vqrdmulhq_s16((int16x8_t)(a), (int16x8_t)(b)))
#define LIMIT(a, least, most) \
	((words)vminq_s16(vmaxq_s16((int16x8_t)(a), (int16x8_t)(least)), (int16x8_t)(most)))
#endif

/* Lane numbers for shuffles: LANES of f(k), for k from 0. */
#define EIGHT(f, k) \
	f(k), f((k) + 1), f((k) + 2), f((k) + 3), f((k) + 4), f((k) + 5), f((k) + 6), f((k) + 7)
#if LANES == 8
#define EACH_LANE(f) EIGHT(f, 0)
#else
#define EACH_LANE(f) EIGHT(f, 0), EIGHT(f, 8)
#endif
#define EVEN_LANE(k)  (2 * (k))
#define ODD_LANE(k)   (2 * (k) + 1)
#define FIRST_PAIR(k) ((k) / 2 + (k) % 2 * LANES)
#define LAST_PAIR(k)  (FIRST_PAIR(k) + LANES / 2)

static inline TARGET void NAME(split)(void *even_data, void *odd_data, const void *row_data,
				      size_t count)
{
	const int16_t *row = row_data;
	int16_t *even = even_data, *odd = odd_data;
	size_t i = 0;

	for (; i + LANES <= count / 2; i += LANES) {
		const words a = WORDS(row + 2 * i), b = WORDS(row + 2 * i + LANES);

		WORDS(even + i) = __builtin_shufflevector(a, b, EACH_LANE(EVEN_LANE));
		WORDS(odd + i) = __builtin_shufflevector(a, b, EACH_LANE(ODD_LANE));
	}
	if (2 * i < count)
		NARROWER(split)(even + i, odd + i, row + 2 * i, count - 2 * i);
}

static inline TARGET void NAME(merge)(void *row_data, const void *even_data, const void *odd_data,
				      size_t count)
{
	const int16_t *even = even_data, *odd = odd_data;
	int16_t *row = row_data;
	size_t i = 0;

	for (; i + LANES <= count / 2; i += LANES) {
		const words a = WORDS(even + i), b = WORDS(odd + i);

		WORDS(row + 2 * i) = __builtin_shufflevector(a, b, EACH_LANE(FIRST_PAIR));
		WORDS(row + 2 * i + LANES) = __builtin_shufflevector(a, b, EACH_LANE(LAST_PAIR));
	}
	if (2 * i < count)
		NARROWER(merge)(row + 2 * i, even + i, odd + i, count - 2 * i);
}

static ALWAYS_INLINE TARGET void NAME(lift_vectors)(int16_t *row, const int16_t *a,
						    const int16_t *b, size_t count, int16_t whole,
						    words fraction)
{
#pragma GCC unroll 2
	for (size_t i = 0; i < count; i += LANES) {
		const words sum = ADD(WORDS(a + i), WORDS(b + i));
		const words value = ADD(WORDS(row + i), TIMES(sum, fraction));

		WORDS(row + i) = !whole	     ? value
				 : whole > 0 ? ADD(value, sum)
					     : SUBTRACT(value, sum);
	}
}

static ALWAYS_INLINE TARGET void NAME(lift)(int16_t *row, const int16_t *a, const int16_t *b,
					    size_t count, struct factor factor)
{
	const size_t done = count / LANES * LANES;

	if (!factor.whole)
		NAME(lift_vectors)(row, a, b, done, 0, ALL(factor.fraction));
	else if (factor.whole > 0)
		NAME(lift_vectors)(row, a, b, done, 1, ALL(factor.fraction));
	else
		NAME(lift_vectors)(row, a, b, done, -1, ALL(factor.fraction));
	if (done < count)
		NARROWER(lift)(row + done, a + done, b + done, count - done, factor);
}

static inline TARGET void NAME(scale)(int16_t *out, const int16_t *in, size_t count,
				      struct factor factor)
{
	const words whole = ALL(factor.whole), fraction = ALL(factor.fraction);
	const words least = ALL(-factor.limit), most = ALL(factor.limit);
	size_t i = 0;

	for (; !factor.whole && i + LANES <= count; i += LANES)
		WORDS(out + i) = TIMES(WORDS(in + i), fraction);
	for (; i + LANES <= count; i += LANES) {
		const words value = WORDS(in + i);

		WORDS(out + i) = ADD(LIMIT(value, least, most) * whole, TIMES(value, fraction));
	}
	if (i < count)
		NARROWER(scale)(out + i, in + i, count - i, factor);
}

static inline TARGET void NAME(from_pixels)(void *row_data, const void *pixel_data, size_t count,
					    uint32_t depth)
{
	const uint8_t *pixels = pixel_data;
	int16_t *row = row_data;
	size_t i = 0;

	for (; i + LANES <= count; i += LANES)
		WORDS(row + i) = ((words)WIDEN(pixels + i) - GREY) * FIXED_PIXEL_GAIN;
	if (i < count)
		NARROWER(from_pixels)(row + i, pixels + i, count - i, depth);
}

static inline TARGET void NAME(to_pixels)(void *pixel_data, const void *row_data, size_t count,
					  uint32_t depth)
{
	const int16_t *row = row_data;
	uint8_t *pixels = pixel_data;
	size_t i = 0;

	for (; i + LANES <= count; i += LANES) {
		const words value = TIMES(WORDS(row + i), ALL(32768 / FIXED_PIXEL_GAIN)) + GREY;

		*(NAME(bytes) *)(pixels + i) =
			__builtin_convertvector(LIMIT(value, ALL(0), ALL(UINT8_MAX)), NAME(bytes));
	}
	if (i < count)
		NARROWER(to_pixels)(pixels + i, row + i, count - i, depth);
}

DEFINE_KERNELS();

#undef EACH_LANE
#undef NAME
#undef NARROWER
#undef LANES
#undef TARGET
#undef X86
#undef WIDEN
