/* Picks a width for the side-by-side Viterbi decoder, and reads messages out of its survivors. */
#include "viterbi.h"

_Static_assert((8 * MAX_MESSAGE + MEMORY) * GENERATORS * 128 - UNREACHABLE < 1 << 23,
	       "a metric must fit in 24 bits");

#define LANES 4
#define TARGET
#define NAME(name) name##_128
#include "viterbi-kernel.h"

#if HAVE_X86
#define LANES	   4
#define TARGET	   TARGET_SSE42
#define NAME(name) name##_sse42
#include "viterbi-kernel.h"

#define LANES	   8
#define TARGET	   TARGET_AVX2
#define NAME(name) name##_avx2
#include "viterbi-kernel.h"
#endif

const struct viterbi *viterbi_select(uint32_t cpu)
{
#if HAVE_X86
	if (cpu & WM_CPU_AVX2)
		return &viterbi_avx2;
	if (cpu & WM_CPU_SSE42)
		return &viterbi_sse42;
#endif
	return cpu & CPU_VECTOR ? &viterbi_128 : NULL;
}

static uint8_t reverse_bits(uint8_t byte)
{
	static const uint8_t nibbles[] = { 0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15 };

	return nibbles[byte & 0xf] << 4 | nibbles[byte >> 4];
}

/* Eight decisions are a byte of the message, and the first six are the state before them. */
void viterbi_trace(const struct viterbi *viterbi, const uint32_t *survivors, uint32_t lane,
		   uint32_t size, uint8_t *message)
{
	const size_t lanes = viterbi->lanes;
	uint32_t state = 0;

	for (size_t i = size; i-- > 0;) {
		const uint32_t word = survivors[(i * SURVIVOR_WORDS + state / 4) * lanes + lane];

		message[i] = reverse_bits(word >> state % 4 * 8);
		state = message[i] >> (8 - MEMORY);
	}
}
