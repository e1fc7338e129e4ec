/* Interleaved substreams, after Cho and Pearlman's "Embedded video compression with error
 * resilience and error concealment": a lost tree's neighbours belong to other substreams. */
#include "partitioner/grid.h"
#include "partitioner/lattice.h"

#define MAX_CELL 16

/* In cells: how far from a substream's own a cell should be, to be handed over to it. */
#define CLEARANCE 3

/* How many substreams a spare cell is offered to at each clearance. It bounds the time. */
#define OFFERS 16

/* How often a need may be passed on, before a substream has to take a cell that touches its own. */
#define RELAYS 8

enum {
	PARAM_SUBSTREAMS,
	PARAM_CELL
};

static const struct wm_param params[] = {
	[PARAM_SUBSTREAMS] = SUBSTREAMS_PARAM,
	[PARAM_CELL] = WM_INT_PARAM("cell", WM_SCOPE_FORMAT, "1", 1, MAX_CELL,
				    "side of the interleaved cell, in root coefficients"),
};

struct erc {
	const struct wm_host *host;
	uint32_t substreams;
	uint32_t cell;
};

/* The owner of each cell of a plane, and who holds too many or too few. */
struct map {
	struct grid grid;
	uint16_t *owner;
	uint32_t substreams;
	int32_t surplus[WM_MAX_SUBSTREAMS];
	uint16_t needy[WM_MAX_SUBSTREAMS];
	uint32_t needy_count;
};

static void lay_lattice(struct map *map, struct lattice lattice, uint32_t origin)
{
	uint16_t *owner = map->owner;

	for (uint64_t y = 0; y < map->grid.height; y++)
		for (uint64_t x = 0; x < map->grid.width; x++)
			*owner++ =
				(origin + lattice.across * x + lattice.down * y) % map->substreams;
}

/* The cells that do not divide evenly stay with substreams that have them, where possible. */
static void count_surplus(struct map *map)
{
	const size_t cells = grid_size(map->grid);
	uint32_t extra = cells % map->substreams;
	bool has_extra[WM_MAX_SUBSTREAMS] = { false };

	for (uint32_t s = 0; s < map->substreams; s++)
		map->surplus[s] = -(int32_t)(cells / map->substreams);
	for (size_t i = 0; i < cells; i++)
		map->surplus[map->owner[i]]++;

	for (uint32_t i = 0; extra; i++) {
		const uint32_t s = i % map->substreams;

		if (!has_extra[s] && (map->surplus[s] > 0 || i >= map->substreams)) {
			has_extra[s] = true;
			map->surplus[s]--;
			extra--;
		}
	}
	map->needy_count = 0;
	for (uint32_t s = 0; s < map->substreams; s++)
		if (map->surplus[s] < 0)
			map->needy[map->needy_count++] = s;
}

static bool owns_near(const struct map *map, uint32_t substream, size_t cell, uint32_t reach)
{
	const uint32_t cx = cell % map->grid.width, cy = cell / map->grid.width;

	for (uint32_t y = cy - MIN(cy, reach); y <= MIN(cy + reach, map->grid.height - 1); y++)
		for (uint32_t x = cx - MIN(cx, reach); x <= MIN(cx + reach, map->grid.width - 1);
		     x++)
			if (map->owner[(size_t)y * map->grid.width + x] == substream)
				return true;
	return false;
}

/* `taker` is an entry of the needy, and leaves that list once it has enough. */
static void hand_over(struct map *map, size_t cell, uint16_t *taker)
{
	map->surplus[map->owner[cell]]--;
	map->owner[cell] = *taker;
	if (++map->surplus[*taker] == 0)
		*taker = map->needy[--map->needy_count];
}

static void offer_cell(struct map *map, size_t cell, uint32_t clearance)
{
	for (uint32_t k = 0; k < MIN(map->needy_count, OFFERS); k++) {
		uint16_t *taker = &map->needy[(cell + k) % map->needy_count];

		if (!owns_near(map, *taker, cell, clearance)) {
			hand_over(map, cell, taker);
			return;
		}
	}
}

static void offer_surplus(struct map *map, uint32_t clearance)
{
	for (size_t cell = 0; cell < grid_size(map->grid) && map->needy_count; cell++)
		if (map->surplus[map->owner[cell]] > 0)
			offer_cell(map, cell, clearance);
}

/* With few substreams, one in need may touch every spare cell. It then takes a cell that is not
 * spare, whose owner may have better luck. Returns whether it found one. */
static bool pass_need_on(struct map *map, uint32_t turn)
{
	const size_t cells = grid_size(map->grid), first = cells * turn / RELAYS;
	uint16_t *taker = &map->needy[turn % map->needy_count];

	for (size_t i = 0; i < cells; i++) {
		const size_t cell = (first + i) % cells;
		const uint16_t giver = map->owner[cell];

		if (!map->surplus[giver] && !owns_near(map, *taker, cell, 1)) {
			hand_over(map, cell, taker);
			map->needy[map->needy_count++] = giver;
			return true;
		}
	}
	return false;
}

/* The picture's edges cut the lattice unevenly. This moves cells until shares differ by at most
 * one, settling for less clearance only when it must. */
static void balance(struct map *map)
{
	count_surplus(map);
	for (uint32_t clearance = CLEARANCE; clearance; clearance--)
		offer_surplus(map, clearance);
	for (uint32_t turn = 0; turn < RELAYS && map->needy_count && pass_need_on(map, turn);
	     turn++)
		offer_surplus(map, 1);
	offer_surplus(map, 0);
}

/* Turns a map of cells into one of trees. Going backwards lets both share their memory. */
static void expand_cells(const struct map *map, struct grid trees, uint32_t cell)
{
	for (size_t y = trees.height; y--;)
		for (size_t x = trees.width; x--;)
			map->owner[y * trees.width + x] =
				map->owner[y / cell * map->grid.width + x / cell];
}

static int32_t assign(void *self, const struct wm_volume *volume, struct wm_partition *partition)
{
	const struct erc *erc = self;
	const int32_t r =
		count_substreams(erc->host, volume, erc->substreams, erc->cell, partition);
	struct lattice lattice;
	struct map map;

	if (r < 0)
		return r;
	map.substreams = partition->substreams;
	lattice = lattice_choose(map.substreams);
	for (uint32_t p = 0; p < volume->format->planes; p++) {
		map.grid = grid_of(volume->plane[p], erc->cell);
		map.owner = partition->owner[p];

		/* Each plane starts elsewhere, so one place does not lose both its colours. */
		lay_lattice(&map, lattice, p * map.substreams / WM_MAX_PLANES);
		balance(&map);
		expand_cells(&map, grid_of(volume->plane[p], 1), erc->cell);
	}
	return 0;
}

static int32_t create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct erc *erc = malloc(sizeof(*erc));

	if (!erc)
		return out_of_memory(host);
	*erc = (struct erc){ host, values[PARAM_SUBSTREAMS].integer, values[PARAM_CELL].integer };
	*self = erc;
	return 0;
}

static const struct wm_partitioner_ops ops = { .struct_size = sizeof(ops), .assign = assign };

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_PARTITIONER,
	.name = "erc",
	.driver = SHIPPED_DRIVER("erc"),
	.summary = "Spreads each substream over the whole picture, so that a loss can be concealed",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = create,
	.destroy = free,
};

WM_MODULE(&algorithm);
