/* Enumerates paths in the manner of Soong and Huang's tree-trellis search.
 *
 * Every path but the best is a detour from a more likely one, and costs its parent's cost plus the
 * margin of the decision that it overturns. Two things bound the work, even on noise. The queue
 * keeps only the detours that could still make the list. And a detour is traced only until it
 * rejoins the best path, whose own detours are already sorted. */
#include "list.h"

#include "common/packing.h"

_Static_assert(8 * MAX_MESSAGE + MEMORY <= UINT16_MAX, "a step must fit in a detour");

/* The zero after a message stands for its tail. */
#define PADDING 1

bool list_reserve(struct list *list, uint32_t length, uint32_t size)
{
	list->length = length;
	return scratch_reserve(&list->messages, length, size + PADDING) &&
	       scratch_reserve(&list->queue, length, sizeof(struct detour)) &&
	       scratch_reserve(&list->roots, length, sizeof(struct detour));
}

void list_release(struct list *list)
{
	scratch_release(&list->messages);
	scratch_release(&list->queue);
	scratch_release(&list->roots);
}

static uint8_t *message_at(const struct list *list, size_t rank)
{
	return (uint8_t *)list->messages.data + rank * (list->size + PADDING);
}

/* The state that a message's path reaches with `step`, which is at least MEMORY. */
static uint32_t state_after(const uint8_t *message, uint32_t step)
{
	const uint32_t first = step - (MEMORY - 1);
	const uint32_t pair = message[first / 8] << 8 | message[step / 8];

	return (pair >> (7 - step % 8)) % STATES;
}

static int margin_at(const struct list *list, size_t step, uint32_t state)
{
	return list->margins[step * STATES + state];
}

static uint32_t predecessor(uint32_t state, uint32_t decision)
{
	return state / 2 + decision * (STATES / 2);
}

/* A detour must cost less than this to have a chance. */
static uint32_t cost_limit(const struct list *list)
{
	const struct detour *queue = list->queue.data;

	if (list->found == list->length)
		return 0;
	return list->queue_end < list->length ? UINT32_MAX : queue[list->length - 1].cost;
}

/* Takes a detour that is under the limit, and returns the new limit. Equals keep their order. */
static uint32_t enqueue(struct list *list, struct detour detour)
{
	struct detour *queue = list->queue.data;
	uint32_t place = list->found;

	list->queue_end = MIN(list->queue_end + 1, list->length);
	for (uint32_t span = list->queue_end - place; span > 1; span -= span / 2)
		place += queue[place + span / 2 - 1].cost <= detour.cost ? span / 2 : 0;
	memmove(&queue[place + 1], &queue[place], (list->queue_end - 1 - place) * sizeof(*queue));
	queue[place] = detour;
	return cost_limit(list);
}

const uint8_t *list_first(struct list *list, const int16_t *margins, uint32_t size)
{
	uint8_t *best = memset(list->messages.data, 0, size + PADDING);
	uint32_t state = 0;

	list->margins = margins;
	list->size = size;
	list->found = list->queue_end = 1;
	for (uint32_t bit = 8 * size; bit-- > 0;) {
		const uint32_t decision = margin_at(list, bit + MEMORY, state) >= 0;

		best[bit / 8] |= decision << (7 - bit % 8);
		state = predecessor(state, decision);
	}
	return best;
}

/* A detour from the best path that misses the list by itself misses it on any other path too. */
static void queue_roots(struct list *list)
{
	const uint8_t *best = message_at(list, 0);
	uint32_t limit = cost_limit(list);

	for (uint32_t step = trellis_steps(list->size) - 1; step >= MEMORY; step--) {
		const uint32_t cost = abs(margin_at(list, step, state_after(best, step)));

		if (cost < limit)
			limit = enqueue(list, (struct detour){ cost, step, 0 });
	}
	list->root_count = list->queue_end - 1;
	memcpy(list->roots.data, (struct detour *)list->queue.data + 1,
	       list->root_count * sizeof(struct detour));
}

/* Queues the detours of a path that is the same as the best one up to and including `step`. */
static void queue_shared(struct list *list, uint32_t rank, uint32_t cost, uint32_t step)
{
	const struct detour *roots = list->roots.data;
	uint32_t limit = cost_limit(list);

	for (uint32_t i = 0; i < list->root_count && cost + roots[i].cost < limit; i++)
		if (roots[i].step <= step)
			limit = enqueue(
				list, (struct detour){ cost + roots[i].cost, roots[i].step, rank });
}

/* Starts a message as the best one before `bit`, and as its parent from there on. */
static void splice(const struct list *list, uint8_t *message, const uint8_t *parent, uint32_t bit)
{
	const uint8_t *best = message_at(list, 0);
	const uint32_t byte = bit / 8, from_parent = 0xff >> bit % 8;

	memcpy(message, best, byte);
	memcpy(message + byte, parent + byte, list->size + PADDING - byte);
	message[byte] = (best[byte] & ~from_parent) | (parent[byte] & from_parent);
}

/* Completes a message backwards from the `state` that it reaches with `step`, queueing its own
 * detours on the way. */
static void trace(struct list *list, uint32_t rank, uint32_t cost, uint32_t step, uint32_t state)
{
	const uint8_t *best = message_at(list, 0);
	uint8_t *message = message_at(list, rank);
	uint32_t limit = cost_limit(list);

	if (step < MEMORY)
		return;
	for (uint32_t rival = state_after(best, step); step >= MEMORY && state != rival; step--) {
		const int margin = margin_at(list, step, state);
		const uint32_t bit = step - MEMORY, decision = margin >= 0;
		const uint32_t rival_decision = packed_bit(best, bit);

		if (cost + abs(margin) < limit)
			limit = enqueue(list, (struct detour){ cost + abs(margin), step, rank });
		message[bit / 8] ^= (decision ^ rival_decision) << (7 - bit % 8);
		state = predecessor(state, decision);
		rival = predecessor(rival, rival_decision);
	}
	queue_shared(list, rank, cost, step);
}

const uint8_t *list_next(struct list *list)
{
	const uint32_t rank = list->found;

	if (rank == 1)
		queue_roots(list);
	if (rank == list->queue_end)
		return NULL;
	list->found++;

	const struct detour detour = ((const struct detour *)list->queue.data)[rank];
	const uint32_t bit = detour.step - MEMORY;
	uint8_t *message = message_at(list, rank);

	splice(list, message, message_at(list, detour.parent), bit);
	packed_flip(message, bit);
	trace(list, rank, detour.cost, detour.step - 1,
	      predecessor(state_after(message, detour.step), packed_bit(message, bit)));
	return message;
}
