/* Builds the tables that describe a colour plane's trees. */
#include "forest.h"

/* How much of a tree's part of the bands of one scale is worth numbering, in quads. It is less
 * than all only in a picture smaller than a tree. */
struct tier {
	uint32_t first_node;
	uint32_t columns;
	uint32_t rows;
};

/* Fills in every scale but 0, and returns the number of nodes. */
static uint32_t measure_tiers(const struct wm_plane *plane, struct tier *tiers)
{
	uint32_t count = QUAD;

	for (uint32_t scale = 1; scale < plane->levels; scale++) {
		const uint32_t level = plane->levels - scale + 1, full = 1u << (scale - 1);

		tiers[scale] = (struct tier){ count, MIN(full, wm_low_size(plane->width, level)),
					      MIN(full, wm_low_size(plane->height, level)) };
		count += 3 * QUAD * tiers[scale].columns * tiers[scale].rows;
	}
	return count;
}

/* The quads of the three orientations, which are often needed together, lie side by side. */
static uint32_t node_number(const struct tier *tiers, uint32_t band, uint32_t x, uint32_t y)
{
	const struct tier *tier = &tiers[(band - 1) / 3];

	if (band <= 3)
		return band;
	return tier->first_node + ((y / 2 * tier->columns + x / 2) * 3 + (band - 1) % 3) * QUAD +
	       y % 2 * 2 + x % 2;
}

static void link_sides(const struct forest *forest, const struct tier *tiers, struct node *node)
{
	const uint32_t scale = forest->band[node->band].scale;
	const int32_t size = 1 << scale, self = node - forest->nodes;

	for (uint32_t side = 0; side < SIDES; side++) {
		const int32_t x = node->x + (side == DOWN ? 0 : node->x % 2 * 2 - 1);
		const int32_t y = node->y + (side == ACROSS ? 0 : node->y % 2 * 2 - 1);
		const int32_t dx = (x >= size) - (x < 0), dy = (y >= size) - (y < 0);
		const uint32_t there_x = x - dx * size, there_y = y - dy * size;

		if (there_x / 2 >= tiers[scale].columns || there_y / 2 >= tiers[scale].rows)
			continue;
		node->leads[side] = TOWARDS(dx, dy);
		node->step[side] = (int32_t)node_number(tiers, node->band, there_x, there_y) -
				   self + dx * (1 << forest->tree_shift) + dy * forest->row_step;
	}
}

/* Tells the parent about a node whose own children have been entered. */
static void join_parent(struct forest *forest, uint32_t number, uint32_t parent_number)
{
	const struct node *node = &forest->nodes[number];
	const struct wm_band *band = &forest->band[node->band], *root = &forest->band[0];
	struct node *parent = &forest->nodes[parent_number];

	parent->children = number - number % QUAD;
	for (uint32_t shape = 0; shape < SHAPES; shape++) {
		const uint32_t x = shape & SHAPE_RIGHT ? (root->width - 1) << band->scale : 0;
		const uint32_t y = shape & SHAPE_BOTTOM ? (root->height - 1) << band->scale : 0;

		if (x + node->x < band->width && y + node->y < band->height)
			parent->members[shape] |= 1u << number % QUAD;
		if (node->members[shape])
			parent->members[shape] |= 1u << (QUAD + number % QUAD);
	}
}

static void describe_node(struct forest *forest, const struct tier *tiers, uint32_t band,
			  uint32_t x, uint32_t y)
{
	const struct wm_band *area = &forest->band[band];
	const uint32_t number = node_number(tiers, band, x, y), scale = area->scale;
	struct node *node = &forest->nodes[number];

	node->offset = (area->y + y) * forest->plane->width + area->x + x;
	node->x = x;
	node->y = y;
	node->band = band;
	node->scale = scale;
	node->orientation = (band - 1) % 3 + 1;
	node->height = MIN(forest->plane->levels - 1 - scale, HEIGHT_MORE);
	if (scale)
		link_sides(forest, tiers, node);
	join_parent(forest, number, scale ? node_number(tiers, band - 3, x / 2, y / 2) : 0);
}

static void describe_nodes(struct forest *forest, const struct tier *tiers)
{
	for (uint32_t band = 3 * forest->plane->levels; band > 0; band--) {
		const uint32_t scale = forest->band[band].scale;
		const uint32_t width = scale ? 2 * tiers[scale].columns : 1;
		const uint32_t height = scale ? 2 * tiers[scale].rows : 1;

		for (uint32_t i = 0; i < width * height; i++)
			describe_node(forest, tiers, band, i % width, i / width);
	}
	forest->nodes[0].height = HEIGHT_ROOT;
}

/* Links the temporal band of frames from `first` up to `end`, below the band that starts at
 * `above`. A last frame with no parent of its own is adopted by its neighbour's. */
static void link_frames(struct forest *forest, uint32_t above, uint32_t first, uint32_t end)
{
	const int32_t step = 1 << forest->node_bits;

	for (uint32_t t = first; t < end; t++) {
		const uint32_t up = MIN(above + (t - first) / (above ? 2 : 1), first - 1);
		struct frame *frame = &forest->frame[t], *parent = &forest->frame[up];

		frame->before = t > first ? -step : 0;
		frame->after = t + 1 < end ? step : 0;
		if (!first) {
			frame->class = forest->frames > 1 ? FRAME_LOW : FRAME_ALONE;
			continue;
		}
		frame->class = end < forest->frames ? FRAME_HIGH : FRAME_FINEST;
		frame->relative = -(int32_t)(t - up) * step;
		if (!parent->child_count++)
			parent->first_child = t;
		if (!parent->relative)
			parent->relative = -frame->relative;
	}
}

/* For a frame whose children have theirs. */
static void find_floors(struct forest *forest, uint32_t t)
{
	struct frame *frame = &forest->frame[t];

	memset(frame->spatial_floor, BIT_PLANES, sizeof(frame->spatial_floor));
	for (uint32_t band = 3 * forest->plane->levels + 1; band-- > 0;) {
		uint8_t *above = &frame->spatial_floor[band > 3 ? band - 3 : 0];

		frame->floor[band] = forest->plane->zero_bits[t][band];
		forest->highest_floor = MAX(forest->highest_floor, frame->floor[band]);
		if (band)
			*above = MIN(*above, MIN(frame->floor[band], frame->spatial_floor[band]));
	}
	frame->temporal_floor = BIT_PLANES;
	for (uint32_t i = 0; i < frame->child_count; i++) {
		const struct frame *child = &forest->frame[frame->first_child + i];
		const uint8_t own = MIN(child->floor[0], child->spatial_floor[0]);

		frame->temporal_floor = MIN(frame->temporal_floor, MIN(own, child->temporal_floor));
	}
}

static void describe_frames(struct forest *forest, uint32_t temporal_levels)
{
	const struct wm_plane *plane = forest->plane;
	uint32_t above = 0, first = 0;

	memset(forest->frame, 0, sizeof(forest->frame));
	forest->root_frames = wm_low_size(forest->frames, temporal_levels);
	for (uint32_t level = temporal_levels + 1; level-- > 0;) {
		const uint32_t end = wm_low_size(forest->frames, level);

		if (end == first)
			continue;
		link_frames(forest, above, first, end);
		above = first;
		first = end;
	}
	forest->highest_floor = 0;
	for (uint32_t t = forest->frames; t-- > 0;) {
		forest->frame[t].coefficients =
			(char *)plane->data +
			t * plane->frame_stride * coefficient_size(forest->sample);
		forest->frame[t].sample = forest->sample;
		find_floors(forest, t);
	}
}

static struct tree describe_tree(const struct forest *forest, uint32_t x, uint32_t y)
{
	const uint32_t width = forest->band[0].width, height = forest->band[0].height;
	struct tree tree = { .x = x, .y = y, .offset = y * forest->plane->width + x };

	tree.shape = (x + 1 == width ? SHAPE_RIGHT : 0) | (y + 1 == height ? SHAPE_BOTTOM : 0);
	for (int32_t dy = -1; dy <= 1; dy++)
		for (int32_t dx = -1; dx <= 1; dx++)
			if (x + dx < width && y + dy < height &&
			    forest->owner[(y + dy) * width + x + dx] ==
				    forest->owner[y * width + x])
				tree.kin |= TOWARDS(dx, dy);
	return tree;
}

/* A counting sort by owner. */
static void deal_trees(struct forest *forest, uint32_t count, uint32_t substreams)
{
	uint32_t *first = forest->first_owned;

	memset(first, 0, (substreams + 1) * sizeof(*first));
	for (uint32_t i = 0; i < count; i++)
		first[forest->owner[i]]++;
	for (uint32_t s = 0; s < substreams; s++)
		first[s + 1] += first[s];
	for (uint32_t i = count; i-- > 0;)
		forest->owned[--first[forest->owner[i]]] = i;
}

static int reserve_tables(struct forest *forest, uint32_t nodes, uint32_t substreams)
{
	const uint64_t trees = (uint64_t)forest->band[0].width * forest->band[0].height;

	forest->node_bits = bit_length(nodes - 1);
	forest->tree_shift = forest->node_bits + bit_length(forest->frames - 1);
	forest->node_mask = (1u << forest->node_bits) - 1;
	forest->frame_mask = (1u << (forest->tree_shift - forest->node_bits)) - 1;
	/* A step diagonally down must fit in 32 signed bits too. */
	if (trees + 2 > (uint32_t)INT32_MAX >> forest->tree_shift)
		return -EFBIG;
	forest->row_step = forest->band[0].width << forest->tree_shift;

	forest->nodes = scratch_zeroed(&forest->node_memory, nodes, sizeof(struct node));
	forest->trees = scratch_reserve(&forest->tree_memory, trees, sizeof(struct tree));
	forest->cells = scratch_reserve(&forest->cell_memory, trees << forest->tree_shift,
					sizeof(uint16_t));
	forest->owned =
		scratch_reserve(&forest->owned_memory, trees + substreams + 1, sizeof(uint32_t));
	if (!forest->nodes || !forest->trees || !forest->cells || !forest->owned)
		return -ENOMEM;
	forest->first_owned = forest->owned + trees;
	return 0;
}

int forest_plant(struct forest *forest, const struct wm_volume *volume,
		 const struct wm_partition *partition, uint32_t p)
{
	const struct wm_band *root = &forest->band[0];
	struct tier tiers[WM_MAX_LEVELS] = { 0 };
	int r;

	forest->plane = volume->plane[p];
	forest->sample = volume->sample;
	forest->owner = partition->owner[p];
	forest->frames = volume->frames;
	for (uint32_t band = 0; band <= 3 * forest->plane->levels; band++)
		forest->band[band] = wm_plane_band(forest->plane, band);
	r = reserve_tables(forest, measure_tiers(forest->plane, tiers), partition->substreams);
	if (r < 0)
		return r;

	describe_nodes(forest, tiers);
	describe_frames(forest, volume->temporal_levels);
	for (uint32_t y = 0; y < root->height; y++)
		for (uint32_t x = 0; x < root->width; x++)
			forest->trees[y * root->width + x] = describe_tree(forest, x, y);
	deal_trees(forest, root->width * root->height, partition->substreams);
	return 0;
}

void forest_release(struct forest *forest)
{
	scratch_release(&forest->node_memory);
	scratch_release(&forest->tree_memory);
	scratch_release(&forest->cell_memory);
	scratch_release(&forest->owned_memory);
}
