/* The datagrams that came to a sender's input socket and are not in a unit yet. */
#ifndef JOB_SOURCE_DATAGRAM_QUEUE_H
#define JOB_SOURCE_DATAGRAM_QUEUE_H

#include "base/chunks.h"
#include "job/job.h"
#include "link/transport/inbox.h"
#include "link/transport/rtp-order.h"

/* It points into itself. One thread at a time uses it. */
struct datagram_queue {
	struct transport transport;
	struct inbox inbox;

	struct chunk_list chunks; /* timed by now() */
	int64_t latest;		  /* the time of the last that was added */
	bool is_out_of_memory;

	bool strips_rtp;
	struct rtp_order order;

	bool has_told_not_rtp;
	uint32_t losses_told;
	double tell_losses_at;
};

int datagram_queue_init(struct datagram_queue *queue, const struct job_file *file,
			struct error *error);
void datagram_queue_release(struct datagram_queue *queue);

/* From now on, and for those that it has, keeps only the payloads of RTP packets, in order. */
int datagram_queue_strip_rtp(struct datagram_queue *queue, struct error *error);

/* Adds a few more, if any have come. With none waiting it first sleeps, until `deadline` at most,
 * and may do so even while they come. */
int datagram_queue_gather(struct datagram_queue *queue, double deadline, struct error *error);

/* The same, but it wakes for the first that comes. */
int datagram_queue_await(struct datagram_queue *queue, double deadline, struct error *error);

/* Whether it has had all that came before that time. */
static inline bool datagram_queue_reaches(const struct datagram_queue *queue, double time)
{
	return queue->inbox.heard_until >= time;
}

/* Removes so many bytes of `chunks` from its front. */
void datagram_queue_discard(struct datagram_queue *queue, size_t size);

#endif
