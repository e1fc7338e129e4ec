/* Sizes and puncturing. The paper takes its patterns from Rowitch and Milstein, "On the Performance
 * of Hybrid FEC/ARQ Systems Using Rate Compatible Punctured Turbo (RCPT) Codes". These are not
 * theirs: the nested family is our own. */
#include "code.h"

/* The encoders take turns. Each new phase halves one of the longest gaps in an encoder's parity.
 * The period shares no factor with those of the feedback, 7 and 15, so no error pattern can stay
 * hidden in the gaps for long. */
static const uint8_t phases[PERIOD] = { 0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15 };

static struct shape natural_shape(const struct code *code, uint32_t size)
{
	const uint32_t message = 8 * (size + CHECK_SIZE);
	const uint32_t block = interleaver_length(message);

	return (struct shape){ message, block, ENCODERS * 2 * code->memory,
			       block / PERIOD * code->columns };
}

void code_init(struct code *code, uint32_t memory, uint32_t columns, uint32_t channel_size)
{
	*code = (struct code){
		.memory = memory,
		.columns = columns,
		.full_size = channel_size * PERIOD / (PERIOD + columns) - CHECK_SIZE,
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

	if (index * periods >= shape->parity)
		return false;
	*column = (struct column){
		.encoder = index % ENCODERS,
		.phase = phases[index / ENCODERS % PERIOD],
		.length = MIN(periods, shape->parity - index * periods),
	};
	return true;
}
