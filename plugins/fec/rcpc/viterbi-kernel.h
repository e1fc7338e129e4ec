/* The forward pass, included once for each vector width with WIDTH, TARGET and NAME() defined.
 *
 * A lane holds eight times a path's metric. Any two metrics differ by an even number, so the low
 * four bits are free for the path's latest decisions, and taking a maximum compares, selects and
 * records all at once. After four steps the decisions are moved out. */

#define vector	   NAME(vector)
#define words	   NAME(words)
#define narrow	   NAME(narrow)
#define branches   NAME(branches)
#define maximum	   NAME(maximum)
#define read_step  NAME(read_step)
#define fan_out	   NAME(fan_out)
#define butterfly  NAME(butterfly)
#define two_steps  NAME(two_steps)
#define harvest	   NAME(harvest)
#define four_steps NAME(four_steps)

typedef uint16_t words __attribute__((vector_size(2 * WIDTH), may_alias));
typedef int8_t narrow __attribute__((vector_size(WIDTH), may_alias));

/* The metrics of a step's outputs 0 to 3. Their complements' are the opposite. */
struct branches {
	vector of[4];
};

TARGET static ALWAYS_INLINE struct branches read_step(const struct code *code, const row_t *rows,
						      size_t part, size_t step)
{
	vector v[GENERATORS];

#pragma GCC unroll 3
	for (int g = 0; g < GENERATORS; g++) {
		const narrow *row = (const narrow *)&rows[code_index(code, step, g)];

		v[g] = __builtin_convertvector(row[part], vector) *
		       (int16_t)(8 * code_sent(code, step, g));
	}
	return (struct branches){ { v[2] + v[1] + v[0], v[2] + v[1] - v[0], v[2] - v[1] + v[0],
				    v[2] - v[1] - v[0] } };
}

/* The first six steps, in which every state has just one path. Returns the best metric. */
TARGET static vector fan_out(const struct code *code, const row_t *rows, size_t part,
			     vector *metrics)
{
	vector best = metrics[0] = (vector){ 0 };

	for (int step = 0; step < MEMORY; step++) {
		const struct branches now = read_step(code, rows, part, step);

		for (int state = (1 << step) - 1; state >= 0; state--) {
			const uint32_t output = trellis_output(state << 1);
			const vector branch = output < 4 ? now.of[output] : -now.of[output ^ 7];

			metrics[2 * state + 1] = metrics[state] - branch;
			metrics[2 * state] = metrics[state] + branch;
		}
	}
	for (int state = 0; state < STATES; state++)
		best = maximum(best, metrics[state]);
	return best;
}

/* From `state` and `state` + 32 to the two states that follow them. */
TARGET static ALWAYS_INLINE void butterfly(uint32_t state, vector lower, vector upper,
					   const struct branches *step, vector *next)
{
	const uint32_t output = trellis_output(state << 1);
	const bool opposite = output >= 4;
	const vector branch = step->of[opposite ? output ^ 7 : output];

	next[opposite] = maximum(lower + branch, upper - branch);
	next[!opposite] = maximum(lower - branch, upper + branch);
}

/* Two steps at once halve the trips to memory. It adds `shift` to every metric, and the first
 * step's decision is worth `mark`. One copy serves all calls, or the loop would outgrow the
 * processor's cache of decoded instructions. It touches only its caller's two arrays, and ASan
 * would force every temporary into memory. */
TARGET __attribute__((noinline, no_sanitize("address"))) static void
two_steps(const struct branches *steps, vector shift, int16_t mark, const vector *restrict from,
	  vector *restrict to)
{
	const vector early = shift + mark, late = (vector){ 0 } + (int16_t)(2 * mark);
	const struct branches first = steps[0], second = steps[1];

#pragma GCC unroll 16
	for (uint32_t j = 0; j < STATES / 4; j++) {
		vector lower[2], upper[2];

		butterfly(j, from[j] + shift, from[j + 32] + early, &first, lower);
		butterfly(j + 16, from[j + 16] + shift, from[j + 48] + early, &first, upper);
		butterfly(2 * j, lower[0], upper[0] + late, &second, &to[4 * j]);
		butterfly(2 * j + 1, lower[1], upper[1] + late, &second, &to[4 * j + 2]);
	}
}

/* Moves the decisions out of the metrics, and returns the best metric. */
TARGET static vector harvest(vector *restrict metrics, size_t part,
			     struct survivors *restrict survivors)
{
	vector best = metrics[0];

	for (int word = 0; word < STATES / 4; word++, metrics += 4) {
		const vector a = metrics[0], b = metrics[1], c = metrics[2], d = metrics[3];

		((words *)survivors->decisions[word])[part] =
			(words)((a & 15) | (b & 15) << 4 | (c & 15) << 8) | (words)d << 12;
		best = maximum(best, maximum(maximum(a, b), maximum(c, d)));
		metrics[0] = a & ~15;
		metrics[1] = b & ~15;
		metrics[2] = c & ~15;
		metrics[3] = d & ~15;
	}
	return best & ~15;
}

TARGET static void four_steps(const struct branches *steps, vector best, vector *metrics)
{
	/* The metrics will all gain an odd multiple of 8 or all an even one; cancel the odd. */
	const vector odd = (steps[0].of[0] ^ steps[1].of[0] ^ steps[2].of[0] ^ steps[3].of[0]) & 8;
	vector halfway[STATES];

	two_steps(steps, BEST_METRIC - best - odd, 1, metrics, halfway);
	two_steps(steps + 2, (vector){ 0 }, 4, halfway, metrics);
}

TARGET static void NAME(viterbi)(const struct code *code, const row_t *rows, uint32_t size,
				 uint32_t count, struct survivors *survivors)
{
	for (size_t part = 0; part < DIV_UP(count, WIDTH); part++) {
		vector metrics[STATES];
		vector best = fan_out(code, rows, part, metrics);

		for (size_t half = 0; half < 2 * (size_t)size; half++) {
			struct branches steps[4];

			for (size_t i = 0; i < ARRAY_SIZE(steps); i++)
				steps[i] = read_step(code, rows, part, MEMORY + 4 * half + i);
			four_steps(steps, best, metrics);
			best = harvest(metrics, part, &survivors[half]);
		}
	}
}

#undef vector
#undef words
#undef narrow
#undef branches
#undef maximum
#undef read_step
#undef fan_out
#undef butterfly
#undef two_steps
#undef harvest
#undef four_steps
#undef WIDTH
#undef TARGET
#undef NAME
