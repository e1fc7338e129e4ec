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
	{ { -94, { { 20, 0, -11 }, { 10, 3, -17 }, { 9, -4, -16 }, { -3, 28, -14 }, { 1, 28, -16 },
		    { 2, 36, -20 }, { 0, 24, -9 }, { 0, 26, -12 }, { 0, 0, 0 } } },
	  { -105, { { 0, 0, 0 }, { 15, 5, -18 }, { 14, -4, -16 }, { -3, 29, -9 }, { 0, 40, -12 },
		    { -5, 63, -14 }, { -3, 31, -8 }, { -6, 35, -10 }, { 0, 0, 0 } } } },
	{ { -129, { { 24, 0, -8 }, { 10, -2, -13 }, { 7, -1, -15 }, { -1, 40, -19 }, { 2, 46, -26 },
		    { 5, 64, -33 }, { 0, 47, -18 }, { -1, 50, -22 }, { 1, 52, -11 } } },
	  { -142, { { 0, 0, 0 }, { 16, 0, -17 }, { 10, -4, -10 }, { -3, 40, -9 }, { -4, 60, -12 },
		    { -8, 89, -12 }, { -6, 51, -9 }, { -9, 60, -11 }, { -2, 64, 2 } } } },
	{ { -132, { { 19, 0, 15 }, { 0, 11, -9 }, { 4, 19, -23 }, { 3, 29, -9 }, { 4, 31, -4 },
		    { 0, 78, -31 }, { 1, 57, -17 }, { -5, 60, -7 }, { -2, 100, -30 } } },
	  { -176, { { 0, 0, 0 }, { 8, 11, 6 }, { 4, 18, 0 }, { -2, 48, -17 }, { -5, 73, -21 },
		    { -8, 100, -4 }, { -10, 62, -1 }, { -6, 58, -12 }, { -5, 108, -5 } } } },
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

static void fill_masks(struct model *model, uint32_t among)
{
	for (uint32_t mask = 0, number = 0; mask <= ALL_CHILDREN; mask++) {
		if (!(mask & ~among))
			model->unpack[among][number++] = mask;
		model->pack[among][mask] =
			mask & ~among ? model->pack[among][mask & among] : number - 1;
	}
	for (uint32_t child = 0; child < 4; child++)
		model->open[among] |= among >> child & 1 ? 0 : 0xffu << 8 * child;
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
		fill_masks(model, mask);
	fill_chances(model);
}
