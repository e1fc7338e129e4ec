/* Puts RTP packets back in order, drops duplicates, and follows a sender that starts again. It is
 * told the time, which never falls. A packet that is in order passes at once. */
#ifndef LINK_TRANSPORT_RTP_ORDER_H
#define LINK_TRANSPORT_RTP_ORDER_H

#include "base/buffer.h"
#include "link/transport/rtp.h"

/* In packets: how many may wait for a missing one, and how far behind or ahead of the next one a
 * packet can be and still belong to the same run. */
#define RTP_WINDOW	128
#define RTP_MOST_BEHIND 1024
#define RTP_MOST_AHEAD	3000

struct rtp_held {
	bool is_full;
	double time;
	struct rtp_packet packet;
	struct buffer memory;
};

/* Starts zeroed, but for the first two. */
struct rtp_order {
	/* Gets each payload, and the time at which it came. */
	void (*deliver)(void *context, const uint8_t *data, size_t size, double time);
	void *context;

	bool has_started;
	uint32_t ssrc;
	uint16_t next;
	double taken_at; /* when the run last had a new packet */

	struct rtp_held held[RTP_WINDOW]; /* by sequence number */
	uint32_t held_count;
	struct rtp_held stranger; /* which starts a new run if its successor comes next */
};

/* Returns false if memory ran out. */
bool rtp_order_put(struct rtp_order *order, const struct rtp_packet *packet, double time);

/* Gives up on the packets that others have waited too long for. */
void rtp_order_expire(struct rtp_order *order, double time);

void rtp_order_release(struct rtp_order *order);

#endif
