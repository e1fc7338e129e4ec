/* The parts of the decoder on their own: the windows, a pass, and mending. */
#include "common/packing.h"
#include "fec/rcpt/bcjr.h"
#include "fec/rcpt/mend.h"
#include "tests/unit/fec/fixture.h"

TestSuite(rcpt_kernels, .timeout = FEC_TIMEOUT);

/* Each test runs in a process of its own. */
static struct interleaver interleaver;
static struct windows windows;
static struct mender mender;

static void prepare(uint32_t length)
{
	interleaver_prepare(&interleaver, length);
	windows_prepare(&windows, &interleaver);
}

Test(rcpt_kernels, every_interleaver_is_a_permutation_that_keeps_half_rows_together)
{
	for (uint32_t length = 0; length < MAX_BLOCK;) {
		bool seen[MAX_BLOCK] = { false }, sound = true;

		length = interleaver_length(length + 1);
		prepare(length);
		for (size_t i = 0; i < length; i++) {
			const size_t source = interleaver.sources[i];
			const size_t plain = windows.slots[source], mixed = windows.slots[i];

			sound &= source < length && !seen[source] &&
				 shuffle_source(&windows.into[1], mixed) == plain &&
				 shuffle_source(&windows.into[0], plain) == mixed;
			seen[source] = true;
		}
		cr_assert(sound, "%u bits", length);
	}
}

Test(rcpt_kernels, a_block_goes_to_its_slots_and_its_signs_come_back_in_order)
{
	ROW_ALIGNED int16_t values[MAX_BLOCK];
	int8_t block[MAX_BLOCK + FILL_SLACK];
	uint8_t signs[MAX_BLOCK / 8];
	uint64_t random = 1;

	test_random_bytes(&random, block, sizeof(block));
	for (uint32_t length = 0; length < MAX_BLOCK;) {
		bool sound = true;

		length = interleaver_length(length + 1);
		prepare(length);
		windows_fill(&windows, block, values);
		windows_decide(&windows, values, signs);
		for (size_t i = 0; i < length; i++)
			sound &= values[windows.slots[i]] == block[i] &&
				 packed_bit(signs, i) == (block[i] < 0);
		cr_assert(sound, "%u bits", length);
	}
}

struct inputs {
	ROW_ALIGNED int16_t systematic[MAX_BLOCK];
	ROW_ALIGNED int16_t parity[MAX_BLOCK];
	ROW_ALIGNED int16_t prior[MAX_BLOCK];
	struct edge edge;
};

struct outputs {
	ROW_ALIGNED int16_t extrinsic[MAX_BLOCK];
	ROW_ALIGNED int16_t posterior[MAX_BLOCK];
	struct edge forward;
	struct edge backward;
};

static void run_pass(uint32_t cpu, uint32_t memory, bool first, const struct inputs *inputs,
		     struct outputs *outputs)
{
	static ROW_ALIGNED int16_t scratch[PASS_SCRATCH];

	memset(outputs, 0, sizeof(*outputs));
	bcjr_select(cpu)(&(struct pass){
		.memory = memory,
		.rows = windows.rows,
		.systematic = first ? inputs->systematic : NULL,
		.parity = inputs->parity,
		.prior = inputs->prior,
		.shuffle = &windows.into[!first],
		.extrinsic = outputs->extrinsic,
		.posterior = outputs->posterior,
		.starts = &inputs->edge,
		.ends = &inputs->edge,
		.forward = &outputs->forward,
		.backward = &outputs->backward,
		.scratch = scratch,
	});
}

/* As large as they can be. One in `period` is negative. */
static void make_extreme(struct inputs *inputs, uint32_t memory, uint32_t period, uint64_t *random)
{
	memset(inputs, 0, sizeof(*inputs));
	for (size_t i = 0; i < interleaver.length; i++) {
		inputs->systematic[i] = test_random(random) % period ? INT8_MAX : INT8_MIN;
		inputs->parity[i] = test_random(random) % period ? INT8_MAX : INT8_MIN;
		inputs->prior[i] = test_random(random) % period ? MAX_EXTRINSIC : -MAX_EXTRINSIC;
	}
	for (uint32_t state = 1; state < 1U << memory; state++)
		for (size_t lane = 0; lane < WINDOWS; lane += 2)
			inputs->edge.metrics[state][lane] = IMPOSSIBLE;
}

/* The reference sums in 32 bits, so this also shows that the kernels do not overflow. */
Test(rcpt_kernels, the_vector_passes_match_the_reference_on_extreme_values)
{
	const uint32_t levels[] = { test_cpu() & CPU_VECTOR, test_cpu() & ~WM_CPU_AVX512,
				    test_cpu() };
	const uint32_t periods[] = { 1, 2, 10, 1000 };
	static struct outputs expected, got;
	static struct inputs inputs;
	uint64_t random = 2;

	for (uint32_t i = 0; i < test_effort(48, 4800); i++) {
		const uint32_t memory = MIN_MEMORY + i % 2;

		prepare(interleaver_length(1 + test_random(&random) % (MAX_BLOCK >> i % 3 * 3)));
		make_extreme(&inputs, memory, periods[i / 4 % 4], &random);
		run_pass(0, memory, i / 2 % 2, &inputs, &expected);
		for (size_t level = 0; level < ARRAY_SIZE(levels); level++) {
			run_pass(levels[level], memory, i / 2 % 2, &inputs, &got);
			cr_assert_arr_eq(&got, &expected, sizeof(got));
		}
	}
}

/* Tries every path through one window, which may start and end in any state. */
static int32_t search_posterior(const struct inputs *inputs, uint32_t memory, size_t lane,
				size_t wanted)
{
	int32_t best[2] = { INT32_MIN, INT32_MIN };

	for (uint32_t path = 0; path < 1U << (memory + windows.rows); path++) {
		int32_t score = 0;
		uint32_t bit = 0;

		for (size_t row = 0; row < windows.rows; row++) {
			const struct branch branch = trellis_branch(
				memory, (path >> row) % (1U << memory), path >> (row + memory) & 1);

			score += branch_score(branch, inputs->systematic[row * WINDOWS + lane],
					      inputs->parity[row * WINDOWS + lane]);
			bit = row == wanted ? branch.input : bit;
		}
		best[bit] = MAX(best[bit], score);
	}
	return best[0] - best[1];
}

Test(rcpt_kernels, the_posterior_is_the_lead_of_the_best_path_with_a_zero)
{
	static struct outputs outputs;
	static struct inputs inputs;
	uint64_t random = 3;

	prepare(7 * WINDOWS);
	for (size_t i = 0; i < interleaver.length; i++) {
		inputs.systematic[i] = (int16_t)(test_random(&random) % 201 - 100);
		inputs.parity[i] = (int16_t)(test_random(&random) % 201 - 100);
	}
	for (uint32_t memory = MIN_MEMORY; memory <= MAX_MEMORY; memory++) {
		run_pass(test_cpu(), memory, true, &inputs, &outputs);
		for (size_t i = 0; i < interleaver.length; i++)
			cr_assert_eq(outputs.posterior[i],
				     search_posterior(&inputs, memory, i % WINDOWS, i / WINDOWS));
	}
}

/* Whether mending finds the bit that has `rank` others less reliable than it. */
static bool mends_at_rank(const struct crc *crc, uint32_t rank, uint64_t *random)
{
	static ROW_ALIGNED int16_t posterior[MAX_BLOCK];
	const uint32_t bits = interleaver.length, size = bits / 8 - 4;
	uint8_t message[MAX_BLOCK / 8];

	test_random_bytes(random, message, size);
	crc_append(crc, message, size);
	for (uint32_t i = 0; i < bits; i++)
		posterior[i] = (int16_t)((100 + test_random(random) % 2000) * (i % 3 ? 1 : -1));
	for (uint32_t placed = 0; placed <= rank;) {
		const uint32_t position = test_random(random) % bits;
		int16_t *value = &posterior[windows.slots[position]];

		if (abs(*value) < 100)
			continue;
		*value = (int16_t)(placed % 2 ? placed : -placed);
		if (placed++ == rank)
			packed_flip(message, position);
	}
	return mend_message(&mender, crc, &windows, posterior, message, size);
}

Test(rcpt_kernels, mending_suspects_exactly_the_fourteen_least_reliable_bits)
{
	uint64_t random = 5;
	struct crc crc;

	crc_init(&crc, 32, 0);
	for (uint32_t length = 40; length < MAX_BLOCK;) {
		length = interleaver_length(length + 1);
		prepare(length);
		cr_assert(mends_at_rank(&crc, 13, &random), "%u bits", length);
		cr_assert_not(mends_at_rank(&crc, 14, &random), "%u bits", length);
	}
}

Test(rcpt_kernels, mending_flips_unreliable_bits_and_no_others)
{
	const uint32_t size = 60, wrong[] = { 0, 77, 300, 511 }, sure = 200;
	uint8_t sent[64], message[64];
	ROW_ALIGNED int16_t posterior[512];
	uint64_t random = 4;
	struct crc crc;

	prepare(512);
	crc_init(&crc, 32, 0);
	test_random_bytes(&random, sent, size);
	crc_append(&crc, sent, size);
	memcpy(message, sent, sizeof(sent));
	for (size_t i = 0; i < 512; i++)
		posterior[windows.slots[i]] = i % 50 == 1 ? 5 : -100;
	posterior[windows.slots[sure]] = 1000;
	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++) {
		packed_flip(message, wrong[i]);
		posterior[windows.slots[wrong[i]]] = i % 2 ? 3 : -3;
	}
	packed_flip(message, sure);
	cr_assert_not(mend_message(&mender, &crc, &windows, posterior, message, size));
	packed_flip(message, sure);
	cr_assert(mend_message(&mender, &crc, &windows, posterior, message, size));
	cr_assert_arr_eq(message, sent, sizeof(sent));
}
