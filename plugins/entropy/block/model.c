/* The model's weights, and the tables that are made of them. */
#include "model.h"

/* A byte of log-odds counts eighths of a natural unit from EVEN. No sum of the votes leaves it. */
#define EVEN	     128
#define ODDS_RATIO   74262 /* 2^16 * exp(1 / 8) */
#define LEAST_CHANCE 1024

/* In 64ths of a natural unit, from a logistic regression on Stefan, Foreman, Hall, Susie and a 720p
 * clip at 0.08 to 1 bit/pixel. A neighbour adds `each` for every significant child of its own,
 * `same` more for the child in the same place, and `seasoned` if it is. */
static const struct weights {
	int16_t bias;
	struct {
		int16_t each;
		int16_t same;
		int16_t seasoned;
	} of[NEIGHBOURS];
} weights[CLASSES][2] = {
	/* clang-format off */
	{ { -97, { { 21, 0, -6 }, { 8, 3, -16 }, { 8, -5, -16 }, { -4, 27, -13 }, { 2, 28, -15 },
		    { 2, 35, -18 }, { -1, 24, -10 }, { -1, 26, -11 }, { 0, 0, 0 } } },
	  { -96, { { 0, 0, 0 }, { 12, 4, -16 }, { 11, -5, -12 }, { -2, 28, -11 }, { 1, 40, -13 },
		    { -4, 63, -18 }, { -3, 31, -10 }, { -6, 35, -11 }, { 0, 0, 0 } } } },
	{ { -134, { { 27, 0, -1 }, { 9, -2, -8 }, { 6, -1, -15 }, { -1, 37, -16 }, { 3, 45, -26 },
		    { 6, 62, -30 }, { 0, 46, -14 }, { -2, 51, -18 }, { 1, 55, -12 } } },
	  { -130, { { 0, 0, 0 }, { 16, 2, -24 }, { 12, -5, -15 }, { -3, 39, -10 }, { -3, 63, -11 },
		    { -8, 94, -16 }, { -5, 53, -12 }, { -9, 63, -14 }, { -2, 66, 1 } } } },
	{ { -132, { { 21, 0, 18 }, { -1, 4, -8 }, { 5, 8, -17 }, { 5, 24, -7 }, { 6, 36, -12 },
		    { 0, 73, -25 }, { 0, 56, -13 }, { -5, 59, -5 }, { 0, 103, -35 } } },
	  { -162, { { 0, 0, 0 }, { 9, 11, -3 }, { 4, 20, 0 }, { -3, 46, -20 }, { -4, 80, -25 },
		    { -9, 109, -14 }, { -9, 65, -3 }, { -8, 65, -11 }, { -4, 113, -6 } } } },
	/* clang-format on */
};

/* A negative byte borrows from the next, and the final sum pays that back. */
static uint32_t votes_of(const struct weights *from, enum neighbour neighbour, uint32_t state)
{
	const int32_t common =
		(neighbour == SELF ? from->bias + 8 * EVEN : 0) +
		from->of[neighbour].each * (int32_t)children_count(state & ALL_CHILDREN) +
		(state & SEASONED ? from->of[neighbour].seasoned : 0);
	uint32_t votes = 0;

	for (uint32_t child = 0; child < 4; child++)
		votes += (uint32_t)((common + (state >> child & 1 ? from->of[neighbour].same : 0) +
				     4) >>
				    3)
			 << 8 * child;
	return votes;
}

/* The logistic function, in integers so that every machine agrees. Byte 0 stands for never. */
static void fill_chances(struct model *model)
{
	uint64_t odds = 1 << 16;

	for (uint32_t step = 0; step < EVEN; step++, odds = odds * ODDS_RATIO >> 16) {
		const uint32_t unlikely =
			MAX((UINT64_C(1) << 32) / (odds + (1 << 16)), LEAST_CHANCE);

		model->chance[EVEN - step] = unlikely;
		model->chance[EVEN + step] = (1 << 16) - unlikely;
	}
}

void model_fill(struct model *model)
{
	*model = (struct model){ 0 };
	for (uint32_t kind = 0; kind < 2 * CLASSES; kind++)
		for (uint32_t neighbour = 0; neighbour < NEIGHBOURS; neighbour++)
			for (uint32_t state = 0; state < STATES; state++)
				model->votes[kind / 2][kind % 2][neighbour][state] =
					votes_of(&weights[kind / 2][kind % 2], neighbour, state);
	for (uint32_t mask = 0; mask <= ALL_CHILDREN; mask++)
		for (uint32_t child = 0; child < 4; child++)
			model->open[mask] |= mask >> child & 1 ? 0 : 0xffu << 8 * child;
	fill_chances(model);
}
