/* Replays a channel over mixed link frames, and picks one group's out of them. */
#include "job/measure/flight.h"

#include <string.h>

#include "job/worker/damage.h"

void flight_init(struct flight *flight)
{
	*flight = (struct flight){ 0 };
	mixer_init(&flight->mixer);
	TAILQ_INIT(&flight->groups);
}

static bool is_of(const struct flying_group *group, const struct prefix *prefix)
{
	return group->task.prefix.source == prefix->source &&
	       group->task.prefix.picture == prefix->picture;
}

static struct flying_group *find(const struct flight *flight, const struct prefix *prefix)
{
	struct flying_group *group;

	TAILQ_FOREACH (group, &flight->groups, link)
		if (is_of(group, prefix))
			break;
	return group;
}

static int add_group(struct flight *flight, const struct encode_task *task, uint64_t first_unit,
		     const uint8_t *units, struct error *error)
{
	const uint64_t size = encode_task_size(task);
	struct flying_group *group;

	if (claim_set(&flight->claim, flight->claim.bytes + size, error) < 0)
		return error->code;
	group = malloc(sizeof(*group) + size);
	if (!group)
		return fail_memory(error);
	*group = (struct flying_group){ .task = *task, .first_unit = first_unit };
	group->units = memcpy(group + 1, units, size);
	TAILQ_INSERT_TAIL(&flight->groups, group, link);
	return 0;
}

static int empty_mixer(struct flight *flight, struct error *error)
{
	const uint8_t *data;

	for (size_t size; (size = mixer_take(&flight->mixer, &data));) {
		struct flying_group *group = NULL;
		struct frame frame;

		if (frame_next(data, size, &(size_t){ 0 }, &frame))
			group = find(flight, &frame.prefix);
		if (!group)
			return fail(error, ERROR_PLUGIN,
				    "the worker made a link frame of no group");
		if (frame_queue_add(&flight->queue, &frame, group->task.result.code_rate, error) <
		    0)
			return error->code;
		group->bytes_out += size;
	}
	return 0;
}

int flight_add(struct flight *flight, const struct batch *batch, const struct coded *coded,
	       struct error *error)
{
	int r = mixer_add(&flight->mixer, batch, coded, error);

	for (uint32_t i = 0; r >= 0 && i < batch->count; i++)
		r = add_group(flight, &coded->tasks[i], batch->groups[i].first_unit,
			      batch->units.data + coded->tasks[i].offset, error);
	return r < 0 ? r : empty_mixer(flight, error);
}

int flight_end(struct flight *flight, struct error *error)
{
	const struct flying_group *group;

	mixer_end(&flight->mixer);
	if (empty_mixer(flight, error) < 0)
		return error->code;
	TAILQ_FOREACH (group, &flight->groups, link)
		if (group->bytes_out < group->task.result.bytes)
			return fail(error, ERROR_PLUGIN, "the worker made a broken link frame");
	return 0;
}

const struct flying_group *flight_next(struct flight *flight)
{
	const struct flying_group *oldest = TAILQ_FIRST(&flight->groups);
	struct queue_place place = { 0 };
	bool is_needed = false;
	struct frame frame;

	if (!oldest || oldest->bytes_out < oldest->task.result.bytes)
		return NULL;
	flight->end = flight->kept = place;
	while (frame_queue_next(&flight->queue, &place, &frame)) {
		if (is_of(oldest, &frame.prefix))
			flight->end = place;
		else if (!is_needed)
			is_needed = find(flight, &frame.prefix) != NULL;
		if (!is_needed)
			flight->kept = place;
	}
	return oldest;
}

/* Adds the oldest group's frames among these to the `*size` bytes of `out`. */
static int sift(const struct flight *flight, const uint8_t *frames, size_t frames_size,
		struct shared *out, uint64_t *size, struct error *error)
{
	const int r = shared_reserve(out, *size + MAX(frames_size, 1), error);
	struct frame frame;

	for (size_t from = 0, to = 0; r >= 0 && frame_next(frames, frames_size, &to, &frame);
	     from = to) {
		if (!is_of(TAILQ_FIRST(&flight->groups), &frame.prefix))
			continue;
		memcpy(out->data + *size, frames + from, to - from);
		*size += to - from;
	}
	return r;
}

int flight_receive(struct flight *flight, struct worker *worker, struct stage_list *channel,
		   struct channel_task *task, struct shared *out, uint64_t *size,
		   struct error *error)
{
	struct channel_task ahead;
	int r;

	*size = 0;
	if (!channel)
		return sift(flight, flight->queue.frames.data, flight->end.offset, out, size,
			    error);
	r = damage_mixed(worker, channel, task, &flight->queue, (struct queue_place){ 0 },
			 flight->kept, &flight->damaged, error);
	if (r >= 0)
		r = sift(flight, flight->damaged.data, task->result.size, out, size, error);
	if (r < 0 || flight->end.count <= flight->kept.count)
		return r;
	ahead = *task;
	r = damage_mixed(worker, channel, &ahead, &flight->queue, flight->kept, flight->end,
			 &flight->damaged, error);
	return r < 0 ? r : sift(flight, flight->damaged.data, ahead.result.size, out, size, error);
}

void flight_drop(struct flight *flight)
{
	struct flying_group *oldest = TAILQ_FIRST(&flight->groups);
	const uint64_t left = flight->claim.bytes - encode_task_size(&oldest->task);
	struct error ignored;

	frame_queue_drop(&flight->queue, flight->kept);
	TAILQ_REMOVE(&flight->groups, oldest, link);
	free(oldest);
	claim_set(&flight->claim, left, &ignored);
}
