/* Encodes and Viterbi-decodes the header code. */
#include "link/header-code.h"

#include <string.h>

#include "base/util.h"
#include "link/bits.h"

#define MEMORY	    6
#define STATES	    (1 << MEMORY)
#define UNREACHABLE (INT64_MIN / 2)

/* Free distance 14. The top bit of a generator takes the newest input. */
static const unsigned int generators[HEADER_CODE_STRANDS] = { 0133, 0171, 0145 };

static unsigned int outputs(unsigned int window)
{
	unsigned int bits = 0;

	for (int strand = 0; strand < HEADER_CODE_STRANDS; strand++)
		bits |= __builtin_parity(window & generators[strand]) << strand;
	return bits;
}

static uint32_t common_divisor(uint32_t a, uint32_t b)
{
	return b ? common_divisor(b, a % b) : a;
}

/* Steps of about the golden section of a strand keep neighbours in the trellis far apart. */
static uint32_t scatter_stride(uint32_t bits)
{
	uint32_t stride = (uint64_t)bits * 618 / 1000;

	while (common_divisor(bits, stride) != 1)
		stride++;
	return stride;
}

static size_t ring_position(uint32_t bits, uint32_t stride, int strand, uint32_t step)
{
	return (size_t)strand * bits +
	       ((uint64_t)step * stride + (uint64_t)strand * bits / 3) % bits;
}

void header_code_encode(const uint8_t *header, uint32_t size, uint8_t *ring)
{
	const uint32_t bits = 8 * header_code_strand_size(size), stride = scatter_stride(bits);
	unsigned int window = 0;

	memset(ring, 0, header_code_ring_size(size));
	for (uint32_t step = 0; step < bits; step++) {
		unsigned int coded;

		window = window >> 1 | (step < 8 * size ? bit_at(header, step) : 0) << MEMORY;
		coded = outputs(window);
		for (int strand = 0; strand < HEADER_CODE_STRANDS; strand++) {
			const size_t at = ring_position(bits, stride, strand, step);

			ring[at / 8] |= (coded >> strand & 1) << (7 - at % 8);
		}
	}
}

/* One trellis step. Returns, for each new state, the oldest bit of the better window into it. */
static uint64_t advance(int64_t scores[STATES], const uint8_t labels[2 * STATES],
			const int32_t evidence[HEADER_CODE_STRANDS])
{
	int64_t gains[1 << HEADER_CODE_STRANDS] = { 0 }, before[STATES];
	uint64_t choices = 0;

	for (unsigned int label = 0; label < ARRAY_SIZE(gains); label++)
		for (int strand = 0; strand < HEADER_CODE_STRANDS; strand++)
			gains[label] -= label >> strand & 1 ? evidence[strand] : 0;
	memcpy(before, scores, sizeof(before));
	for (unsigned int state = 0; state < STATES; state++) {
		const unsigned int window = state << 1;
		const int64_t even = before[window % STATES] + gains[labels[window]];
		const int64_t odd = before[(window | 1) % STATES] + gains[labels[window | 1]];

		scores[state] = MAX(even, odd);
		choices |= (uint64_t)(odd > even) << state;
	}
	return choices;
}

bool header_code_decode(const int32_t *evidence, uint32_t size, uint8_t *header)
{
	const uint32_t bits = 8 * header_code_strand_size(size), stride = scatter_stride(bits);
	AUTO_FREE uint64_t *choices = calloc(bits, sizeof(*choices));
	uint8_t labels[2 * STATES];
	int64_t scores[STATES];

	if (!choices)
		return false;
	for (unsigned int window = 0; window < 2 * STATES; window++)
		labels[window] = outputs(window);
	for (unsigned int state = 0; state < STATES; state++)
		scores[state] = state ? UNREACHABLE : 0;
	for (uint32_t step = 0; step < bits; step++) {
		int32_t here[HEADER_CODE_STRANDS];

		for (int strand = 0; strand < HEADER_CODE_STRANDS; strand++)
			here[strand] = evidence[ring_position(bits, stride, strand, step)];
		choices[step] = advance(scores, labels, here);
	}

	memset(header, 0, size);
	for (uint32_t step = bits, state = 0; step--;) {
		if (step < 8 * size)
			header[step / 8] |= state >> (MEMORY - 1) << (7 - step % 8);
		state = (state << 1 | (choices[step] >> state & 1)) % STATES;
	}
	return true;
}
