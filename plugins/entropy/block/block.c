/* The block module: an embedded coder that settles four sets or coefficients with each symbol. */
#include "block.h"

static bool reserve_coders(struct block *block, uint32_t count)
{
	struct coder *coders;

	if (count <= block->coder_count)
		return true;
	coders = array_grow(block->coders, block->coder_count, count, sizeof(*coders));
	if (!coders)
		return false;
	block->coders = coders;
	block->coder_count = count;
	return true;
}

int32_t block_prepare(struct block *block, const struct wm_volume *volume,
		      const struct wm_partition *partition, uint32_t coders)
{
	const struct wm_host *host = block->host;
	struct forest forest;

	block->colours = volume->format->planes;
	for (uint32_t colour = 0; colour < block->colours; colour++) {
		if (!land_divide(&block->lands[colour], volume, partition, colour))
			return out_of_memory(host);
		for (uint32_t s = 0; s < partition->substreams; s++)
			if (!forest_plant(&forest, &block->lands[colour], s))
				return host->fail(host, -EFBIG,
						  "cannot take %u frames of %ux%u; use shorter "
						  "groups or more substreams",
						  volume->frames, volume->format->width,
						  volume->format->height);
	}
	if (!reserve_coders(block, coders))
		return out_of_memory(host);
	for (uint32_t i = 0; i < block->coder_count; i++)
		block->coders[i].failed = false;
	return 0;
}

int32_t block_check(const struct block *block)
{
	for (uint32_t i = 0; i < block->coder_count; i++)
		if (block->coders[i].failed)
			return out_of_memory(block->host);
	return 0;
}

/* Each part is a multiple of four bytes. Lengths leave out the quads, which are most of a map. */
static size_t maps_size(const struct forest *forest, bool surveyed)
{
	const size_t states = forest_map_size(forest);

	return surveyed ? 2 * states - forest->start[LEVEL_BLOCK] +
				  forest_coarse(forest) * sizeof(int32_t)
			: states;
}

static bool progress_start(struct progress *progress, uint8_t *maps, bool surveyed)
{
	const struct forest *forest = &progress->forest;
	struct array *top = &progress->levels[forest->top];

	progress->states = maps;
	if (surveyed) {
		progress->coarse = (int32_t *)(maps + forest_map_size(forest));
		progress->lengths = (uint8_t *)(progress->coarse + forest_coarse(forest));
	}
	progress->old = 0;
	for (uint32_t level = 0; level <= MAX_LEVEL; level++)
		progress->levels[level].count = 0;
	if (!forest->top)
		return true;
	if (!array_reserve(top, 1, sizeof(uint32_t)))
		return false;
	((uint32_t *)top->items)[top->count++] = 0;

	/* With an odd number of bits the top node has two children. The others are never to be
	 * found. */
	progress->states[forest->start[forest->top]] = forest->bits % 2 ? 0xc : 0;
	return true;
}

bool coder_start(struct coder *coder, const struct block *block, uint32_t substream, bool surveyed)
{
	size_t size = 0;
	uint8_t *maps;

	for (uint32_t colour = 0; colour < block->colours; colour++) {
		forest_plant(&coder->colours[colour].forest, &block->lands[colour], substream);
		size += maps_size(&coder->colours[colour].forest, surveyed);
	}
	maps = scratch_zeroed(&coder->maps, size, 1);
	for (struct progress *p = coder->colours; p < coder->colours + block->colours; p++) {
		if (!maps || !progress_start(p, maps, surveyed))
			return false;
		maps += maps_size(&p->forest, surveyed);
	}
	coder->cursor = (struct cursor){ 0 };
	coder->sweep = (struct sweep){ 0 };
	return true;
}

void coder_end_pass(struct coder *coder, const struct block *block)
{
	struct cursor *cursor = &coder->cursor;
	struct progress *progress = &coder->colours[cursor->colour];
	const uint32_t level = pass_level(cursor->pass);

	if (level)
		progress->levels[level].count = coder->sweep.kept;
	if (cursor->pass == PASSES - 1)
		progress->old = progress->levels[0].count;
	coder->sweep = (struct sweep){ 0 };
	cursor->colour = (cursor->colour + 1) % block->colours;
	if (!cursor->colour && ++cursor->pass == PASSES)
		*cursor = (struct cursor){ .planes = cursor->planes - 1 };
}

static int32_t create(const struct wm_host *host, UNUSED const struct wm_value *values, void **self)
{
	struct block *block = calloc(1, sizeof(*block));

	if (!block)
		return out_of_memory(host);
	block->host = host;
	model_fill(&block->model);
	*self = block;
	return 0;
}

static void destroy(void *self)
{
	struct block *block = self;

	for (struct coder *coder = block->coders; block->coder_count--; coder++) {
		for (uint32_t colour = 0; colour < WM_MAX_PLANES; colour++)
			for (uint32_t level = 0; level <= MAX_LEVEL; level++) {
				free(coder->colours[colour].levels[level].items);
				free(coder->colours[colour].children[level].items);
			}
		scratch_release(&coder->maps);
		free(coder->bytes.items);
		free(coder->curve.points);
	}
	for (uint32_t colour = 0; colour < WM_MAX_PLANES; colour++)
		scratch_release(&block->lands[colour].memory);
	scratch_release(&block->energies);
	free(block->coders);
	free(block);
}

static const struct wm_entropy_ops ops = {
	.struct_size = sizeof(ops),
	.encode = block_encode,
	.decode = block_decode,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_ENTROPY,
	.name = "block",
	.driver = SHIPPED_DRIVER("block"),
	.summary = "Fast embedded coding of blocks, four decisions to a symbol",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_EMBEDDED | WM_TRAIT_PARTITIONED | WM_TRAIT_NARROW,
	.needs = WM_TRAIT_COEFFICIENTS,
	.ops = &ops,
	.create = create,
	.destroy = destroy,
};

WM_MODULE(&algorithm);
