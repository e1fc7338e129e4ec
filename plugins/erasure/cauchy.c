/* The systematic Cauchy Reed-Solomon code behind `rs` and `pet`.
 *
 * A layer's message fills its first lanes, one after another, and the rest are parity. Lane i
 * belongs to block i mod B, where B is the fewest blocks of at most 255 lanes. In a block, data
 * lane d has the point d, parity lane p the point 255 - p, and each parity byte is the sum of the
 * row's data bytes, each divided by the sum of the two points. The field's polynomial is 0x11d.
 */
#include "cauchy.h"

#include <math.h>
#include <string.h>

#include "common/common.h"
#include "field.h"

/* Bounds each search for a change in the pattern of erasures. */
#define LONGEST_STRETCH 4096

struct cauchy {
	const struct wm_host *host;
	uint32_t max_layers;
	double parity;
	double log_factorial[FIELD_ORDER + 1];
	struct field field;
};

struct batch {
	const struct field *field;
	const struct wm_table *table;
};

/* One block of one layer. Its lanes are numbered from 0, the data lanes first. */
struct block {
	const struct field *field;
	const struct wm_table *table;
	uint32_t lanes;
	uint32_t data_lanes;
	uint32_t rows;
	size_t cell, cell_step;	      /* where lane 0 starts in the table, and on to the next */
	size_t message, message_step; /* the same in the message */
};

static uint32_t block_count(uint32_t lanes)
{
	return DIV_UP(lanes, FIELD_ORDER);
}

/* How many of the first `lanes` belong to a block. */
static uint32_t block_share(uint32_t lanes, uint32_t blocks, uint32_t block)
{
	return lanes / blocks + (block < lanes % blocks);
}

static struct block find_block(const struct batch *batch, uint32_t task)
{
	const struct wm_table *table = batch->table;
	const uint32_t blocks = block_count(table->lanes), index = task % blocks;
	const struct wm_layer *layer = &table->layers[task / blocks];
	struct block block = {
		.field = batch->field,
		.table = table,
		.lanes = block_share(table->lanes, blocks, index),
		.data_lanes = block_share(layer->data_lanes, blocks, index),
		.rows = layer->rows,
		.cell = (size_t)index * table->rows,
		.cell_step = (size_t)blocks * table->rows,
		.message = (size_t)index * layer->rows,
		.message_step = (size_t)blocks * layer->rows,
	};

	for (const struct wm_layer *before = table->layers; before < layer; before++) {
		block.cell += before->rows;
		block.message += (size_t)before->rows * before->data_lanes;
	}
	return block;
}

static size_t cell_at(const struct block *block, uint32_t lane, uint32_t row)
{
	return block->cell + lane * block->cell_step + row;
}

static size_t message_at(const struct block *block, uint32_t lane, uint32_t row)
{
	return block->message + lane * block->message_step + row;
}

static void add_lane(struct lane_set *set, const struct block *block, uint32_t lane, uint8_t *bytes)
{
	set->point[set->count] =
		lane < block->data_lanes ? lane : FIELD_ORDER - (lane - block->data_lanes);
	set->log_scale[set->count] = 0;
	set->bytes[set->count++] = bytes;
}

static void encode_block(void *context, uint32_t task, UNUSED uint32_t thread)
{
	const struct block block = find_block(context, task);
	const struct wm_table *table = block.table;
	struct lane_set data, parity;

	if (!block.rows)
		return;
	data.count = parity.count = 0;
	for (uint32_t lane = 0; lane < block.lanes; lane++) {
		uint8_t *cells = table->cells + cell_at(&block, lane, 0);

		if (lane < block.data_lanes)
			memcpy(cells, table->message + message_at(&block, lane, 0), block.rows);
		add_lane(lane < block.data_lanes ? &data : &parity, &block, lane, cells);
	}
	field_combine(block.field, &data, &parity, block.rows);
}

/* A Cauchy matrix has its inverse in closed form (Schechter, "On the inversion of certain
 * matrices"), so repair is the same sum as encoding, with each lane scaled by the product of its
 * distances from the erased lanes over the product of those from the parity that stands in. */
static void scale_lanes(const struct field *field, struct lane_set *set, const uint8_t *erased,
			const uint8_t *parity, uint32_t count)
{
	for (uint32_t i = 0; i < set->count; i++) {
		uint32_t log = count * FIELD_ORDER;

		for (uint32_t j = 0; j < count; j++)
			log += field->log[set->point[i] ^ erased[j]] -
			       field->log[set->point[i] ^ parity[j]];
		set->log_scale[i] = log % FIELD_ORDER;
	}
}

/* Rebuilds `rows` rows that have the same lanes erased, if enough are left. */
static void repair_stretch(const struct block *block, uint32_t row, uint32_t rows)
{
	const struct wm_table *table = block->table;
	struct lane_set sound, erased;
	const uint8_t *parity;

	sound.count = erased.count = 0;
	for (uint32_t lane = 0; lane < block->lanes && sound.count < block->data_lanes; lane++) {
		if (table->cells_sound[cell_at(block, lane, row)])
			add_lane(&sound, block, lane, table->cells + cell_at(block, lane, row));
		else if (lane < block->data_lanes)
			add_lane(&erased, block, lane,
				 table->message + message_at(block, lane, row));
	}
	if (!erased.count || sound.count < block->data_lanes)
		return;

	parity = sound.point + sound.count - erased.count;
	scale_lanes(block->field, &sound, erased.point, parity, erased.count);
	scale_lanes(block->field, &erased, erased.point, parity, erased.count);
	field_combine(block->field, &sound, &erased, rows);
	for (uint32_t i = 0; i < erased.count; i++)
		memset(table->message_sound + (erased.bytes[i] - table->message), 1, rows);
}

/* How many rows from `row` on would be repaired from the same lanes. */
static uint32_t stretch_rows(const struct block *block, uint32_t row)
{
	uint32_t rows = MIN(block->rows - row, LONGEST_STRETCH), found = 0;

	for (uint32_t lane = 0; lane < block->lanes && found < block->data_lanes; lane++) {
		const uint8_t *sound = block->table->cells_sound + cell_at(block, lane, row);
		const uint8_t *change = memchr(sound, !*sound, rows);

		if (change)
			rows = change - sound;
		found += *sound != 0;
	}
	return rows;
}

static void decode_block(void *context, uint32_t task, UNUSED uint32_t thread)
{
	const struct block block = find_block(context, task);
	const struct wm_table *table = block.table;

	for (uint32_t lane = 0; lane < block.data_lanes && block.rows; lane++) {
		const size_t from = cell_at(&block, lane, 0), to = message_at(&block, lane, 0);

		memcpy(table->message + to, table->cells + from, block.rows);
		memcpy(table->message_sound + to, table->cells_sound + from, block.rows);
	}
	for (uint32_t row = 0, rows; row < block.rows; row += rows) {
		rows = stretch_rows(&block, row);
		repair_stretch(&block, row, rows);
	}
}

static int32_t each_block(const struct cauchy *cauchy, const struct wm_table *table,
			  wm_task_fn *task)
{
	const struct wm_host *host = cauchy->host;
	struct batch batch = { &cauchy->field, table };
	uint64_t rows = 0;

	for (uint32_t i = 0; i < table->layer_count; i++) {
		if (table->layers[i].data_lanes > table->lanes)
			return host->fail(host, -EINVAL, "a layer has %u data lanes out of %u",
					  table->layers[i].data_lanes, table->lanes);
		rows += table->layers[i].rows;
	}
	if (rows > table->rows)
		return host->fail(host, -EINVAL, "the layers overrun the table's %u rows",
				  table->rows);
	host->parallel_for(host, task, &batch, table->layer_count * block_count(table->lanes));
	return 0;
}

static int32_t cauchy_encode(void *self, const struct wm_table *table)
{
	return each_block(self, table, encode_block);
}

static int32_t cauchy_decode(void *self, const struct wm_table *table)
{
	return each_block(self, table, decode_block);
}

/* The probability of `least` or more events in `trials`, where `least` is above the mean. */
static double upper_tail(const struct cauchy *cauchy, uint32_t trials, uint32_t least, double yes,
			 double no)
{
	const double *log_factorial = cauchy->log_factorial, odds = yes / no;
	double term =
		exp(log_factorial[trials] - log_factorial[least] - log_factorial[trials - least] +
		    least * log(yes) + (trials - least) * log(no));
	double sum = 0;

	for (uint32_t events = least; term > sum * 0x1p-54; events++) {
		sum += term;
		term *= odds * (trials - events) / (events + 1);
	}
	return sum;
}

static double block_failure(const struct cauchy *cauchy, uint32_t lanes, uint32_t data_lanes,
			    double loss)
{
	const uint32_t fatal = lanes - data_lanes + 1;

	if (!data_lanes)
		return 0;
	if (fatal > loss * lanes)
		return MIN(upper_tail(cauchy, lanes, fatal, loss, 1 - loss), 1);
	return 1 - upper_tail(cauchy, lanes, data_lanes, 1 - loss, loss);
}

static double cauchy_failure(void *self, uint32_t lanes, uint32_t data_lanes, double loss)
{
	const uint32_t blocks = block_count(lanes);
	double failure = 0;

	if (data_lanes > lanes || (data_lanes && loss >= 1))
		return 1;
	if (!data_lanes || !(loss > 0))
		return 0;

	/* The blocks come in at most three shapes, as the spare lanes and data lanes run out. */
	for (uint32_t first = 0, end; first < blocks; first = end) {
		double one = block_failure(self, block_share(lanes, blocks, first),
					   block_share(data_lanes, blocks, first), loss);

		end = first < lanes % blocks ? lanes % blocks : blocks;
		if (first < data_lanes % blocks)
			end = MIN(end, data_lanes % blocks);
		if (end - first > 1)
			one = -expm1((end - first) * log1p(-one));
		failure += (1 - failure) * one;
	}
	return failure;
}

static int32_t cauchy_describe(void *self, struct wm_erasure_info *info)
{
	const struct cauchy *cauchy = self;

	info->max_layers = cauchy->max_layers;
	info->parity = cauchy->parity;
	return 0;
}

int32_t cauchy_create(const struct wm_host *host, uint32_t max_layers, double parity, void **self)
{
	struct cauchy *cauchy = malloc(sizeof(*cauchy));

	if (!cauchy)
		return out_of_memory(host);
	cauchy->host = host;
	cauchy->max_layers = max_layers;
	cauchy->parity = parity;
	cauchy->log_factorial[0] = 0;
	for (uint32_t i = 1; i <= FIELD_ORDER; i++)
		cauchy->log_factorial[i] = cauchy->log_factorial[i - 1] + log(i);
	field_init(&cauchy->field, host->cpu);
	*self = cauchy;
	return 0;
}

const struct wm_erasure_ops cauchy_ops = {
	.struct_size = sizeof(cauchy_ops),
	.describe = cauchy_describe,
	.failure = cauchy_failure,
	.encode = cauchy_encode,
	.decode = cauchy_decode,
};
