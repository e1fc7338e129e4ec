/* Encodes the strands, and decodes them by log-MAP in 16 bits over a sliding window. */
#include "fec/rsc/trellis.h"

#include <string.h>
#include <wavemend/channel.h>

#define WINDOW	224 /* steps decoded at a time */
#define WARM_UP 32  /* steps past the window, in which the backward metrics settle */

/* Metrics are log-probabilities in finer steps than beliefs. With priors limited, a branch is
 * within 1020 and live states are within 2100 of each other, so no sum here leaves 16 bits. */
#define METRIC_SHIFT 1
#define METRIC_ONE   (WM_SOFT_ONE << METRIC_SHIFT)
#define MAX_PRIOR    255
#define IMPOSSIBLE   (-4000)

/* States 1 to 3, relative to state 0. A state is the register's two bits, the newer one high. */
struct metrics {
	_Alignas(32) int16_t state[3][STRANDS];
};

/* What a 1 costs: as each of a step's bits on the channel, and as the input with its prior. */
struct costs {
	_Alignas(32) int16_t input[STRANDS];
	int16_t channel[STEP_BITS];
};

struct window {
	struct metrics forward[WINDOW + 1];
	struct costs costs[WINDOW + WARM_UP];

	/* Priors, and later extrinsics. Each row is there twice, so that a load rotates it. */
	_Alignas(64) int16_t beliefs[WINDOW + WARM_UP][2 * STRANDS];

	struct row *rows;
	const uint32_t *order;
	const int8_t *soft;
	uint32_t known;	    /* steps of the lookahead that are not tail */
	uint32_t steps;	    /* to decode */
	uint32_t lookahead; /* those and the warm-up */
	bool terminated;    /* the lookahead reaches the end of the tail */
};

/* A bit for each strand, the first one highest. */
static uint16_t step_input(const struct row *rows, uint32_t place)
{
	static const uint16_t masks[STRANDS] = { 0x8000, 0x4000, 0x2000, 0x1000, 0x800, 0x400,
						 0x200,	 0x100,	 0x80,	 0x40,	 0x20,	0x10,
						 8,	 4,	 2,	 1 };
	const struct row *row = &rows[place / STRANDS];
	uint16_t signs = 0;

	for (size_t i = 0; i < STRANDS; i++)
		signs |= row->bits[i] >> 15 & masks[i];
	return signs << place % STRANDS | signs >> (STRANDS - place % STRANDS);
}

static void put_step(uint8_t *coded, uint16_t systematic, uint16_t parity)
{
	coded[0] = systematic >> 8;
	coded[1] = systematic;
	coded[2] = parity >> 8;
	coded[3] = parity;
}

void trellis_encode(const struct row *rows, const uint32_t *order, uint32_t steps, uint8_t *coded)
{
	uint16_t newer = 0, older = 0; /* a bit for each strand */

	for (uint32_t t = 0; t < steps + TAIL_STEPS; t++) {
		/* The tail's input empties the register. */
		const uint16_t input = t < steps ? step_input(rows, order[t]) : newer ^ older;
		const uint16_t fed = input ^ newer ^ older;

		put_step(coded + t * (STEP_BITS / 8), input, fed ^ older);
		older = newer;
		newer = fed;
	}
}

/* ln(e^a + e^b) by its two asymptotes and a line between them: within 0.2 everywhere. */
static ALWAYS_INLINE int16_t log_sum(int16_t a, int16_t b)
{
	const int16_t middle = a + b + 27 * METRIC_ONE / 16;

	return max16(max16(a, b), middle >> 1);
}

static ALWAYS_INLINE void price_step(struct window *window, size_t t)
{
	const int8_t *soft = window->soft + t * STEP_BITS;
	const size_t rotation = t < window->known ? window->order[t] % STRANDS : 0;
	struct costs *costs = &window->costs[t];

	/* One loop over all the step's bytes, or the compiler would use vectors of half the width.
	 */
	SIMD
	for (size_t i = 0; i < ARRAY_SIZE(costs->channel); i++)
		costs->channel[i] = soft[i] * (1 << METRIC_SHIFT);
	SIMD
	for (size_t s = 0; s < STRANDS; s++) {
		const int16_t prior = limit16(window->beliefs[t][rotation + s], MAX_PRIOR);

		costs->input[s] = prior * (1 << METRIC_SHIFT) + costs->channel[s];
	}
}

static ALWAYS_INLINE void step_forward(struct window *window, struct metrics *forward, size_t t,
				       size_t s)
{
	const int16_t u = window->costs[t].input[s], p = window->costs[t].channel[STRANDS + s];
	const int16_t a1 = forward->state[0][s], a2 = forward->state[1][s];
	const int16_t a3 = forward->state[2][s];
	const int16_t base = log_sum(0, a1 - u - p);
	struct metrics *kept = &window->forward[t + 1];

	kept->state[0][s] = forward->state[0][s] = log_sum(a2 - u, a3 - p) - base;
	kept->state[1][s] = forward->state[1][s] = log_sum(-u - p, a1) - base;
	kept->state[2][s] = forward->state[2][s] = log_sum(a2 - p, a3 - u) - base;
}

static ALWAYS_INLINE void step_backward(struct window *window, struct metrics *backward, size_t t,
					size_t s, bool decide)
{
	const int16_t u = window->costs[t].input[s], p = window->costs[t].channel[STRANDS + s];
	const int16_t b1 = backward->state[0][s], b2 = backward->state[1][s];
	const int16_t b3 = backward->state[2][s];
	const int16_t base = log_sum(0, b2 - u - p);

	if (decide) {
		const struct metrics *forward = &window->forward[t];
		const int16_t a1 = forward->state[0][s], a2 = forward->state[1][s];
		const int16_t a3 = forward->state[2][s];
		const int16_t zero = log_sum(log_sum(0, a1 + b2), log_sum(a2 + b3, a3 + b1) - p);
		const int16_t one = log_sum(log_sum(b2, a1) - p, log_sum(a2 + b1, a3 + b3));
		const int16_t ratio =
			zero - one + window->costs[t].channel[s] + (1 << METRIC_SHIFT) / 2;

		window->beliefs[t][s] = window->beliefs[t][STRANDS + s] = ratio >> METRIC_SHIFT;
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

/* Decodes the strands from `first` to `end` in step with each other. The first of them prices
 * each step for all, which fills the wait for the forward metrics of the step before. */
static ALWAYS_INLINE void decode_strands(struct window *window, size_t first, size_t end)
{
	struct metrics forward = window->forward[0], backward;

	fill_metrics(&backward, window->terminated ? IMPOSSIBLE : 0);
	for (size_t t = 0; t < window->steps; t++) {
		if (first == 0)
			price_step(window, t);
		SIMD
		for (size_t s = first; s < end; s++)
			step_forward(window, &forward, t, s);
	}
	for (size_t t = window->lookahead; t-- > window->steps;) {
		if (first == 0)
			price_step(window, t);
		SIMD
		for (size_t s = first; s < end; s++)
			step_backward(window, &backward, t, s, false);
	}
	for (size_t t = window->steps; t-- > 0;) {
		SIMD
		for (size_t s = first; s < end; s++)
			step_backward(window, &backward, t, s, true);
	}
}

static ALWAYS_INLINE void load_window(struct window *window)
{
	for (size_t t = 0; t < window->known; t++) {
		const struct row *row = &window->rows[window->order[t] / STRANDS];

		SIMD
		for (size_t i = 0; i < STRANDS; i++)
			window->beliefs[t][i] = window->beliefs[t][STRANDS + i] = row->bits[i];
	}
	for (size_t t = window->known; t < window->lookahead; t++)
		memset(window->beliefs[t], 0, sizeof(window->beliefs[t]));
}

static ALWAYS_INLINE void store_window(const struct window *window)
{
	for (size_t t = 0; t < window->steps; t++) {
		const int16_t *extrinsics =
			window->beliefs[t] + STRANDS - window->order[t] % STRANDS;
		struct row *row = &window->rows[window->order[t] / STRANDS];

		SIMD
		for (size_t i = 0; i < STRANDS; i++)
			row->bits[i] = extrinsics[i];
	}
}

static ALWAYS_INLINE void decode_window(struct window *window, size_t together)
{
	load_window(window);
	for (size_t s = 0; s < STRANDS; s += together)
		decode_strands(window, s, s + together);
	store_window(window);
}

typedef void window_fn(struct window *window);

static void decode_window_scalar(struct window *window)
{
	decode_window(window, 1);
}

static void decode_window_vector(struct window *window)
{
	decode_window(window, STRANDS);
}

#if HAVE_X86
static TARGET_AVX2 void decode_window_avx2(struct window *window)
{
	decode_window(window, STRANDS);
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

void trellis_decode(uint32_t cpu, const int8_t *soft, const uint32_t *order, uint32_t steps,
		    struct row *rows)
{
	window_fn *kernel = pick_kernel(cpu);
	struct window window;

	window.rows = rows;
	fill_metrics(&window.forward[0], IMPOSSIBLE);
	for (size_t t = 0; t < steps; t += WINDOW) {
		const size_t left = steps - t;

		window.order = order + t;
		window.soft = soft + t * STEP_BITS;
		window.steps = MIN(left, WINDOW);
		window.known = MIN(left, WINDOW + WARM_UP);
		window.lookahead = MIN(left + TAIL_STEPS, WINDOW + WARM_UP);
		window.terminated = window.lookahead == left + TAIL_STEPS;
		kernel(&window);
		window.forward[0] = window.forward[window.steps];
	}
}
