/* A short reordering window. Restarts are recognised as in RFC 3550, appendix A.1. */
#include "link/transport/rtp-order.h"

#include <math.h>
#include <string.h>

#include "base/timing.h"

static bool hold(struct rtp_held *held, const struct rtp_packet *packet, double time)
{
	uint8_t *copy = buffer_reserve(&held->memory, packet->size + 1, 1);

	if (!copy)
		return false;
	held->is_full = true;
	held->time = time;
	held->packet = *packet;
	held->packet.payload = memcpy(copy, packet->payload, packet->size);
	return true;
}

static void let_go(struct rtp_order *order, struct rtp_held *held)
{
	held->is_full = false;
	order->deliver(order->context, held->packet.payload, held->packet.size, held->time);
}

/* Moves past the next packet, whether it came or not. */
static void advance(struct rtp_order *order)
{
	struct rtp_held *held = &order->held[order->next++ % RTP_WINDOW];

	if (!held->is_full)
		return;
	order->held_count--;
	let_go(order, held);
}

static void deliver_ready(struct rtp_order *order)
{
	while (order->held[order->next % RTP_WINDOW].is_full)
		advance(order);
}

static double longest_held_since(const struct rtp_order *order)
{
	double since = INFINITY;

	for (const struct rtp_held *held = order->held; held < order->held + RTP_WINDOW; held++)
		if (held->is_full && held->time < since)
			since = held->time;
	return since;
}

void rtp_order_expire(struct rtp_order *order, double time)
{
	while (order->held_count && time >= longest_held_since(order) + RTP_REORDER) {
		advance(order);
		deliver_ready(order);
	}
}

static void start_run(struct rtp_order *order, const struct rtp_packet *first)
{
	rtp_order_expire(order, INFINITY);
	order->has_started = true;
	order->ssrc = first->ssrc;
	order->next = first->sequence;
}

/* Negative for a packet whose turn has passed. */
static int lead_of(const struct rtp_order *order, const struct rtp_packet *packet)
{
	return (int16_t)(packet->sequence - order->next);
}

static bool is_of_run(const struct rtp_order *order, const struct rtp_packet *packet)
{
	return packet->ssrc == order->ssrc && lead_of(order, packet) >= -RTP_MOST_BEHIND &&
	       lead_of(order, packet) <= RTP_MOST_AHEAD;
}

static bool follows(const struct rtp_held *held, const struct rtp_packet *packet)
{
	return held->is_full && packet->ssrc == held->packet.ssrc &&
	       packet->sequence == (uint16_t)(held->packet.sequence + 1);
}

static bool take(struct rtp_order *order, const struct rtp_packet *packet, double time)
{
	struct rtp_held *place = &order->held[packet->sequence % RTP_WINDOW];

	order->stranger.is_full = false;
	if (lead_of(order, packet) < 0)
		return true;
	order->taken_at = time;
	while (lead_of(order, packet) >= RTP_WINDOW)
		advance(order);
	if (!lead_of(order, packet)) {
		order->deliver(order->context, packet->payload, packet->size, time);
		order->next++;
	} else if (!place->is_full) {
		if (!hold(place, packet, time))
			return false;
		order->held_count++;
	}
	deliver_ready(order);
	return true;
}

bool rtp_order_put(struct rtp_order *order, const struct rtp_packet *packet, double time)
{
	rtp_order_expire(order, time);
	if (!order->has_started || time >= order->taken_at + RTP_RESTART) {
		start_run(order, packet);
	} else if (!is_of_run(order, packet)) {
		if (!follows(&order->stranger, packet))
			return hold(&order->stranger, packet, time);
		start_run(order, packet);
		let_go(order, &order->stranger);
	}
	return take(order, packet, time);
}

void rtp_order_release(struct rtp_order *order)
{
	for (size_t i = 0; i < RTP_WINDOW; i++)
		buffer_release(&order->held[i].memory);
	buffer_release(&order->stranger.memory);
}
