/* The search's kernels on vectors, with a square in each eight lanes. match.c includes this once
 * for each width, having defined NAME(), LANES and TARGET. */

typedef int16_t NAME(loose) __attribute__((vector_size(2 * LANES), aligned(2), may_alias));

#define words	  NAME(vector)
#define WORDS(at) (*(NAME(loose) *)(at))

/* Interleaves runs of `run` lanes from the first (0) or last (1) half of each square. */
#define PICK(lane, run, half)                                     \
	((lane) / 8 * 8 + (lane) / (run) % 2 * LANES + (half)*4 + \
	 (lane) % 8 / (2 * (run)) * (run) + (lane) % (run))
#define PICK_2(lane, run, half) PICK(lane, run, half), PICK((lane) + 1, run, half)
#define PICK_4(lane, run, half) PICK_2(lane, run, half), PICK_2((lane) + 2, run, half)
#define PICK_8(lane, run, half) PICK_4(lane, run, half), PICK_4((lane) + 4, run, half)
#if LANES == 8
#define ZIP(a, b, run, half) __builtin_shufflevector(a, b, PICK_8(0, run, half))
#else
#define ZIP(a, b, run, half) \
	__builtin_shufflevector(a, b, PICK_8(0, run, half), PICK_8(8, run, half))
#endif

static KERNEL TARGET ALWAYS_INLINE words NAME(weighted)(const struct patch *patch,
							const struct prediction *prediction,
							ptrdiff_t x, ptrdiff_t y)
{
	const uint8_t *const *from = prediction->from;
	const ptrdiff_t at = y * prediction->stride + x;
	const words sum = NAME(widen)(from[0] + at) + NAME(widen)(from[1] + at) +
			  NAME(widen)(from[2] + at) + NAME(widen)(from[3] + at);

	return NAME(top_half)(sum << SUM_SHIFT, WORDS(patch->weights + y * patch->width + x));
}

/* Each works on copies of its arguments, which no store can then change. */
static KERNEL TARGET void NAME(withdraw)(const struct patch *given, const struct prediction *from)
{
	const struct patch patch = *given;
	const struct prediction prediction = *from;

	for (ptrdiff_t y = 0; y < patch.height; y++)
		for (ptrdiff_t x = 0; x < patch.width; x += LANES)
			WORDS(patch.rest + y * patch.width + x) =
				WORDS(patch.residual + y * patch.stride + x) +
				NAME(weighted)(&patch, &prediction, x, y);
}

static KERNEL TARGET void NAME(apply)(const struct patch *given, const struct prediction *from)
{
	const struct patch patch = *given;
	const struct prediction prediction = *from;

	for (ptrdiff_t y = 0; y < patch.height; y++)
		for (ptrdiff_t x = 0; x < patch.width; x += LANES)
			WORDS(patch.residual + y * patch.stride + x) =
				WORDS(patch.rest + y * patch.width + x) -
				NAME(weighted)(&patch, &prediction, x, y);
}

static KERNEL TARGET ALWAYS_INLINE void NAME(butterflies)(words rows[SQUARE], uint32_t bit)
{
#pragma GCC unroll 8
	for (uint32_t i = 0; i < SQUARE; i++)
		if (!(i & bit)) {
			const words a = rows[i], b = rows[i + bit];

			rows[i] = a + b;
			rows[i + bit] = a - b;
		}
}

static KERNEL TARGET ALWAYS_INLINE void NAME(transpose)(words rows[SQUARE])
{
	words ones[SQUARE], twos[SQUARE];

#pragma GCC unroll 4
	for (size_t i = 0; i < 4; i++) {
		ones[i] = ZIP(rows[2 * i], rows[2 * i + 1], 1, 0);
		ones[i + 4] = ZIP(rows[2 * i], rows[2 * i + 1], 1, 1);
	}
#pragma GCC unroll 4
	for (size_t i = 0; i < 4; i++) {
		twos[i] = ZIP(ones[2 * i], ones[2 * i + 1], 2, 0);
		twos[i + 4] = ZIP(ones[2 * i], ones[2 * i + 1], 2, 1);
	}
#pragma GCC unroll 4
	for (size_t i = 0; i < 4; i++) {
		rows[i] = ZIP(twos[2 * i], twos[2 * i + 1], 4, 0);
		rows[i + 4] = ZIP(twos[2 * i], twos[2 * i + 1], 4, 1);
	}
}

/* Half the magnitudes of a sum and a difference is the larger magnitude of their terms, so the last
 * stage of the transform is never done. Two of those fit a lane. */
static KERNEL TARGET ALWAYS_INLINE void NAME(measure_squares)(words rows[SQUARE], uint32_t *sums)
{
	NAME(butterflies)(rows, 1);
	NAME(butterflies)(rows, 2);
	NAME(butterflies)(rows, 4);
	NAME(transpose)(rows);
	NAME(butterflies)(rows, 1);
	NAME(butterflies)(rows, 2);
#pragma GCC unroll 4
	for (uint32_t i = 0; i < 4; i++)
		rows[i] = NAME(maximum)(NAME(magnitude)(rows[i]), NAME(magnitude)(rows[i + 4]));
	NAME(add_squares)(sums, rows[0] + rows[1], rows[2] + rows[3]);
}

static KERNEL TARGET void NAME(measure)(const struct patch *given, const struct prediction *from,
					int32_t part, uint32_t *sums)
{
	const struct patch patch = *given;
	const struct prediction prediction = *from;
	const words most = (words){ 0 } + MAX_TERM;

	for (ptrdiff_t y = part * SQUARE; y < patch.height; y += 2 * SQUARE)
		for (ptrdiff_t x = 0; x < patch.width; x += LANES, sums += LANES / SQUARE) {
			words rows[SQUARE];

#pragma GCC unroll 8
			for (ptrdiff_t i = 0; i < SQUARE; i++) {
				const words left = WORDS(patch.rest + (y + i) * patch.width + x) -
						   NAME(weighted)(&patch, &prediction, x, y + i);

				rows[i] = NAME(maximum)(NAME(minimum)(left >> DROPPED_BITS, most),
							-most);
			}
			NAME(measure_squares)(rows, sums);
		}
}

static const struct matcher NAME(matcher) = { differ_128, NAME(withdraw), NAME(apply),
					      NAME(measure) };

#undef words
#undef WORDS
#undef ZIP
#undef PICK
#undef PICK_2
#undef PICK_4
#undef PICK_8
#undef NAME
#undef LANES
#undef TARGET
