/* The reference Viterbi pass, and one that takes eight states at a time. */
#include "margins.h"

#include <string.h>

#include "common/vector.h"

#define WIDTH	8
#define VECTORS (STATES / WIDTH)

/* The starting metric of every state but 0: more than any path can make up in six steps. */
#define UNREACHABLE (-8192)

/* Metrics move by at most 384 a step and start within UNREACHABLE of each other, so 16 bits hold
 * them if they are brought back to 0 this often. */
#define RECENTRE_STEPS 32

typedef vector_128 vector;

static int sign_of(uint32_t output, int generator)
{
	return output >> generator & 1 ? -1 : 1;
}

static ALWAYS_INLINE void read_step(const struct code *code, const int8_t *values, size_t step,
				    int16_t *received)
{
#pragma GCC unroll 3
	for (int g = 0; g < GENERATORS; g++)
		received[g] =
			(int16_t)(values[code_index(code, step, g)] * code_sent(code, step, g));
}

static void margins_scalar(const struct code *code, const int8_t *values, uint32_t steps,
			   int16_t *margins)
{
	int32_t metrics[STATES], next[STATES];

	for (int state = 0; state < STATES; state++)
		metrics[state] = state ? UNREACHABLE : 0;
	for (uint32_t step = 0; step < steps; step++, margins += STATES) {
		int32_t branches[1 << GENERATORS] = { 0 };
		int16_t received[GENERATORS];

		read_step(code, values, step, received);
		for (uint32_t output = 0; output < ARRAY_SIZE(branches); output++)
			for (int g = 0; g < GENERATORS; g++)
				branches[output] += sign_of(output, g) * received[g];
#pragma GCC unroll 64
		for (int state = 0; state < STATES; state++) {
			const int32_t branch = branches[trellis_output(state)];
			const int32_t lower = metrics[state / 2] + branch;
			const int32_t upper = metrics[state / 2 + STATES / 2] - branch;

			margins[state] = (int16_t)(upper - lower);
			next[state] = MAX(lower, upper);
		}
		memcpy(metrics, next, sizeof(metrics));
	}
}

static ALWAYS_INLINE void interleave(vector even, vector odd, vector *both)
{
	both[0] = __builtin_shufflevector(even, odd, 0, 8, 1, 9, 2, 10, 3, 11);
	both[1] = __builtin_shufflevector(even, odd, 4, 12, 5, 13, 6, 14, 7, 15);
}

/* `signs` says how each generator's value counts for butterflies 0 to 7. The code is linear, so
 * every further eight differ from those by one sign for each generator. */
KERNEL static ALWAYS_INLINE void vector_step(const int16_t *received, const vector *signs,
					     vector *metrics, vector *margins)
{
	vector terms[GENERATORS], next[VECTORS];

#pragma GCC unroll 3
	for (int g = 0; g < GENERATORS; g++)
		terms[g] = signs[g] * received[g];
#pragma GCC unroll 4
	for (int i = 0; i < VECTORS / 2; i++) {
		const uint32_t output = trellis_output(2 * WIDTH * i);
		const vector lower = metrics[i], upper = metrics[i + VECTORS / 2];
		vector branch = { 0 };

#pragma GCC unroll 3
		for (int g = 0; g < GENERATORS; g++)
			branch += sign_of(output, g) > 0 ? terms[g] : -terms[g];
		interleave(upper - lower - 2 * branch, upper - lower + 2 * branch, &margins[2 * i]);
		interleave(maximum_128(lower + branch, upper - branch),
			   maximum_128(lower - branch, upper + branch), &next[2 * i]);
	}
#pragma GCC unroll 8
	for (int i = 0; i < VECTORS; i++)
		metrics[i] = next[i];
}

KERNEL static void margins_vector(const struct code *code, const int8_t *values, uint32_t steps,
				  int16_t *margins)
{
	vector signs[GENERATORS], metrics[VECTORS];

	for (int g = 0; g < GENERATORS; g++)
		for (int i = 0; i < WIDTH; i++)
			signs[g][i] = (int16_t)sign_of(trellis_output(2 * i), g);
	for (int i = 0; i < VECTORS; i++)
		metrics[i] = (vector){ 0 } + UNREACHABLE;
	metrics[0][0] = 0;
	for (size_t step = 0; step < steps; step++) {
		int16_t received[GENERATORS];

		read_step(code, values, step, received);
		vector_step(received, signs, metrics, (vector *)margins + step * VECTORS);
		if (step % RECENTRE_STEPS == 0) {
			const int16_t centre = metrics[0][0];

#pragma GCC unroll 8
			for (int i = 0; i < VECTORS; i++)
				metrics[i] -= centre;
		}
	}
}

margins_fn *margins_select(uint32_t cpu)
{
	return cpu & CPU_VECTOR ? margins_vector : margins_scalar;
}
