/* A pass over WIDTH windows at a time. bcjr.c includes this once for each vector level, with WIDTH,
 * TARGET and NAME() defined. `memory` is a constant wherever it appears, so the loops over states
 * unroll into straight code and the metrics stay in registers. */

#define VECTOR		NAME(vector)
#define AT(array, slot) (*(VECTOR *)((array) + (slot)))
#define STEP		TARGET static ALWAYS_INLINE
#define UNROLLED	_Pragma("GCC unroll 16")

STEP VECTOR NAME(extend)(VECTOR metric, struct branch branch, VECTOR input, VECTOR parity)
{
	const VECTOR scores[2][2] = { { input + parity, input }, { parity, { 0 } } };

	return metric + scores[branch.input][branch.parity];
}

STEP void NAME(normalise)(uint32_t memory, VECTOR *metrics)
{
	UNROLLED
	for (uint32_t state = 1; state < 1U << memory; state++)
		metrics[state] -= metrics[0];
	metrics[0] = (VECTOR){ 0 };
}

STEP void NAME(load_edge)(uint32_t memory, const struct edge *edge, size_t lane, VECTOR *metrics)
{
	UNROLLED
	for (uint32_t state = 0; state < 1U << memory; state++)
		metrics[state] = AT(edge->metrics[state], lane);
}

STEP void NAME(store_edge)(uint32_t memory, struct edge *edge, size_t lane, const VECTOR *metrics)
{
	UNROLLED
	for (uint32_t state = 0; state < 1U << memory; state++)
		AT(edge->metrics[state], lane) = metrics[state] - metrics[0];
}

/* Keeps the metrics that follow the step in `after`. */
STEP void NAME(step_back)(uint32_t memory, VECTOR *metrics, VECTOR input, VECTOR parity,
			  VECTOR *after)
{
	VECTOR old[MAX_STATES];

	UNROLLED
	for (uint32_t state = 0; state < 1U << memory; state++)
		after[state] = old[state] = metrics[state];
	UNROLLED
	for (uint32_t state = 0; state < 1U << memory; state++) {
		const struct branch low = trellis_branch(memory, state, 0);
		const struct branch high = trellis_branch(memory, state, 1);

		metrics[state] = NAME(maximum)(NAME(extend)(old[low.next], low, input, parity),
					       NAME(extend)(old[high.next], high, input, parity));
	}
}

/* Returns the posterior value. Of the two branches into a state, one has each input bit. */
STEP VECTOR NAME(step_forward)(uint32_t memory, VECTOR *metrics, VECTOR input, VECTOR parity,
			       const VECTOR *after)
{
	VECTOR old[MAX_STATES], best[2];

	UNROLLED
	for (uint32_t state = 0; state < 1U << memory; state++)
		old[state] = metrics[state];
	UNROLLED
	for (uint32_t i = 0; i < 1U << memory; i++) {
		const uint32_t from = i & ~1U;
		const struct branch even = trellis_branch(memory, from, i % 2);
		const struct branch odd = trellis_branch(memory, from + 1, i % 2);
		const VECTOR by_even = NAME(extend)(old[from], even, input, parity);
		const VECTOR by_odd = NAME(extend)(old[from + 1], odd, input, parity);
		const VECTOR even_path = by_even + after[even.next];
		const VECTOR odd_path = by_odd + after[even.next];

		metrics[even.next] = NAME(maximum)(by_even, by_odd);
		best[even.input] = i ? NAME(maximum)(best[even.input], even_path) : even_path;
		best[odd.input] = i ? NAME(maximum)(best[odd.input], odd_path) : odd_path;
	}
	return best[0] - best[1];
}

/* For each row, the scratch memory gets the input values and then the backward metrics. */
STEP void NAME(back_row)(uint32_t memory, const struct pass *pass, size_t row, size_t lane,
			 VECTOR *metrics)
{
	const size_t slot = row * WINDOWS + lane;
	VECTOR input = NAME(gather)(pass->prior, pass->shuffle, slot);
	VECTOR *kept = (VECTOR *)pass->scratch + row * ((1U << memory) + 1);

	if (pass->systematic)
		input += AT(pass->systematic, slot);
	kept[0] = input;
	NAME(step_back)(memory, metrics, input, AT(pass->parity, slot), kept + 1);
}

STEP void NAME(forward_row)(uint32_t memory, const struct pass *pass, size_t row, size_t lane,
			    VECTOR *metrics)
{
	const VECTOR limit = (VECTOR){ 0 } + MAX_EXTRINSIC;
	const size_t slot = row * WINDOWS + lane;
	const VECTOR *kept = (VECTOR *)pass->scratch + row * ((1U << memory) + 1);
	const VECTOR input = kept[0];
	const VECTOR posterior =
		NAME(step_forward)(memory, metrics, input, AT(pass->parity, slot), kept + 1);
	const VECTOR gain = posterior - input;
	VECTOR extrinsic = NAME(minimum)(NAME(maximum)(gain - (gain >> 2), -limit), limit);

	if (pass->systematic) {
		extrinsic += AT(pass->systematic, slot);
		AT(pass->posterior, slot) = posterior;
	}
	AT(pass->extrinsic, slot) = extrinsic;
}

/* Unrolled, the steps between normalisations hand their metrics on without moving them. */
STEP void NAME(sweep)(uint32_t memory, bool back, struct pass pass, size_t lane)
{
	VECTOR metrics[MAX_STATES];

	NAME(load_edge)(memory, back ? pass.ends : pass.starts, lane, metrics);
	for (size_t done = 0; done < pass.rows; done += NORMAL_STEPS) {
		UNROLLED
		for (size_t step = 0; step < NORMAL_STEPS; step++) {
			if (done + step == pass.rows)
				break;
			if (back) {
				NAME(back_row)
				(memory, &pass, pass.rows - 1 - done - step, lane, metrics);
			} else {
				NAME(forward_row)(memory, &pass, done + step, lane, metrics);
			}
		}
		NAME(normalise)(memory, metrics);
	}
	NAME(store_edge)(memory, back ? pass.backward : pass.forward, lane, metrics);
}

TARGET static void NAME(bcjr)(const struct pass *pass)
{
	for (size_t lane = 0; lane < WINDOWS; lane += WIDTH) {
		if (pass->memory == MIN_MEMORY) {
			NAME(sweep)(MIN_MEMORY, true, *pass, lane);
			NAME(sweep)(MIN_MEMORY, false, *pass, lane);
		} else {
			NAME(sweep)(MAX_MEMORY, true, *pass, lane);
			NAME(sweep)(MAX_MEMORY, false, *pass, lane);
		}
	}
}

#undef VECTOR
#undef AT
#undef STEP
#undef UNROLLED
#undef WIDTH
#undef TARGET
#undef NAME
