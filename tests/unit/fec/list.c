/* The list decoder against a search through every message. */
#include "fec/rcpc/list.h"

#include "common/packing.h"
#include "fec/rcpc/margins.h"
#include "fixture.h"

#define SIZE	 2 /* bytes in a message */
#define MESSAGES (1 << 8 * SIZE)
#define STEPS	 (8 * SIZE + MEMORY)
#define MAX_COST (STEPS * GENERATORS * 128)

TestSuite(list, .timeout = FEC_TIMEOUT);

/* The total size of the values that a message's coded bits contradict. */
static uint32_t cost_of(const struct code *code, const uint8_t *message, uint32_t size,
			const int8_t *values)
{
	uint8_t bits[GENERATORS * 64];
	uint32_t cost = 0;

	code_encode(code, message, size, bits);
	for (uint32_t i = 0; i < code_bits(code, size); i++)
		cost += packed_bit(bits, i) == (values[i] < 0) ? 0 : abs(values[i]);
	return cost;
}

static void draw_values(int8_t *values, size_t count, bool hard, uint64_t *random)
{
	test_random_bytes(random, values, count);
	for (size_t i = 0; hard && i < count; i++)
		values[i] = values[i] < 0 ? -1 : 1;
}

static const uint8_t *start_list(struct list *list, const struct code *code, const int8_t *values,
				 uint32_t size, int16_t *margins)
{
	margins_select(test_cpu())(code, values, trellis_steps(size), margins);
	return list_first(list, margins, size);
}

/* `counts` says how many messages have each cost. */
static void assert_cheapest(const struct code *code, const int8_t *values, const uint32_t *counts,
			    uint32_t length)
{
	_Alignas(SCRATCH_ALIGNMENT) int16_t margins[STEPS * STATES];
	AUTO_FREE bool *seen = calloc(MESSAGES, sizeof(*seen));
	uint32_t cost = 0, up_to_cost = counts[0];
	struct list list = { 0 };
	const uint8_t *message;

	cr_assert(seen && list_reserve(&list, length, SIZE));
	message = start_list(&list, code, values, SIZE, margins);
	for (uint32_t rank = 0; rank < length; rank++, message = list_next(&list)) {
		while (up_to_cost <= rank)
			up_to_cost += counts[++cost];
		cr_assert_not_null(message);
		cr_assert_eq(cost_of(code, message, SIZE, values), cost, "rank %u", rank);
		cr_assert_not(TAKE(seen[message[0] << 8 | message[1]], true), "rank %u", rank);
	}
	cr_assert_null(message);
	list_release(&list);
}

Test(list, paths_come_once_each_in_the_order_that_brute_force_gives)
{
	const uint32_t lengths[] = { 1, 2, 7, 100, 1000 };
	uint64_t random = 1;

	for (uint32_t round = 0; round < test_effort(2, 40) * CODES; round++) {
		uint32_t counts[MAX_COST + 1] = { 0 };
		int8_t values[STEPS * GENERATORS];
		struct code code;

		code_init(&code, &puncturings[round % CODES]);
		draw_values(values, sizeof(values), round % 2, &random);
		for (uint32_t i = 0; i < MESSAGES; i++)
			counts[cost_of(&code, (uint8_t[]){ i >> 8, i }, SIZE, values)]++;
		for (size_t i = 0; i < ARRAY_SIZE(lengths); i++)
			assert_cheapest(&code, values, counts, lengths[i]);
	}
}

#define LONG_SIZE   27
#define LONG_STEPS  (8 * LONG_SIZE + MEMORY)
#define LONG_LENGTH 50

static int compare_costs(const void *a, const void *b)
{
	return *(const int *)a - *(const int *)b;
}

/* Seshadri and Sundberg's parallel algorithm: every state keeps its cheapest paths. */
static void parallel_step(const struct code *code, const int8_t *values, uint32_t step,
			  int costs[STATES][LONG_LENGTH])
{
	int merged[STATES][2 * LONG_LENGTH];

	for (uint32_t window = 0; window < 2 * STATES; window++) {
		int branch = 0;

		for (int g = 0; g < GENERATORS; g++) {
			const int value =
				values[code_index(code, step, g)] * code_sent(code, step, g);

			branch += MAX(trellis_output(window) >> g & 1 ? value : -value, 0);
		}
		for (int k = 0; k < LONG_LENGTH; k++)
			merged[window % STATES][window / STATES * LONG_LENGTH + k] =
				costs[window / 2][k] + branch;
	}
	for (int state = 0; state < STATES; state++) {
		qsort(merged[state], ARRAY_SIZE(merged[state]), sizeof(int), compare_costs);
		memcpy(costs[state], merged[state], sizeof(costs[state]));
	}
}

/* Only here are paths long enough to leave the best one several times. */
Test(list, a_full_packets_paths_cost_what_the_parallel_algorithm_finds)
{
	_Alignas(SCRATCH_ALIGNMENT) int16_t margins[LONG_STEPS * STATES];
	int8_t values[LONG_STEPS * GENERATORS];
	int costs[STATES][LONG_LENGTH];
	struct list list = { 0 };
	uint64_t random = 2;
	struct code code;

	cr_assert(list_reserve(&list, LONG_LENGTH, LONG_SIZE));
	for (uint32_t round = 0; round < test_effort(4, 90); round++) {
		const uint8_t *message;

		code_init(&code, &puncturings[round * 4 % CODES]);
		draw_values(values, sizeof(values), round % 4 == 3, &random);
		for (int i = 0; i < STATES * LONG_LENGTH; i++)
			costs[i / LONG_LENGTH][i % LONG_LENGTH] = i ? 1 << 24 : 0;
		for (uint32_t step = 0; step < LONG_STEPS; step++)
			parallel_step(&code, values, step, costs);
		message = start_list(&list, &code, values, LONG_SIZE, margins);
		for (int rank = 0; rank < LONG_LENGTH; rank++, message = list_next(&list))
			cr_assert_eq(cost_of(&code, message, LONG_SIZE, values),
				     (uint32_t)costs[0][rank], "round %u, rank %d", round, rank);
	}
	list_release(&list);
}
