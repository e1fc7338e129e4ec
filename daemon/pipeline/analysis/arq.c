/* Resends failed packets through the channel, at the cost of the last ones. */
#include "pipeline/analysis/arq.h"

#include <string.h>

#include "base/util.h"
#include "link/bits.h"

struct resender {
	struct instance *fec;
	const struct arrival *sent;
	struct chain *chain;
	struct wm_channel_state *states;
	int8_t confidence; /* of a hard decision */
	struct buffer soft;
};

static int by_position(const void *a, const void *b)
{
	const struct packet *x = *(const struct packet *const *)a;
	const struct packet *y = *(const struct packet *const *)b;

	return (x->position > y->position) - (x->position < y->position);
}

static int resend(struct resender *resender, struct packet *packet, struct error *error)
{
	struct wm_packet *abi = &packet->abi;
	struct wm_link_frame body = { sizeof(body), DIV_UP(abi->coded_bits, 8), abi->bits, NULL,
				      0 };
	bool soft = false;
	int r;

	body.soft = buffer_reserve(&resender->soft, body.size, 8);
	if (!body.soft)
		return fail_memory(error);
	bits_extract(abi->bits, resender->sent->coded, packet->position, abi->coded_bits);
	r = chain_damage_body(resender->chain, resender->states, &body, &soft, error);
	if (r < 0 || body.lost)
		return r;
	if (abi->coded_bits % 8)
		abi->bits[body.size - 1] &= 0xff00 >> abi->coded_bits % 8;
	if (!soft && (resender->fec->algorithm->needs & WM_TRAIT_SOFT_VALUES)) {
		bits_soften(body.soft, abi->bits, body.size, resender->confidence);
		soft = true;
	}
	abi->soft = soft ? body.soft : NULL;
	return CALL(error, fec, resender->fec, decode, &abi, 1);
}

int arq_resend(struct recovery *recovery, const struct arrival *sent, struct chain *chain,
	       struct decode_task *task, struct error *error)
{
	struct resender resender = { recovery->protection->fec,
				     sent,
				     chain,
				     task->resend.states,
				     arrival_confidence(recovery->arrival),
				     { 0 } };
	struct packets *packets = &recovery->packets;
	uint64_t left = 8 * framing_coded_total(&sent->framing);
	int r = 0;

	if (recovery->protection->info.max_layers)
		return fail(
			error, ERROR_INCOMPATIBLE,
			"--arq resends packets in place of an erasure code; add --erasure none");
	for (uint32_t i = 0; i < packets->count; i++)
		packets->list[i] = &packets->items[i].abi;
	qsort(packets->list, packets->count, sizeof(void *), by_position);
	for (uint32_t i = 0; r >= 0 && i < packets->count; i++) {
		struct packet *packet = (struct packet *)packets->list[i];
		const uint32_t cost = packet->abi.coded_bits;

		packet->abi.intact = packet->abi.intact && left >= cost;
		left -= MIN(left, cost);
		for (; r >= 0 && !packet->abi.intact && left >= cost; left -= cost) {
			r = resend(&resender, packet, error);
			task->result.packets_resent++;
		}
		memset(recovery->sound + (packet->abi.data - packets->cells),
		       packet->abi.intact != 0, packet->abi.size);
	}
	buffer_release(&resender.soft);
	return r;
}
