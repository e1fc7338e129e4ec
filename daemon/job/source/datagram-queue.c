/* Empties an input socket with few wake-ups, and tells of what is lost on the way in. */
#include "job/source/datagram-queue.h"

#include <math.h>
#include <string.h>

#include "base/thread.h"
#include "base/timing.h"
#include "link/transport/ts-datagram.h"

/* An RTP packet that was put back in order takes the time of the one before it. */
static void add_chunk(void *context, const uint8_t *data, size_t size, double time)
{
	struct datagram_queue *queue = context;

	queue->latest = MAX(queue->latest, llround(time * MICROSECONDS));
	if (!chunk_list_add(&queue->chunks, &(struct wm_chunk){ data, size, queue->latest }))
		queue->is_out_of_memory = true;
}

int datagram_queue_init(struct datagram_queue *queue, const struct job_file *file,
			struct error *error)
{
	*queue = (struct datagram_queue){ .transport = transport_of(file->fd, file->name),
					  .order = { .deliver = add_chunk, .context = queue } };
	queue->transport.notify = job_warn_text;
	queue->transport.is_plain = true;
	return inbox_init(&queue->inbox, &queue->transport, error);
}

void datagram_queue_release(struct datagram_queue *queue)
{
	inbox_release(&queue->inbox);
	rtp_order_release(&queue->order);
	buffer_release(&queue->chunks.memory);
}

/* No RTP header starts with a sync byte, so bare packets can be told apart, and are kept. */
static void add_from_rtp(struct datagram_queue *queue, const struct timed_datagram *datagram)
{
	struct rtp_packet packet;
	const enum rtp_verdict verdict = rtp_parse(datagram->data, datagram->size, &packet);

	if (verdict == RTP_DATA && !rtp_order_put(&queue->order, &packet, datagram->time))
		queue->is_out_of_memory = true;
	if (verdict != RTP_INVALID)
		return;
	if (ts_datagram_packet_size(datagram->data, datagram->size))
		add_chunk(queue, datagram->data, datagram->size, datagram->time);
	if (!TAKE(queue->has_told_not_rtp, true))
		transport_tell(&queue->transport,
			       "datagrams come that are not RTP; of those, only whole packets of a "
			       "transport stream are kept");
}

int datagram_queue_strip_rtp(struct datagram_queue *queue, struct error *error)
{
	struct chunk_list whole = TAKE(queue->chunks, (struct chunk_list){ 0 });
	struct chunks rest = chunk_list_view(&whole);
	struct wm_chunk chunk;

	queue->strips_rtp = true;
	queue->latest = 0;
	while (chunks_next(&rest, &chunk))
		add_from_rtp(queue, &(struct timed_datagram){ chunk.data, chunk.size,
							      (double)chunk.time / MICROSECONDS });
	buffer_release(&whole.memory);
	return queue->is_out_of_memory ? fail_memory(error) : 0;
}

static void tell_of_losses(struct datagram_queue *queue)
{
	const struct inbox *inbox = &queue->inbox;
	const uint32_t losses = inbox->overflowed + inbox->oversized;

	if (losses == queue->losses_told || inbox->heard_until < queue->tell_losses_at)
		return;
	queue->losses_told = losses;
	queue->tell_losses_at = inbox->heard_until + GATEWAY_WARN_AGAIN;
	if (inbox->overflowed)
		transport_tell(
			&queue->transport,
			"the socket has dropped %u datagrams so far; if they come in bursts, "
			"raise net.core.rmem_max and buffer_size=",
			inbox->overflowed);
	if (inbox->oversized)
		transport_tell(&queue->transport,
			       "%u datagrams of over %d bytes have been left out so far",
			       inbox->oversized, INBOX_MAX_SIZE);
}

static int take_from_socket(struct datagram_queue *queue, struct error *error)
{
	struct inbox *inbox = &queue->inbox;

	inbox_fill(inbox);
	for (uint32_t i = 0; i < inbox->count; i++) {
		const struct timed_datagram *datagram = &inbox->datagrams[i];

		if (queue->strips_rtp)
			add_from_rtp(queue, datagram);
		else
			add_chunk(queue, datagram->data, datagram->size, datagram->time);
	}
	rtp_order_expire(&queue->order, inbox->heard_until);
	transport_tend(&queue->transport, now());
	tell_of_losses(queue);
	return queue->is_out_of_memory ? fail_memory(error) : 0;
}

int datagram_queue_gather(struct datagram_queue *queue, double deadline, struct error *error)
{
	const double nap = queue->inbox.nap, left = deadline - now();

	if (queue->inbox.is_drained) {
		/* The buffer starts to fill only with the first datagram. */
		if (left > nap)
			transport_wait(&queue->transport, left - nap);
		thread_sleep_until(MIN(now() + nap, deadline));
	}
	return take_from_socket(queue, error);
}

int datagram_queue_await(struct datagram_queue *queue, double deadline, struct error *error)
{
	/* The nap keeps a socket that is always ready, yet gives nothing, from spinning this. */
	if (queue->inbox.is_drained &&
	    transport_wait(&queue->transport, MIN(deadline - now(), GATEWAY_MAX_WAIT)))
		thread_sleep_until(now() + INBOX_LEAST_NAP);
	return take_from_socket(queue, error);
}

void datagram_queue_discard(struct datagram_queue *queue, size_t size)
{
	uint8_t *data = queue->chunks.memory.data;

	queue->chunks.size -= size;
	if (size)
		memmove(data, data + size, queue->chunks.size);
}
