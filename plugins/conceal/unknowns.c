/* Walks the doubtful coefficients of a plane, always in one order. */
#include "conceal/unknowns.h"

#include <math.h>

/* The inverse variance of a decoded value, in units of its step. An even spread would give 12, and
 * 3 for one that is still 0, but the model is surer of itself than it should be. */
#define FIRMNESS_DECODED 48
#define FIRMNESS_ZERO	 6

/* The share of the inverse local variance that draws a coefficient to 0. It is well below 1
 * because the model's smoothness says much the same. */
#define SHRINK_DETAIL 0.15f
#define SHRINK_ROOT   0.25f

/* The local variance leans on the whole band's as on this many coefficients, and is never taken
 * to be below that of this share of a sound step. */
#define BAND_COUNT 0.25f
#define STEP_FLOOR 0.1f

/* How much a basis function of unit norm and width differs from itself a sample away. */
#define STRAIN_DETAIL 5
#define STRAIN_ROOT   3

/* A doubtful coefficient. */
struct site {
	const struct problem *problem;
	uint32_t t;
	uint32_t frame;
	uint32_t index; /* of the band */
	struct wm_band band;
	uint32_t x; /* in the band */
	uint32_t y;
	uint32_t step;
	int32_t *coefficient;
	struct unknown *unknown;
	struct energy *energies; /* of each tree; empty unless it is sound */
	float typical;		 /* the mean square over them all */
};

typedef void visitor(struct site *site);

static ALWAYS_INLINE void walk_band(struct site *site, visitor *visit)
{
	const struct damage *damage = &site->problem->damage;
	const struct wm_band band = site->band;

	for (site->y = 0; site->y < band.height; site->y++) {
		const size_t trees = (size_t)(site->y >> band.scale) * damage->root.width;
		int32_t *row = damage_row(damage, site->frame, band.y + site->y) + band.x;

		for (site->x = 0; site->x < band.width; site->x++) {
			site->step = damage_step(damage, trees + (site->x >> band.scale));
			if (site->step <= site->problem->sound) {
				site->x |= (1u << band.scale) - 1;
				continue;
			}
			site->coefficient = row + site->x;
			visit(site);
			site->unknown++;
		}
	}
}

/* Calls `enter`, unless it is NULL, before the coefficients of each band. */
static ALWAYS_INLINE void walk(struct site *site, visitor *enter, visitor *visit)
{
	const struct problem *problem = site->problem;
	const struct scene *scene = &problem->model->scene;

	site->unknown = problem->unknowns;
	for (site->t = 0; site->t < scene->frames; site->t++)
		for (site->index = 0; site->index <= 3 * scene->levels; site->index++) {
			site->frame = wavelet_frame_position(problem->damage.volume, site->t);
			site->band = wm_plane_band(problem->damage.plane, site->index);
			if (enter)
				enter(site);
			walk_band(site, visit);
		}
}

static float site_scale(const struct site *site)
{
	return site->problem->scale[site->t][site->index];
}

static void measure_band(struct site *site)
{
	const struct damage *damage = &site->problem->damage;
	const struct wm_band band = site->band;
	const size_t trees = (size_t)damage->root.width * damage->root.height;
	float sum = 0, count = 0;

	memset(site->energies, 0, trees * sizeof(*site->energies));
	for (uint32_t y = 0; y < band.height; y++) {
		const int32_t *row = damage_row(damage, site->frame, band.y + y) + band.x;
		struct energy *energies =
			site->energies + (size_t)(y >> band.scale) * damage->root.width;

		for (size_t x = 0; x < band.width; x++) {
			energies[x >> band.scale].sum += (float)row[x] * (float)row[x];
			energies[x >> band.scale].count++;
		}
	}
	for (size_t i = 0; i < trees; i++) {
		if (damage_step(damage, i) > site->problem->sound)
			site->energies[i] = (struct energy){ 0 };
		sum += site->energies[i].sum;
		count += site->energies[i].count;
	}
	site->typical = count ? sum / count : 0;
}

/* Of a coefficient, judging by the same band in the sound trees round it. */
static float local_variance(const struct site *site)
{
	const struct wm_band *root = &site->problem->damage.root;
	const uint32_t cx = site->x >> site->band.scale, cy = site->y >> site->band.scale;
	const float floor = STEP_FLOOR * (float)site->problem->sound;
	float count = BAND_COUNT, sum = count * site->typical;

	for (size_t y = cy - MIN(cy, 1); y < MIN(cy + 2, root->height); y++)
		for (size_t x = cx - MIN(cx, 1); x < MIN(cx + 2, root->width); x++) {
			sum += site->energies[y * root->width + x].sum;
			count += site->energies[y * root->width + x].count;
		}
	return sum / count + floor * floor + 1;
}

static void list(struct site *site)
{
	const struct scene *scene = &site->problem->model->scene;
	const float scale = site_scale(site), step = (float)site->step;
	const bool still = site->frame < wm_low_size(scene->frames, scene->temporal_levels);
	float firmness = (*site->coefficient ? FIRMNESS_DECODED : FIRMNESS_ZERO) / (step * step);

	if (!*site->coefficient && (site->index || !still))
		firmness += (site->index ? SHRINK_DETAIL : SHRINK_ROOT) / local_variance(site);
	*site->unknown = (struct unknown){
		.at = scene_band_row(scene, site->t, site->index, site->y) + site->x,
		.centre = (float)*site->coefficient * scale,
		.firmness = firmness / (scale * scale),
	};
}

void unknowns_list(struct problem *problem, struct energy *energies)
{
	struct site site = { .problem = problem };

	site.energies = energies;
	walk(&site, measure_band, list);
	problem->count = site.unknown - problem->unknowns;
}

static void start(struct site *site)
{
	site->unknown->value = (float)*site->coefficient * site_scale(site);
}

void unknowns_start(const struct problem *problem)
{
	walk(&(struct site){ .problem = problem }, NULL, start);
}

/* A basis function of unit norm strains the links in space less the coarser it is, and likewise
 * those in time. */
static void condition(struct site *site)
{
	const struct model *model = site->problem->model;
	const struct scene *scene = &model->scene;
	const uint32_t level = scene->levels - site->band.scale;
	const uint32_t x = MIN(site->x << level, scene->width - 1);
	const uint32_t y = MIN(site->y << level, scene->height - 1);
	const uint32_t span = __builtin_ctz(site->t | 1u << scene->temporal_levels);
	const float *weights =
		edges_cell(&model->edges, site->t, x / EDGE_CELL, y / EDGE_CELL)->weight;
	const float norm = site->problem->norm[site->t][site->index];
	const float in_space = (weights[0] + weights[1] + weights[2] + weights[3]) *
			       (site->index ? STRAIN_DETAIL : STRAIN_ROOT) /
			       (float)(1u << 2 * level);
	const float in_time = motion_stiffness(&model->motion, site->t, x, y, level + !site->index,
					       span < scene->temporal_levels ? (int32_t)span : -1);

	site->unknown->ease = 1 / (site->unknown->firmness + (in_space + in_time) * norm * norm);
}

void unknowns_condition(const struct problem *problem)
{
	walk(&(struct site){ .problem = problem }, NULL, condition);
}

static void store(struct site *site)
{
	const double decoded =
		site->unknown->centre != 0 ? *site->coefficient : 0; /* not as filled in */
	const double reach = decoded ? site->step >> 1 : site->step - 1;
	const double value = site->unknown->value / site_scale(site);
	const double usual = CLAMP(value, -MAX_MAGNITUDE, MAX_MAGNITUDE);

	*site->coefficient = (int32_t)lround(CLAMP(usual, decoded - reach, decoded + reach));
}

void unknowns_store(const struct problem *problem)
{
	walk(&(struct site){ .problem = problem }, NULL, store);
}
