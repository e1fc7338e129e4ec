/* The forward pass, included once for each vector width with LANES, TARGET and NAME() defined.
 *
 * A lane holds a path's metric in its upper 24 bits, which no message can overflow, and the path's
 * decisions since the last whole byte in its lower eight, the latest highest. Taking a maximum then
 * compares, selects and records all at once. */

#define vector NAME(vector)
typedef int32_t vector __attribute__((vector_size(4 * LANES), may_alias));
typedef uint32_t NAME(words) __attribute__((vector_size(4 * LANES), may_alias));

/* C has no operator for this, but the compiler makes one instruction of the loop. */
TARGET static ALWAYS_INLINE vector NAME(maximum)(vector a, vector b)
{
	vector larger = a;

	for (int i = 0; i < LANES; i++)
		larger[i] = MAX(a[i], b[i]);
	return larger;
}

/* The metrics of outputs 0 to 3. Their complements' are the opposite. */
TARGET static ALWAYS_INLINE void NAME(branches)(NAME(words) symbol, vector *branches)
{
	const vector a = (vector)(symbol << 24) >> 16;
	const vector b = (vector)(symbol >> 8 << 24) >> 16;
	const vector c = (vector)(symbol >> 16 << 24) >> 16;

	branches[0] = c + b + a;
	branches[1] = c + b - a;
	branches[2] = c - b + a;
	branches[3] = c - b - a;
}

/* From the metrics of `state` and `state` + 32 to those of the two states that follow them. */
TARGET static ALWAYS_INLINE void NAME(butterfly)(uint32_t state, vector lower, vector upper,
						 const vector *branches, vector decision,
						 vector *next)
{
	const uint32_t output = trellis_output(state << 1);
	const bool opposite = output >= 4;
	const vector branch = branches[opposite ? output ^ 7 : output];

	upper += decision;
	next[opposite] = NAME(maximum)(lower + branch, upper - branch);
	next[!opposite] = NAME(maximum)(lower - branch, upper + branch);
}

/* Two steps at once halve the trips to memory. The first one's decision is worth `decision`. */
TARGET static void NAME(two_steps)(const NAME(words) * symbols, int32_t decision,
				   const vector *restrict from, vector *restrict to)
{
	const vector early = (vector){ 0 } + decision, late = early + early;
	vector first[4], second[4];

	NAME(branches)(symbols[0], first);
	NAME(branches)(symbols[1], second);
#pragma GCC unroll 16
	for (uint32_t j = 0; j < STATES / 4; j++) {
		vector lower[2], upper[2];

		NAME(butterfly)(j, from[j], from[j + 32], first, early, lower);
		NAME(butterfly)(j + 16, from[j + 16], from[j + 48], first, early, upper);
		NAME(butterfly)(2 * j, lower[0], upper[0], second, late, &to[4 * j]);
		NAME(butterfly)(2 * j + 1, lower[1], upper[1], second, late, &to[4 * j + 2]);
	}
}

/* Moves the decisions out of the metrics, four states to a word. */
TARGET static void NAME(harvest)(vector *restrict metrics, NAME(words) *restrict survivors)
{
	for (int word = 0; word < SURVIVOR_WORDS; word++, metrics += 4) {
		NAME(words) packed = { 0 };

#pragma GCC unroll 4
		for (int i = 0; i < 4; i++) {
			const vector decisions = metrics[i] & 0xff;

			packed |= (NAME(words))decisions << 8 * i;
			metrics[i] ^= decisions;
		}
		survivors[word] = packed;
	}
}

TARGET static void NAME(forward)(const symbol_t *symbols, uint32_t size, uint32_t *survivors)
{
	const NAME(words) *step = (const void *)symbols;
	vector even[STATES], odd[STATES];

	for (int state = 0; state < STATES; state++)
		odd[state] = (vector){ 0 } + (state ? UNREACHABLE * 256 : 0);

	/* The first six steps decide nothing. */
	NAME(two_steps)(step, 0, odd, even);
	NAME(two_steps)(step + 2, 0, even, odd);
	NAME(two_steps)(step + 4, 0, odd, even);
	step += MEMORY;
	for (size_t i = 0; i < size; i++, step += 8) {
		NAME(two_steps)(step, 1 << 0, even, odd);
		NAME(two_steps)(step + 2, 1 << 2, odd, even);
		NAME(two_steps)(step + 4, 1 << 4, even, odd);
		NAME(two_steps)(step + 6, 1 << 6, odd, even);
		NAME(harvest)(even, (NAME(words) *)survivors + i * SURVIVOR_WORDS);
	}
}

static const struct viterbi NAME(viterbi) = { LANES, NAME(forward) };

#undef vector
#undef LANES
#undef TARGET
#undef NAME
