/* The link with an erasure code: what each strength of layer holds, and how often it survives. */
#include "table.h"

#include <math.h>
#include <string.h>

/* A failure this rare changes no plan, so stronger layers are not asked about. */
#define NEGLIGIBLE 1e-10

/* The score of an exact picture against a blank one's. At 0, no protection would be enough. */
#define EXACT 1e-7

/* The share of the rows that may go unused so that the last lane can hold data. */
#define IDLE_ROWS 0.004

/* Lost link frames strike all rows alike, but bit errors strike each of a lane's `packets`
 * afresh, and one stretch of rows beyond repair cuts every substream in the layer. */
double layer_survival(const struct wm_link *link, uint32_t lanes, uint32_t data_lanes, double loss,
		      double failure, double packets)
{
	double from_loss, from_both;

	if (data_lanes > lanes)
		return 0;
	from_loss = loss > 0 ? 1 - link->row_failure(link, lanes, data_lanes, loss) : 1;
	if (from_loss < NEGLIGIBLE)
		return 0;
	if (failure < NEGLIGIBLE)
		return MIN(from_loss, 1);
	from_both = 1 - link->row_failure(link, lanes, data_lanes, 1 - (1 - loss) * (1 - failure));
	return MIN(from_loss, 1) * pow(CLAMP(from_both / from_loss, 0, 1), packets);
}

/* Adds one loss rate's part to the risks, from the weakest strength until one is safe. */
static void add_risks(struct table *table, const struct wm_link *link, bool beyond,
		      const struct wm_loss *loss, double through)
{
	const struct table_key *key = &table->key;

	for (uint32_t s = table->count; s--;) {
		struct strength *strength = &table->strengths[s];
		const double failure =
			1 - layer_survival(link, table->lanes - beyond, strength->data_lanes,
					   loss->rate, key->failure, key->packets);

		if (failure < NEGLIGIBLE)
			return;
		strength->risks[beyond].mean += loss->weight * failure;
		strength->risks[beyond].weighted +=
			loss->weight * (1 - loss->rate) / through * failure;
	}
}

static void measure_strengths(struct table *table, const struct wm_link *link, bool beyond)
{
	const double through = MAX(1 - design_mean_loss(link), NEGLIGIBLE);

	if (table->measured[beyond])
		return;
	table->measured[beyond] = true;
	for (uint32_t s = 0; s < table->count; s++)
		table->strengths[s].risks[beyond] = (struct risk){ 0 };
	for (uint32_t i = 0; i < table->key.loss_count; i++)
		add_risks(table, link, beyond, &table->key.losses[i], through);
}

/* A table's size, which is all that it takes to find its key. */
struct outline {
	uint32_t code;
	uint32_t lanes;
	uint32_t rows;
	uint32_t full_rows;
};

/* The last lane may hold data only if it is about as long as the others. */
static uint32_t most_data_lanes(const struct outline *outline)
{
	return outline->lanes > 1 && outline->full_rows < (1 - IDLE_ROWS) * outline->rows
		       ? outline->lanes - 1
		       : outline->lanes;
}

static uint32_t wished_data_lanes(const struct outline *outline, double parity)
{
	const double lanes =
		outline->lanes - 1 + (double)outline->full_rows / MAX(outline->rows, 1);

	return CLAMP(lround(lanes * (1 - parity)), 1, (long)most_data_lanes(outline));
}

/* To within a sixteenth, so that a few bytes more of header seldom change a table's risks. */
static uint32_t roughly(uint32_t value)
{
	const uint32_t unit = 1u << (28 - MIN(__builtin_clz(value), 28));

	return (value + unit / 2) / unit * unit;
}

static struct table_key make_key(const struct outline *outline, const struct wm_link *link,
				 double parity)
{
	const uint32_t packet_size = link->codes[outline->code]->packet_size;
	const uint32_t most = most_data_lanes(outline);
	struct table_key key = {
		.lanes = outline->lanes,
		.weakest = parity >= 0 ? wished_data_lanes(outline, parity) : most,
		.count = parity >= 0 ? 1 : MIN(most, MAX_STRENGTHS),
		.probe = link->row_failure(link, outline->lanes, DIV_UP(outline->lanes, 2), 0.45),
	};
	const struct wm_loss *losses = design_losses(link, &key.loss_count);

	if (packet_failure(link, outline->code) >= NEGLIGIBLE) {
		const uint32_t rows = roughly(MAX(outline->rows, 1));

		key.failure = 1 - packet_survival(link, outline->code, MIN(rows, packet_size), 0);
		key.packets = MAX(rows / packet_size, 1);
	}
	memcpy(key.losses, losses, key.loss_count * sizeof(*key.losses));
	return key;
}

/* The way that has this key, or else the oldest, emptied and given it. */
static struct table *find_way(struct table ways[TABLE_WAYS], const struct table_key *key)
{
	struct table *oldest = ways;

	for (struct table *way = ways; way < ways + TABLE_WAYS; way++)
		way->age++;
	for (struct table *way = ways; way < ways + TABLE_WAYS; way++) {
		if (memcmp((const char *)key, (const char *)&way->key, sizeof(*key)) == 0)
			return way;
		oldest = way->age > oldest->age ? way : oldest;
	}
	oldest->key = *key;
	oldest->measured[false] = oldest->measured[true] = false;
	oldest->count = key->count;
	for (uint32_t s = 0; s < key->count; s++)
		oldest->strengths[s].data_lanes = (uint64_t)key->weakest * (s + 1) / key->count;
	return oldest;
}

const struct table *table_find(struct table ways[TABLE_WAYS], const struct wm_link *link,
			       uint32_t code, double parity)
{
	const uint32_t full_rows = link->fit(link, code, link->last_bits);
	const struct outline outline = {
		.code = code,
		.lanes = MAX(link->frames, 1),
		.rows = link->frames > 1 ? link->fit(link, code, link->frame_bits) : full_rows,
		.full_rows = full_rows,
	};
	const struct table_key key = make_key(&outline, link, parity);
	struct table *table = find_way(ways, &key);

	table->age = 0;
	table->code = code;
	table->lanes = outline.lanes;
	table->rows = outline.rows;
	table->full_rows = full_rows;
	measure_strengths(table, link, false);
	if (table->full_rows < table->rows)
		measure_strengths(table, link, true);
	return table;
}

uint32_t table_strength(const struct table *table, uint64_t data_lanes)
{
	uint32_t strength = table->count - 1;

	while (strength && table->strengths[strength].data_lanes > data_lanes)
		strength--;
	return strength;
}

uint32_t table_rows(const struct table *table, uint32_t strength)
{
	return table->strengths[strength].data_lanes == table->lanes ? table->full_rows
								     : table->rows;
}

uint64_t table_capacity(const struct table *table, uint32_t strength)
{
	return (uint64_t)table_rows(table, strength) * table->strengths[strength].data_lanes;
}

bool table_is_safe(const struct table *table, uint32_t strength)
{
	return table_risk(table, strength, table->rows).mean < NEGLIGIBLE;
}

void table_outlook(const struct table *table, const struct tier *tiers, uint32_t count,
		   double blank, struct outlook *outlook)
{
	const double clear = count ? tiers[count - 1].distortion : blank;
	uint32_t end = 0;

	*outlook = (struct outlook){ .distortion = clear, .score = clear + EXACT * blank };
	for (uint32_t t = 0; t < count; t++) {
		const double gain = (t ? tiers[t - 1].distortion : blank) - tiers[t].distortion;
		struct risk risk;

		end += tiers[t].rows;
		risk = table_risk(table, tiers[t].strength, end);
		outlook->distortion += risk.mean * gain;
		outlook->score += risk.weighted * gain;
	}
}
