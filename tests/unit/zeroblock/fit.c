/* Stochastic gradient descent on the code length, with Duchi, Hazan and Singer's step sizes. */
#include "tests/unit/zeroblock/fit.h"

#include <math.h>
#include <stdio.h>

#define ZEROBLOCK_TRAINING 1 /* as on the command line, but lint has no such flag */
#include "entropy/zeroblock/model.h"

#define MOST_EXAMPLES (16u << 20)
#define EPOCHS	      3
#define NETWORK_RATE  0.07f
#define SIGN_RATE     0.02f
#define FIRST_SPREAD  0.1f

struct example {
	uint8_t bit;
	uint8_t count; /* of rows; 0 for a sign */
	uint8_t class;
	union {
		uint16_t rows[MOST_ROWS];
		int16_t inputs[SIGN_INPUTS];
	};
};

struct row {
	float weights[MAX(UNITS, SIGN_INPUTS)];
	float squares; /* of its gradients so far */
};

static struct example *examples;
static uint32_t example_count, keep_one_in = 1;
static struct row network[ROW_COUNT], signs[SIGN_CLASSES];
static uint64_t seed;

static uint32_t random_below(uint32_t bound)
{
	seed = seed * UINT64_C(6364136223846793005) + 1;
	return (seed >> 32) * bound >> 32;
}

void fit_keep(uint32_t one_in)
{
	keep_one_in = one_in;
}

/* Shuffles as it goes. */
static void keep(const struct example *example)
{
	uint32_t place;

	if (!examples)
		examples = calloc(MOST_EXAMPLES, sizeof(*examples));
	if (!examples || example_count == MOST_EXAMPLES) {
		fputs("train-zeroblock: too many symbols; name fewer clips\n", stderr);
		exit(EXIT_FAILURE);
	}
	place = random_below(example_count + 1);
	examples[example_count++] = examples[place];
	examples[place] = *example;
}

void trainer_see_symbol(const struct evidence *evidence, bool bit)
{
	struct example example = { .bit = bit, .count = evidence->count };

	if (random_below(keep_one_in))
		return;
	memcpy(example.rows, evidence->rows, sizeof(example.rows));
	keep(&example);
}

void trainer_see_sign(uint32_t class, const int32_t inputs[SIGN_INPUTS], bool bit)
{
	struct example example = { .bit = bit, .class = class };

	if (random_below(DIV_UP(keep_one_in, 2)))
		return;
	for (uint32_t i = 0; i < SIGN_INPUTS; i++)
		example.inputs[i] = (int16_t)inputs[i];
	keep(&example);
}

static float miss(float log_odds, bool bit)
{
	return (float)bit - 1 / (1 + exp2f(-log_odds));
}

static void descend(struct row *row, const float *direction, uint32_t count, float error,
		    float rate, float bound)
{
	row->squares += error * error;
	rate *= error / sqrtf(row->squares + 10);
	for (uint32_t i = 0; i < count; i++) {
		const float moved = row->weights[i] + rate * direction[i];

		row->weights[i] = CLAMP(moved, -bound, bound);
	}
}

static void learn_symbol(const struct example *example, float pace)
{
	float units[UNITS] = { 0 }, slopes[UNITS], log_odds = 0, error;

	for (uint32_t r = 0; r < example->count; r++)
		for (uint32_t i = 0; i < UNITS; i++)
			units[i] += network[example->rows[r]].weights[i];
	for (uint32_t i = 0; i < UNITS; i++) {
		slopes[i] = (float)((units[i] > 0) * (i & 8 ? -1 : 1));
		log_odds += slopes[i] * units[i];
	}
	error = miss(log_odds, example->bit);
	for (uint32_t r = 0; r < example->count; r++)
		descend(&network[example->rows[r]], slopes, UNITS, error, pace * NETWORK_RATE,
			ldexpf(INT8_MAX, -UNIT_BITS));
}

static void learn_sign(const struct example *example, float pace)
{
	struct row *row = &signs[example->class];
	float inputs[SIGN_INPUTS], log_odds = 0;

	for (uint32_t i = 0; i < SIGN_INPUTS; i++) {
		inputs[i] = example->inputs[i];
		log_odds += row->weights[i] * inputs[i];
	}
	descend(row, inputs, SIGN_INPUTS, miss(log_odds, example->bit), pace * SIGN_RATE,
		ldexpf(INT8_MAX, -SIGN_PRIOR_BITS));
}

static void print_rows(const char *declaration, const struct row *rows, size_t count,
		       uint32_t width, int bits)
{
	printf("const int8_t %s = {\n", declaration);
	for (size_t r = 0; r < count; r++) {
		printf("\t{");
		for (uint32_t i = 0; i < width; i++)
			printf("%4ld,",
			       rows[r].squares > 0 ? lroundf(ldexpf(rows[r].weights[i], bits)) : 0);
		printf(" },\n");
	}
	printf("};\n");
}

void fit_print(void)
{
	for (size_t r = 0; r < ROW_COUNT; r++)
		for (uint32_t i = 0; i < UNITS; i++)
			network[r].weights[i] =
				FIRST_SPREAD * ((float)random_below(2001) / 1000 - 1);
	for (uint32_t epoch = 0; epoch < EPOCHS; epoch++)
		for (uint32_t e = 0; e < example_count; e++) {
			const float pace =
				1 - ((float)epoch + (float)e / (float)example_count) / EPOCHS;

			(examples[e].count ? learn_symbol : learn_sign)(&examples[e], pace);
		}
	fprintf(stderr, "train-zeroblock: learnt from %u symbols\n", example_count);
	print_rows("zeroblock_network[][UNITS]", network, ROW_COUNT, UNITS, UNIT_BITS);
	printf("\n");
	print_rows("zeroblock_signs[][SIGN_INPUTS]", signs, SIGN_CLASSES, SIGN_INPUTS,
		   SIGN_PRIOR_BITS);
	free(examples);
}
