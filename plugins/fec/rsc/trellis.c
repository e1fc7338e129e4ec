/* Encodes the strands, and decodes them by log-MAP in 16 bits over a sliding window. */
#include "fec/rsc/trellis.h"

#include <string.h>
#include <wavemend/channel.h>

#include "common/simd.h"

#define WINDOW	224 /* steps decoded at a time */
#define WARM_UP 32  /* steps past the window, in which the backward metrics settle */

/* Metrics are log-probabilities in finer steps than beliefs. With priors limited, a branch is
 * within 2040 and live states are within 4200 of each other, so no sum here leaves 16 bits. */
#define METRIC_SHIFT 2
#define METRIC_ONE   (WM_SOFT_ONE << METRIC_SHIFT)
#define MAX_PRIOR    255
#define IMPOSSIBLE   (-8000)

/* States 1 to 3, relative to state 0. A state is the register's two bits, the newer one high. */
struct metrics {
	_Alignas(32) int16_t state[3][STRANDS];
};

struct window {
	struct metrics forward[WINDOW + 1];
	int16_t beliefs[WINDOW + WARM_UP][STRANDS];
	const int8_t *soft;
	uint32_t steps;	    /* to decode */
	uint32_t lookahead; /* those and the warm-up */
	bool terminated;    /* the lookahead reaches the end of the tail */
};

static void put_step(uint8_t *coded, uint16_t systematic, uint16_t parity)
{
	coded[0] = systematic >> 8;
	coded[1] = systematic;
	coded[2] = parity >> 8;
	coded[3] = parity;
}

void trellis_encode(const int16_t *beliefs, const uint32_t *order, uint32_t steps, uint8_t *coded)
{
	uint16_t newer = 0, older = 0; /* a bit for each strand */

	for (uint32_t t = 0; t < steps + TAIL_STEPS; t++) {
		uint16_t input = newer ^ older, fed; /* the tail's input empties the register */

		for (uint32_t s = 0; t < steps && s < STRANDS; s++)
			input = input << 1 | (beliefs[order[t * STRANDS + s]] < 0);
		fed = input ^ newer ^ older;
		put_step(coded + t * (STEP_BITS / 8), input, fed ^ older);
		older = newer;
		newer = fed;
	}
}

/* ln(e^a + e^b), with ln(1 + e^-d) taken as (2.5 - d) / 4: within 0.08 everywhere. */
static ALWAYS_INLINE int16_t log_sum(int16_t a, int16_t b)
{
	const int16_t high = max16(a, b);
	const int16_t closeness = min16(a, b) - high + 5 * METRIC_ONE / 2;

	return high + (max16(closeness, 0) >> 2);
}

/* What a 1 costs as the input bit, and as the parity bit. */
static ALWAYS_INLINE int16_t input_cost(const struct window *window, size_t t, size_t s)
{
	const int16_t prior = limit16(window->beliefs[t][s], MAX_PRIOR);

	return (prior + window->soft[t * STEP_BITS + s]) * (1 << METRIC_SHIFT);
}

static ALWAYS_INLINE int16_t parity_cost(const struct window *window, size_t t, size_t s)
{
	return window->soft[t * STEP_BITS + STRANDS + s] * (1 << METRIC_SHIFT);
}

static ALWAYS_INLINE void step_forward(struct window *window, size_t t, size_t s)
{
	const struct metrics *from = &window->forward[t];
	struct metrics *to = &window->forward[t + 1];
	const int16_t u = input_cost(window, t, s), p = parity_cost(window, t, s);
	const int16_t a1 = from->state[0][s], a2 = from->state[1][s], a3 = from->state[2][s];
	const int16_t base = log_sum(0, a1 - u - p);

	to->state[0][s] = log_sum(a2 - u, a3 - p) - base;
	to->state[1][s] = log_sum(-u - p, a1) - base;
	to->state[2][s] = log_sum(a2 - p, a3 - u) - base;
}

static ALWAYS_INLINE void step_backward(const struct window *window, struct metrics *backward,
					size_t t, size_t s, bool decide, int16_t *extrinsic)
{
	const int16_t u = input_cost(window, t, s), p = parity_cost(window, t, s);
	const int16_t b1 = backward->state[0][s], b2 = backward->state[1][s];
	const int16_t b3 = backward->state[2][s];
	const int16_t base = log_sum(0, b2 - u - p);

	if (decide) {
		const struct metrics *forward = &window->forward[t];
		const int16_t a1 = forward->state[0][s], a2 = forward->state[1][s];
		const int16_t a3 = forward->state[2][s];
		const int16_t zero = log_sum(log_sum(0, a1 + b2), log_sum(a2 + b3, a3 + b1) - p);
		const int16_t one = log_sum(log_sum(b2, a1) - p, log_sum(a2 + b1, a3 + b3));
		const int16_t ratio = zero - one + (1 << METRIC_SHIFT) / 2;

		extrinsic[s] = (ratio >> METRIC_SHIFT) + window->soft[t * STEP_BITS + s];
	}
	backward->state[0][s] = log_sum(b2, -u - p) - base;
	backward->state[1][s] = log_sum(b3 - p, b1 - u) - base;
	backward->state[2][s] = log_sum(b1 - p, b3 - u) - base;
}

static void fill_metrics(struct metrics *metrics, int16_t value)
{
	for (size_t state = 0; state < 3; state++)
		for (size_t s = 0; s < STRANDS; s++)
			metrics->state[state][s] = value;
}

/* Decodes the strands from `first` to `end` in step with each other. */
static ALWAYS_INLINE void decode_strands(struct window *window, size_t first, size_t end)
{
	struct metrics backward;

	fill_metrics(&backward, window->terminated ? IMPOSSIBLE : 0);
	for (size_t t = 0; t < window->steps; t++) {
		SIMD for (size_t s = first; s < end; s++) step_forward(window, t, s);
	}
	for (size_t t = window->lookahead; t-- > window->steps;) {
		SIMD for (size_t s = first; s < end; s++)
			step_backward(window, &backward, t, s, false, NULL);
	}
	for (size_t t = window->steps; t-- > 0;) {
		SIMD for (size_t s = first; s < end; s++)
			step_backward(window, &backward, t, s, true, window->beliefs[t]);
	}
}

typedef void window_fn(struct window *window);

static void decode_window_scalar(struct window *window)
{
	for (size_t s = 0; s < STRANDS; s++)
		decode_strands(window, s, s + 1);
}

static void decode_window_vector(struct window *window)
{
	decode_strands(window, 0, STRANDS);
}

#if HAVE_X86
static TARGET_AVX2 void decode_window_avx2(struct window *window)
{
	decode_strands(window, 0, STRANDS);
}
#endif

static window_fn *pick_kernel(uint32_t cpu)
{
#if HAVE_X86
	if (cpu & WM_CPU_AVX2)
		return decode_window_avx2;
#endif
	return cpu & CPU_VECTOR ? decode_window_vector : decode_window_scalar;
}

static void gather(struct window *window, const int16_t *beliefs, const uint32_t *order,
		   size_t steps)
{
	for (size_t t = 0; t < steps; t++, order += STRANDS)
#pragma GCC unroll 16
		for (size_t s = 0; s < STRANDS; s++)
			window->beliefs[t][s] = beliefs[order[s]];
	memset(window->beliefs + steps, 0, (window->lookahead - steps) * sizeof(*window->beliefs));
}

static void scatter(const struct window *window, int16_t *beliefs, const uint32_t *order)
{
	for (size_t t = 0; t < window->steps; t++, order += STRANDS)
#pragma GCC unroll 16
		for (size_t s = 0; s < STRANDS; s++)
			beliefs[order[s]] = window->beliefs[t][s];
}

void trellis_decode(uint32_t cpu, const int8_t *soft, const uint32_t *order, uint32_t steps,
		    int16_t *beliefs)
{
	window_fn *decode_window = pick_kernel(cpu);
	struct window window;

	fill_metrics(&window.forward[0], IMPOSSIBLE);
	for (size_t t = 0; t < steps; t += WINDOW) {
		const size_t left = steps - t;

		window.soft = soft + t * STEP_BITS;
		window.steps = MIN(left, WINDOW);
		window.lookahead = MIN(left + TAIL_STEPS, WINDOW + WARM_UP);
		window.terminated = window.lookahead == left + TAIL_STEPS;
		gather(&window, beliefs, order + t * STRANDS, MIN(left, window.lookahead));
		decode_window(&window);
		scatter(&window, beliefs, order + t * STRANDS);
		window.forward[0] = window.forward[window.steps];
	}
}
