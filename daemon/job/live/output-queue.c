/* Writes queued units to the sink. */
#include "job/live/output-queue.h"

#include <math.h>

#include "base/timing.h"

/* Of the chunks in the queue. A few bytes on the link can stand for any amount of padding. */
#define MOST_CHUNK_BYTES (64u << 20)

static void *write_units(void *argument)
{
	struct output_queue *queue = argument;
	struct error error;
	int r = 0;

	monitor_enter(&queue->monitor);
	while (r >= 0) {
		struct unit unit;

		while ((!queue->count || queue->is_closed) && !queue->is_finishing)
			monitor_wait(&queue->monitor, INFINITY);
		if (queue->is_finishing)
			break;
		unit = queue->units[queue->first].unit;
		queue->is_writing = true;
		monitor_leave(&queue->monitor);

		r = queue->sink->ops->write_unit(queue->sink, unit, &error);
		if (unit.content->type == CONTENT_PAYLOAD)
			buffer_release(&queue->units[queue->first].memory);
		if (r < 0)
			control_fail(queue->control, &error);
		monitor_enter(&queue->monitor);
		queue->counts.written += r >= 0;
		queue->first = (queue->first + 1) % queue->depth;
		queue->count--;
		queue->chunk_bytes -= unit.chunks.size;
		queue->is_writing = false;
		monitor_notify(&queue->monitor);
	}
	monitor_leave(&queue->monitor);
	if (r >= 0 && sink_finish(queue->sink, &error) < 0)
		control_fail(queue->control, &error);
	monitor_enter(&queue->monitor);
	queue->has_finished = true;
	monitor_notify(&queue->monitor);
	monitor_leave(&queue->monitor);
	return NULL;
}

int output_queue_start(struct output_queue *queue, struct sink *sink, struct control *control,
		       struct error *error)
{
	*queue = (struct output_queue){ .control = control,
					.sink = sink,
					.depth = OUTPUT_QUEUE_DEPTH };
	monitor_init(&queue->monitor);
	return thread_start(write_units, queue, error);
}

/* These two are called from inside the monitor. */
static bool is_full(const struct output_queue *queue)
{
	return queue->count == queue->depth || queue->chunk_bytes >= MOST_CHUNK_BYTES;
}

/* A full queue drops units anyway. */
static bool is_surplus(struct output_queue *queue, double time)
{
	struct output_window *window = &queue->window;

	window->least = MIN(window->least, queue->count);
	if (time >= window->began + OUTPUT_STANDING) {
		queue->surplus = window->least > 1 ? window->least - 1 : 0;
		*window = (struct output_window){ time, OUTPUT_QUEUE_DEPTH };
	}
	if (!queue->surplus || queue->count <= 1 || is_full(queue))
		return false;
	queue->surplus--;
	return true;
}

/* The place behind the last unit, or NULL. */
static struct unit_copy *await_place(struct output_queue *queue, const struct content *content,
				     double time, double deadline)
{
	const bool is_payload = content->type == CONTENT_PAYLOAD;
	struct unit_copy *place = NULL;

	monitor_enter(&queue->monitor);
	while (is_full(queue) && now() < deadline)
		monitor_wait(&queue->monitor, deadline);
	/* A reader that keeps up then needs the memory of only a few places. */
	if (!queue->count) {
		queue->first = 0;
		queue->depth = is_payload ? OUTPUT_QUEUE_PLACES : OUTPUT_QUEUE_DEPTH;
	}
	if ((is_payload || !is_surplus(queue, time)) && !is_full(queue))
		place = &queue->units[(queue->first + queue->count) % queue->depth];
	queue->counts.dropped += !place;
	monitor_leave(&queue->monitor);
	return place;
}

int output_queue_put(struct output_queue *queue, struct unit unit, double time, double deadline,
		     struct error *error)
{
	struct unit_copy *place = await_place(queue, unit.content, time, deadline);
	const int r = place ? unit_copy_set(place, unit, error) : 0;

	if (!place || r < 0)
		return r;
	monitor_enter(&queue->monitor);
	queue->count++;
	queue->chunk_bytes += place->unit.chunks.size;
	monitor_notify(&queue->monitor);
	monitor_leave(&queue->monitor);
	return 0;
}

struct output_counts output_queue_counts(struct output_queue *queue)
{
	struct output_counts counts;

	monitor_enter(&queue->monitor);
	counts = queue->counts;
	monitor_leave(&queue->monitor);
	return counts;
}

void output_queue_close(struct output_queue *queue)
{
	double deadline = now() + OUTPUT_CLOSING;

	monitor_enter(&queue->monitor);
	while (queue->count && !control_is_over(queue->control) && now() < deadline) {
		const uint64_t written = queue->counts.written;

		monitor_wait(&queue->monitor, deadline);
		if (queue->counts.written > written)
			deadline = now() + OUTPUT_CLOSING;
	}
	queue->is_closed = true;
	while (queue->is_writing && now() < deadline)
		monitor_wait(&queue->monitor, deadline);
	queue->counts.dropped += queue->count;
	queue->is_finishing = true;
	monitor_notify(&queue->monitor);
	for (deadline = queue->is_writing ? 0 : now() + OUTPUT_FINISHING;
	     !queue->has_finished && now() < deadline;)
		monitor_wait(&queue->monitor, deadline);
	monitor_leave(&queue->monitor);
}
