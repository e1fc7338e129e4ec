/* Keeps link frames and their code rates where a worker can read them. */
#include "job/io/frame-queue.h"

#include <string.h>

#include "base/util.h"

static int make_room(struct shared *shared, uint64_t size, struct error *error)
{
	return size > shared->size ? shared_reserve(shared, 2 * size, error) : 0;
}

int frame_queue_add(struct frame_queue *queue, const struct frame *frame, double code_rate,
		    struct error *error)
{
	const struct queue_place end = { queue->end.count + 1,
					 queue->end.offset + frame_size(&frame->prefix) };
	const uint64_t rates_size = end.count * sizeof(double);
	int r = claim_set(&queue->claim, MAX(end.offset + rates_size, queue->claim.bytes), error);

	if (r >= 0)
		r = make_room(&queue->frames, end.offset, error);
	if (r >= 0)
		r = make_room(&queue->rates, rates_size, error);
	if (r < 0)
		return r;
	frame_write(frame, queue->frames.data + queue->end.offset);
	frame_queue_rates(queue)[queue->end.count] = code_rate;
	queue->end = end;
	return 0;
}

bool frame_queue_next(const struct frame_queue *queue, struct queue_place *place,
		      struct frame *frame)
{
	if (!frame_next(queue->frames.data, queue->end.offset, &place->offset, frame))
		return false;
	place->count++;
	return true;
}

void frame_queue_drop(struct frame_queue *queue, struct queue_place place)
{
	double *rates = frame_queue_rates(queue);

	if (!place.count)
		return;
	queue->end.count -= place.count;
	queue->end.offset -= place.offset;
	memmove(queue->frames.data, queue->frames.data + place.offset, queue->end.offset);
	memmove(rates, rates + place.count, queue->end.count * sizeof(*rates));
}
