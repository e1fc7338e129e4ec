/* The scalar reference of a pass, and the choice of a vector kernel. */
#include "bcjr.h"

#include "common/vector.h"

/* The kernels bring state 0's metric back to zero once in this many steps. */
#define NORMAL_STEPS 4

/* Any state leads to any other in `memory` steps, which bounds how far metrics spread, except in
 * the steps just after IMPOSSIBLE. A path is a forward metric, a branch and a backward metric. */
#define MAX_METRIC (-IMPOSSIBLE + (MAX_MEMORY - 1 + NORMAL_STEPS) * MAX_BRANCH)
_Static_assert(2 * MAX_METRIC + MAX_BRANCH <= INT16_MAX, "a path's metric must fit");

static ALWAYS_INLINE vector_128 gather_128(const int16_t *values, const struct shuffle *shuffle,
					   size_t slot)
{
	vector_128 result = { 0 };

#pragma GCC unroll 8
	for (size_t lane = 0; lane < HALF_ROW; lane++)
		result[lane] = values[shuffle->halves[slot / HALF_ROW] +
				      shuffle->bytes[slot + lane][0] / sizeof(int16_t)];
	return result;
}

#define WIDTH	   8
#define TARGET	   KERNEL
#define NAME(name) name##_128
#include "bcjr-kernel.h"

#if HAVE_X86
TARGET_AVX2 static ALWAYS_INLINE vector_avx2 gather_avx2(const int16_t *values,
							 const struct shuffle *shuffle, size_t slot)
{
	const uint16_t *halves = &shuffle->halves[slot / HALF_ROW];
	const __m256i row = _mm256_loadu2_m128i((const __m128i *)(values + halves[1]),
						(const __m128i *)(values + halves[0]));

	return (vector_avx2)_mm256_shuffle_epi8(row, *(const __m256i *)shuffle->bytes[slot]);
}

#define WIDTH	   16
#define TARGET	   KERNEL TARGET_AVX2
#define NAME(name) name##_avx2
#include "bcjr-kernel.h"

/* The same vectors, but twice the registers, so that no metric spills. */
#define vector_avx512  vector_avx2
#define gather_avx512  gather_avx2
#define maximum_avx512 maximum_avx2
#define minimum_avx512 minimum_avx2
#define WIDTH	       16
#define TARGET	       KERNEL TARGET_AVX512
#define NAME(name)     name##_avx512
#include "bcjr-kernel.h"
#endif

static int32_t systematic_value(const struct pass *pass, size_t slot)
{
	return pass->systematic ? pass->systematic[slot] : 0;
}

static int32_t input_value(const struct pass *pass, size_t slot)
{
	return systematic_value(pass, slot) + pass->prior[shuffle_source(pass->shuffle, slot)];
}

static void conclude(const struct pass *pass, size_t slot, int32_t posterior)
{
	const int32_t gain = posterior - input_value(pass, slot);
	const int32_t extrinsic = CLAMP(gain - (gain >> 2), -MAX_EXTRINSIC, MAX_EXTRINSIC);

	pass->extrinsic[slot] = (int16_t)(extrinsic + systematic_value(pass, slot));
	if (pass->systematic)
		pass->posterior[slot] = (int16_t)posterior;
}

static void edge_store(struct edge *edge, size_t lane, const int32_t *metrics, uint32_t states)
{
	for (uint32_t state = 0; state < states; state++)
		edge->metrics[state][lane] = (int16_t)(metrics[state] - metrics[0]);
}

/* Leaves in the scratch memory the metrics that follow each step. */
static void backward_scalar(const struct pass *pass, size_t lane)
{
	const uint32_t states = 1U << pass->memory;

	for (size_t row = pass->rows; row-- > 0;) {
		const size_t slot = row * WINDOWS + lane;
		const int32_t input = input_value(pass, slot);
		int16_t *after = pass->scratch + row * states;
		int32_t before[MAX_STATES] = { 0 };

		for (uint32_t state = 0; state < states; state++) {
			after[state] = pass->backward->metrics[state][lane];
			before[state] = INT32_MIN;
		}
		for (uint32_t i = 0; i < 2 * states; i++) {
			const struct branch branch = trellis_branch(pass->memory, i / 2, i % 2);
			const int32_t score = branch_score(branch, input, pass->parity[slot]);

			before[i / 2] = MAX(before[i / 2], after[branch.next] + score);
		}
		edge_store(pass->backward, lane, before, states);
	}
}

static void forward_scalar(const struct pass *pass, size_t lane)
{
	const uint32_t states = 1U << pass->memory;

	for (size_t row = 0; row < pass->rows; row++) {
		const size_t slot = row * WINDOWS + lane;
		const int32_t input = input_value(pass, slot);
		const int16_t *backward = pass->scratch + row * states;
		int32_t after[MAX_STATES], best[2] = { INT32_MIN, INT32_MIN };

		for (uint32_t state = 0; state < MAX_STATES; state++)
			after[state] = INT32_MIN;
		for (uint32_t i = 0; i < 2 * states; i++) {
			const struct branch branch = trellis_branch(pass->memory, i / 2, i % 2);
			const int32_t metric = pass->forward->metrics[i / 2][lane] +
					       branch_score(branch, input, pass->parity[slot]);

			after[branch.next] = MAX(after[branch.next], metric);
			best[branch.input] =
				MAX(best[branch.input], metric + backward[branch.next]);
		}
		edge_store(pass->forward, lane, after, states);
		conclude(pass, slot, best[0] - best[1]);
	}
}

static void bcjr_scalar(const struct pass *pass)
{
	*pass->forward = *pass->starts;
	*pass->backward = *pass->ends;
	for (size_t lane = 0; lane < WINDOWS; lane++) {
		backward_scalar(pass, lane);
		forward_scalar(pass, lane);
	}
}

bcjr_fn *bcjr_select(uint32_t cpu)
{
#if HAVE_X86
	if (cpu & WM_CPU_AVX512)
		return bcjr_avx512;
	if (cpu & WM_CPU_AVX2)
		return bcjr_avx2;
#endif
	return cpu & CPU_VECTOR ? bcjr_128 : bcjr_scalar;
}
