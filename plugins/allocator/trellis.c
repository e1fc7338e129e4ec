/* The Viterbi search that picks each packet's code in one substream.
 *
 * A stage is an amount spent and a state is the code of the last packet. Codes only ever weaken,
 * since a failure costs all that follows it, and so a substream has fewer runs than there are
 * codes. The first stages are a packet long; later ones grow with the amount spent, which makes
 * the work logarithmic in the number of packets. Paths into a state carry different numbers of
 * source bytes, so none is sure to be the best, and as many survive as the effort allows.
 */
#include "trellis.h"

#include <math.h>

#define MOST_SURVIVORS 16
#define LEAST_FINENESS 6
#define MOST_FINENESS  32

/* Enough for 2^64 packets at the least fineness, and 2^20 at the most. */
#define MAX_STAGES 400

struct node {
	const struct node *parent;
	uint32_t option;
	uint32_t packets; /* full ones, since the parent */
	uint32_t bytes;
	uint64_t bits;
	double alive;  /* the probability that all the bytes arrive */
	double lost;   /* distortion summed over the ways in which they do not, and runs' prices */
	double metric; /* the distortion to expect in the end */
};

struct state {
	uint32_t count;
	struct node *nodes; /* the best first */
};

struct trellis {
	const struct trellis_problem *problem;
	uint32_t stage_count;
	uint32_t survivors;
	uint64_t starts[MAX_STAGES + 1]; /* of the stages, in bits */
	struct state *states;		 /* stage after stage */
	double horizon;			 /* the distortion at the problem's `bytes` */
	struct node best;		 /* that can go no further */
};

/* A stage is 1 / `fineness` of what came before it, but no less than a packet. */
static uint32_t lay_stages(struct trellis *trellis, uint32_t fineness)
{
	const struct trellis_problem *problem = trellis->problem;
	uint64_t packet = UINT64_MAX, start = 0;
	uint32_t count = 0;

	for (uint32_t i = 0; i < problem->option_count; i++)
		packet = MIN(packet, problem->options[i].bits);
	do {
		trellis->starts[count++] = start;
		start += MAX(packet, start / fineness);
	} while (start <= problem->bits && count < MAX_STAGES);
	trellis->starts[count] = MAX(start, problem->bits + 1);
	return count;
}

static bool lay_out(struct trellis *trellis, struct scratch *memory)
{
	const uint32_t options = trellis->problem->option_count;
	const uint32_t stages = trellis->problem->effort / (options * (options + 1) / 2);
	uint32_t fineness = MOST_FINENESS;
	struct node *nodes;
	size_t count;

	while ((trellis->stage_count = lay_stages(trellis, fineness)) > stages &&
	       fineness > LEAST_FINENESS)
		fineness = MAX(fineness * 2 / 3, LEAST_FINENESS);
	trellis->survivors = CLAMP(stages / MAX(trellis->stage_count, 1), 1, MOST_SURVIVORS);

	count = (size_t)trellis->stage_count * options;
	nodes = scratch_reserve(memory, count,
				trellis->survivors * sizeof(*nodes) + sizeof(struct state));
	if (!nodes)
		return false;
	trellis->states = (struct state *)(nodes + count * trellis->survivors);
	for (size_t i = 0; i < count; i++)
		trellis->states[i] = (struct state){ .nodes = nodes + i * trellis->survivors };
	return true;
}

/* Adds packets of `size` bytes. Of several, the middle one stands for whichever fails. */
static void send(const struct trellis *trellis, struct node *node, uint32_t packets, uint32_t size,
		 uint64_t bits, double survival)
{
	const double all = packets == 1 ? survival : pow(survival, packets);
	const uint64_t middle = node->bytes + (uint64_t)(packets - 1) * size / 2;

	if (all < 1)
		node->lost += node->alive * (1 - all) *
			      substream_distortion(trellis->problem->substream, middle);
	node->alive *= all;
	node->bytes += packets * size;
	node->bits += packets * bits;
}

/* Ends a path with the plan's own code, in what is left of the room or of the source. */
static void finish(struct trellis *trellis, struct node *node)
{
	const struct trellis_problem *problem = trellis->problem;
	const struct wm_link *link = problem->link;
	const struct option *own = &problem->options[problem->option_count - 1];
	const uint64_t room = link->fit(link, own->code, problem->bits - node->bits);
	const uint32_t size = MIN(room, problem->substream->size - node->bytes);
	const uint32_t rest = size % own->size;

	if (size >= own->size)
		send(trellis, node, size / own->size, own->size, own->bits, own->survival);
	if (rest)
		send(trellis, node, 1, rest, link->cost(link, own->code, rest),
		     packet_survival(link, own->code, rest, design_mean_loss(link)));
	node->metric =
		node->lost + node->alive * substream_distortion(problem->substream, node->bytes);
	if (node->metric < trellis->best.metric)
		trellis->best = *node;
}

/* Paths into a state are compared as if each went on with its code to the end of the room. */
static void enter(struct trellis *trellis, uint32_t stage, struct node *node)
{
	const struct trellis_problem *problem = trellis->problem;
	const struct option *option = &problem->options[node->option];
	const double end = node->bytes + (double)(problem->bits - node->bits) * option->size /
						 (double)option->bits;
	struct state *state;
	uint32_t rank;

	node->metric = node->lost +
		       node->alive * (trellis->horizon + problem->slope * (problem->bytes - end));
	while (node->bits >= trellis->starts[stage + 1])
		stage++;
	state = &trellis->states[stage * problem->option_count + node->option];
	for (rank = state->count; rank && node->metric < state->nodes[rank - 1].metric; rank--)
		if (rank < trellis->survivors)
			state->nodes[rank] = state->nodes[rank - 1];
	if (rank < trellis->survivors)
		state->nodes[rank] = *node;
	state->count = MIN(state->count + 1, trellis->survivors);
}

/* Goes on from `parent` with one option, into the next stage or as far as is possible. */
static void branch(struct trellis *trellis, uint32_t stage, const struct node *parent,
		   uint32_t index)
{
	const struct trellis_problem *problem = trellis->problem;
	const struct option *option = &problem->options[index];
	const bool is_last = index + 1 == problem->option_count;
	const uint64_t wanted = DIV_UP(trellis->starts[stage + 1] - parent->bits, option->bits);
	const uint64_t possible = MIN((problem->bits - parent->bits) / option->bits,
				      (problem->substream->size - parent->bytes) / option->size);
	struct node node = *parent;

	node.parent = parent;
	node.option = index;
	node.packets = MIN(wanted, possible);
	if (!is_last && (index != parent->option || !parent->parent))
		node.lost += problem->run_price;
	if (node.packets)
		send(trellis, &node, node.packets, option->size, option->bits, option->survival);
	if (wanted <= possible)
		enter(trellis, stage, &node);
	else if (is_last || node.packets)
		finish(trellis, &node);
}

static void leave_state(struct trellis *trellis, uint32_t stage, uint32_t option)
{
	const uint32_t options = trellis->problem->option_count;
	const struct state *state = &trellis->states[stage * options + option];

	for (uint32_t rank = 0; rank < state->count; rank++)
		for (uint32_t next = option; next < options; next++)
			branch(trellis, stage, &state->nodes[rank], next);
}

static void trace_back(const struct trellis *trellis, struct trellis_path *path)
{
	const struct node *best = &trellis->best;

	*path = (struct trellis_path){ .size = best->bytes,
				       .bits = best->bits,
				       .distortion = best->metric };
	for (const struct node *node = best; node; node = node->parent)
		path->packets[node->option] += node->packets;
}

bool trellis_search(struct scratch *memory, const struct trellis_problem *problem,
		    struct trellis_path *path)
{
	struct trellis trellis = {
		.problem = problem,
		.horizon = substream_distortion(problem->substream, problem->bytes),
		.best.metric = INFINITY,
	};

	if (!lay_out(&trellis, memory))
		return false;
	trellis.states[0].nodes[0] = (struct node){ .alive = 1 };
	trellis.states[0].count = 1;
	for (uint32_t stage = 0; stage < trellis.stage_count; stage++)
		for (uint32_t option = 0; option < problem->option_count; option++)
			leave_state(&trellis, stage, option);
	trace_back(&trellis, path);
	return true;
}
