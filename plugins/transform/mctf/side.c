/* Codes the fields as side information, coarse levels first. docs/mctf.md has the syntax.
 *
 * One set of functions both writes and reads: each takes the value to write, and returns the value
 * that was written or read. */
#include "common/range.h"
#include "group.h"

/* The difference of two vectors has at most this many bits. */
#define MAGNITUDE_BITS 13

/* A model learns as a running mean until it has seen this many symbols, and then forgets. */
#define MEMORY 60

/* Keeps a symbol's cost under 8 bits, and with it a block's under MAX_BLOCK_BYTES. */
#define LEAST_PROBABILITY 512
#define MAX_BLOCK_BYTES	  96

#define ORDERS (ROOT_ORDER - CELL_ORDER + 1)

/* Zeroed, it stands at even odds. */
struct model {
	int16_t lean;
	uint16_t seen;
};

struct number_model {
	struct model longer[MAGNITUDE_BITS];
	struct model second_bit[MAGNITUDE_BITS + 1];
};

struct coder {
	bool reading;
	struct range_encoder encoder;
	struct range_decoder decoder;
	const struct field *field;
	uint32_t planes;
	uint8_t level[WM_MAX_PLANES]; /* of the last flat block */

	struct model split[ORDERS][3];
	struct model copies[ORDERS][MAX_CANDIDATES];
	struct model later[MAX_CANDIDATES][MAX_CANDIDATES];
	struct model both[4][4], flat[4][4], after[4][4];
	struct number_model vector[2][3][3];
	struct number_model levels[WM_MAX_PLANES];
};

static bool code_at(struct coder *coder, uint32_t probability, bool bit)
{
	if (coder->reading)
		return range_decode(&coder->decoder, probability);
	range_encode(&coder->encoder, probability, bit);
	return bit;
}

static bool code_bit(struct coder *coder, struct model *model, bool bit)
{
	const int32_t limit = EVEN_ODDS - LEAST_PROBABILITY;

	bit = code_at(coder, EVEN_ODDS + model->lean, bit);
	model->lean += ((bit ? limit : -limit) - model->lean) / (model->seen + 2);
	model->seen += model->seen < MEMORY;
	return bit;
}

/* The magnitude's length in unary, its bits after the first, and the sign. */
static int32_t code_number(struct coder *coder, struct number_model *model, int32_t value)
{
	const uint32_t magnitude = abs(value);
	uint32_t length = 0;
	int32_t coded = 1;

	while (length < MAGNITUDE_BITS &&
	       code_bit(coder, &model->longer[length], magnitude >> length))
		length++;
	if (!length)
		return 0;
	for (uint32_t i = length - 1; i--;) {
		const bool bit = magnitude >> i & 1;

		coded += coded + (coded == 1 ? code_bit(coder, &model->second_bit[length], bit)
					     : code_at(coder, EVEN_ODDS, bit));
	}
	return code_at(coder, EVEN_ODDS, value < 0) ? -coded : coded;
}

/* The cell to the left (0) or above (1), or NULL at the picture's edge. */
static const struct cell *beside(const struct coder *coder, struct block block, int32_t above)
{
	const int32_t x = block.x - !above, y = block.y - above;

	return field_contains(coder->field, x, y) ? field_cell(coder->field, x, y) : NULL;
}

static enum mode code_mode(struct coder *coder, struct block block, enum mode mode)
{
	const struct cell *left = beside(coder, block, 0), *above = beside(coder, block, 1);
	const uint32_t a = left ? left->motion.mode : MODE_BOTH;
	const uint32_t b = above ? above->motion.mode : MODE_BOTH;

	if (code_bit(coder, &coder->both[a][b], mode == MODE_BOTH))
		return MODE_BOTH;
	if (code_bit(coder, &coder->flat[a][b], mode == MODE_FLAT))
		return MODE_FLAT;
	return code_bit(coder, &coder->after[a][b], mode == MODE_AFTER) ? MODE_AFTER : MODE_BEFORE;
}

static void code_levels(struct coder *coder, struct motion *motion)
{
	for (uint32_t p = 0; p < coder->planes; p++) {
		const int32_t level =
			coder->level[p] +
			code_number(coder, &coder->levels[p], motion->level[p] - coder->level[p]);

		motion->level[p] = coder->level[p] = CLAMP(level, 0, FLAT_LEVELS - 1);
	}
}

static uint32_t size_class(int32_t difference)
{
	return (abs(difference) > 1) + (abs(difference) > 6);
}

/* Each difference is modelled by the size of the one before; the first, by how far the neighbours
 * disagree. */
static void code_vectors(struct coder *coder, const struct neighbours *neighbours,
			 struct motion *motion)
{
	const struct vector a = neighbours->candidates[0].to[0];
	const struct vector b = neighbours->candidates[neighbours->count > 1].to[0];
	int32_t last = (abs(a.x - b.x) + abs(a.y - b.y)) / 2;

	for (uint32_t side = 0; side < 2; side++) {
		struct number_model(*models)[3] = coder->vector[side && motion->mode == MODE_BOTH];
		struct vector expected;
		int32_t x, y;

		if (!motion_uses(motion, side))
			continue;
		expected = field_expect(coder->field, neighbours, motion, side);
		x = code_number(coder, &models[0][size_class(last)],
				motion->to[side].x - expected.x);
		y = code_number(coder, &models[1 + (abs(last) > 3)][size_class(x)],
				motion->to[side].y - expected.y);
		motion->to[side] = vector_make(expected.x + x, expected.y + y);
		last = (abs(x) + abs(y) + 1) / 2;
	}
	*motion = motion_make(coder->field, motion->mode, motion->to);
}

static struct motion code_motion(struct coder *coder, struct block block, struct motion motion)
{
	struct neighbours neighbours;
	uint32_t match, last, index = 0;

	field_neighbours(coder->field, block, &neighbours);
	match = neighbours_find(&neighbours, &motion);
	last = neighbours.count - 1;
	if (code_bit(coder, &coder->copies[block.order - CELL_ORDER][last], match <= last)) {
		while (index < last && code_bit(coder, &coder->later[last][index], match > index))
			index++;
		return neighbours.candidates[index];
	}
	motion.mode = code_mode(coder, block, motion.mode);
	if (motion.mode == MODE_FLAT)
		code_levels(coder, &motion);
	else
		code_vectors(coder, &neighbours, &motion);
	return motion;
}

static bool code_split(struct coder *coder, struct block block, bool split)
{
	const struct cell *left = beside(coder, block, 0), *above = beside(coder, block, 1);
	const uint32_t finer =
		(left && left->order < block.order) + (above && above->order < block.order);

	return code_bit(coder, &coder->split[block.order - CELL_ORDER][finer], split);
}

static void code_tree(struct coder *coder, struct block block)
{
	const struct cell cell =
		coder->reading ? (struct cell){ 0 } : *field_cell(coder->field, block.x, block.y);
	struct block quarters[4];

	if (block.order > CELL_ORDER && code_split(coder, block, cell.order < block.order)) {
		const uint32_t count = field_quarters(coder->field, block, quarters);

		for (uint32_t i = 0; i < count; i++)
			code_tree(coder, quarters[i]);
	} else {
		const struct motion motion = code_motion(coder, block, cell.motion);

		if (coder->reading)
			field_set(coder->field, block, &motion);
	}
}

static struct coder coder_make(const struct group *group, bool reading)
{
	return (struct coder){ .reading = reading,
			       .planes = group->format->planes,
			       .level = { FLAT_LEVELS / 2, FLAT_LEVELS / 2, FLAT_LEVELS / 2 } };
}

/* Makes room for one more root, and keeps what is written. */
static bool make_room(struct range_encoder *encoder, struct scratch *bytes)
{
	const size_t most = encoder->size + (MAX_BLOCK_BYTES << 2 * (ROOT_ORDER - CELL_ORDER));
	struct scratch larger = { 0 };

	if (most > bytes->capacity) {
		if (!scratch_reserve(&larger, most, 2))
			return false;
		if (encoder->size)
			memcpy(larger.data, bytes->data, encoder->size);
		scratch_release(bytes);
		*bytes = larger;
	}
	encoder->data = bytes->data;
	return true;
}

int64_t side_write(const struct group *group, struct scratch *bytes)
{
	struct coder coder = coder_make(group, false);

	range_encoder_start(&coder.encoder);
	for (uint32_t level = group->levels; level--;)
		for (uint32_t k = 0; k < level_count(group, level, 1); k++) {
			coder.field = &group->fields[level_time(level, 1, k)];
			for (uint32_t i = 0; i < field_roots(coder.field); i++) {
				if (!make_room(&coder.encoder, bytes))
					return -ENOMEM;
				code_tree(&coder, field_root(coder.field, i));
			}
		}
	range_finish(&coder.encoder);
	return (int64_t)coder.encoder.size;
}

static void halve_motion(void *context, struct block block, struct cell *cell)
{
	const struct field *field = context;
	const struct vector coarse = cell->motion.mode ? cell->motion.to[0] : (struct vector){ 0 };
	const struct vector half = vector_make(coarse.x / 2, coarse.y / 2);

	field_set(field, block,
		  &(struct motion){ .to = { half, field_mirror(field, half) }, .mode = MODE_BOTH });
}

/* Assumes that the motion of the next coarser level was steady, or else that there was none. */
static void guess_tree(const struct group *group, uint32_t t, struct block root)
{
	struct field field = group->fields[t];

	for (uint32_t side = 0; side < 2; side++) {
		const uint32_t coarse = field.reference[side];

		if (group_is_residual(group, coarse) &&
		    group_level(group, coarse) == group_level(group, t) + 1) {
			field_visit_under(&group->fields[coarse], root, halve_motion, &field);
			return;
		}
	}
	field_set(&field, root, &(struct motion){ .mode = MODE_BOTH });
}

void side_read(const struct group *group, const uint8_t *data, size_t size)
{
	struct coder coder = coder_make(group, true);

	range_decoder_start(&coder.decoder, data, size);
	for (uint32_t level = group->levels; level--;)
		for (uint32_t k = 0; k < level_count(group, level, 1); k++) {
			const uint32_t t = level_time(level, 1, k);

			coder.field = &group->fields[t];
			for (uint32_t i = 0; i < field_roots(coder.field); i++) {
				if (!coder.decoder.stalled)
					code_tree(&coder, field_root(coder.field, i));
				if (coder.decoder.stalled)
					guess_tree(group, t, field_root(coder.field, i));
			}
		}
}
