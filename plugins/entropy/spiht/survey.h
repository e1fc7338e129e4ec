/* The encoder's one look at every coefficient: the peaks of all sets, and the energy of all
 * substreams. After it, work is in proportion to the bytes coded. */
#ifndef SPIHT_SURVEY_H
#define SPIHT_SURVEY_H

#include "forest.h"

/* A peak for each node of a band that can have descendants, absent or not. */
struct grid {
	size_t start;
	uint32_t width;
	uint32_t height;
};

/* Of one colour plane. */
struct survey {
	const struct forest *forest;
	uint32_t cpu;
	uint32_t substreams;
	struct grid grid[WM_MAX_BANDS];
	size_t later_frames; /* the start of a second grid for the roots */
	size_t frame_size;
	uint8_t *peaks;
	double *energy; /* by frame, then substream */
	float *columns; /* a row for each frame to work in */
	struct scratch peak_memory, energy_memory, column_memory;
};

/* Fails with -ENOMEM. */
int survey_take(struct survey *survey, const struct wm_host *host, const struct forest *forest,
		uint32_t substreams);
double survey_energy(const struct survey *survey, uint32_t substream);
void survey_release(struct survey *survey);

/* Of the site's descendants in its own frame. */
static ALWAYS_INLINE const uint8_t *survey_peak(const struct survey *survey,
						const struct site *site)
{
	const struct grid *grid = &survey->grid[site->node->band];
	const uint32_t scale = site->node->scale;
	const size_t x = (site->tree->x << scale) + site->node->x;
	const size_t y = (site->tree->y << scale) + site->node->y;

	return survey->peaks + site->t * survey->frame_size + grid->start + y * grid->width + x;
}

/* Of a root's descendants in other frames. */
static inline uint32_t survey_later_peak(const struct survey *survey, const struct site *site)
{
	return survey_peak(survey, site)[survey->later_frames];
}

#endif
