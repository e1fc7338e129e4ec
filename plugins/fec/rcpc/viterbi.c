/* Picks a width for the side-by-side Viterbi decoder, and moves packets in and out of its lanes. */
#include "viterbi.h"

#include "common/transpose.h"
#include "common/vector.h"

/* The most that one step adds to a lane or takes from it. */
#define MAX_BRANCH (8 * 128 * GENERATORS)

/* Where the best metric is put every four steps. It never falls. Any state can be reached from any
 * other in six steps, which bounds how far the rest trail it. */
#define BEST_METRIC 16384

_Static_assert(BEST_METRIC + 4 * MAX_BRANCH + 15 <= INT16_MAX, "the best metric must fit");
_Static_assert(BEST_METRIC - (2 * MEMORY + 1) * MAX_BRANCH - 8 >= INT16_MIN, "the worst must fit");

#define WIDTH	   8
#define TARGET	   KERNEL
#define NAME(name) name##_128
#include "viterbi-kernel.h"

#if HAVE_X86
#define WIDTH	   16
#define TARGET	   KERNEL TARGET_AVX2
#define NAME(name) name##_avx2
#include "viterbi-kernel.h"
#endif

viterbi_fn *viterbi_select(uint32_t cpu)
{
#if HAVE_X86
	if (cpu & WM_CPU_AVX2)
		return viterbi_avx2;
#endif
	return cpu & CPU_VECTOR ? viterbi_128 : NULL;
}

_Static_assert(LANES == SQUARE, "a square of values fills the lanes");

void viterbi_transpose(const int8_t *values, size_t pitch, size_t width, row_t *rows)
{
	for (size_t at = 0; at < width; at += LANES)
		transpose_square(values + at, pitch, rows + at);
}

/* Goes back four steps, and returns the message bits that they decide. */
static ALWAYS_INLINE uint32_t trace_half(const struct survivors *survivors, uint32_t lane,
					 uint32_t *state)
{
	static const uint8_t reversed[] = { 0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15 };
	const uint32_t bits =
		reversed[survivors->decisions[*state / 4][lane] >> *state % 4 * 4 & 15];

	*state = bits << 2 | *state >> 4;
	return bits;
}

/* The lanes take turns, because within one every load waits for the last. */
void viterbi_trace(const struct survivors *survivors, const uint32_t *sizes, uint32_t longest,
		   uint32_t count, uint8_t (*messages)[MAX_MESSAGE])
{
	for (size_t i = longest; i-- > 0;) {
		for (uint32_t lane = 0; lane < count; lane++) {
			uint32_t state = i + 1 < sizes[lane] ? messages[lane][i + 1] >> 2 : 0;
			const uint32_t low = trace_half(&survivors[2 * i + 1], lane, &state);

			messages[lane][i] = trace_half(&survivors[2 * i], lane, &state) << 4 | low;
		}
	}
}
