/* Sizes and puncturing. The paper takes its patterns from Rowitch and Milstein, "On the Performance
 * of Hybrid FEC/ARQ Systems Using Rate Compatible Punctured Turbo (RCPT) Codes". These are not
 * theirs: the nested family is our own. */
#include "code.h"

const uint8_t rate_columns[RATES] = { 2, 3, 4, 5, 6, 8, 12, 16, 20, 22, 24, 26, 28, 32 };

/* The encoders take turns. Each new phase halves one of the longest gaps in an encoder's parity.
 * The period shares no factor with those of the feedback, 7 and 15, so no error pattern can stay
 * hidden in the gaps for long. */
static const uint8_t phases[PERIOD] = { 0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15 };

/* How much later the second encoder's phases are. It decides which light codewords survive the
 * puncturing: of 0 to 7, this gave the lowest error floors at rate 4/5 in 500-byte packets. */
#define STAGGER 5

static struct shape natural_shape(const struct code *code, uint32_t size)
{
	const uint32_t message = 8 * (size + CHECK_SIZE);
	const uint32_t block = interleaver_length(message);

	return (struct shape){ message, block, ENCODERS * 2 * code->memory,
			       block / PERIOD * rate_columns[code->rate] };
}

void code_init(struct code *code, uint32_t memory, uint32_t rate, uint32_t channel_size)
{
	*code = (struct code){
		.memory = memory,
		.rate = rate,
		.full_size = channel_size * PERIOD / (PERIOD + rate_columns[rate]) - CHECK_SIZE,
		.full_bits = 8 * channel_size,
	};
	while (shape_bits(natural_shape(code, code->full_size)) > code->full_bits)
		code->full_size--;
}

struct shape code_shape(const struct code *code, uint32_t size)
{
	struct shape shape = natural_shape(code, size);

	if (size == code->full_size)
		shape.parity += code->full_bits - shape_bits(shape);
	return shape;
}

bool shape_column(const struct shape *shape, uint32_t index, struct column *column)
{
	const uint32_t periods = shape->block / PERIOD;

	if (index >= COLUMNS || index * periods >= shape->parity)
		return false;
	*column = (struct column){
		.encoder = index % ENCODERS,
		.phase = (phases[index / ENCODERS] + index % ENCODERS * STAGGER) % PERIOD,
		.length = MIN(periods, shape->parity - index * periods),
	};
	return true;
}
