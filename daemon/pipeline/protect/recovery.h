/* Channel decoding: what came of one group's link frames, back to substreams. */
#ifndef PIPELINE_PROTECT_RECOVERY_H
#define PIPELINE_PROTECT_RECOVERY_H

#include "link/arrival.h"
#include "pipeline/protect/packets.h"
#include "pipeline/protect/substreams.h"
#include "pipeline/task.h"

/* Starts zeroed, and is reused. */
struct recovery {
	const struct protection *protection;
	struct arrival *arrival;
	struct packets packets;

	/* After recovery_finish(): the substreams end to end, and which of their bytes passed every
	 * check. `received` points into them. */
	uint8_t *bytes, *sound;
	size_t size;
	struct received_substreams received;

	struct buffer cell_sound_memory, message_memory, item_memory, list_memory;
};

/* Lays out the packets of a group whose header is known, and which should have so many substreams
 * beside its side information. ERROR_INPUT if the header is absurd. */
int recovery_begin(struct recovery *recovery, const struct protection *protection,
		   struct arrival *arrival, uint32_t substreams, struct error *error);

/* Runs the FEC on the packets of which enough came. With `always_soft`, hard decisions reach it as
 * soft values too. */
int recovery_decode_packets(struct recovery *recovery, bool always_soft, struct error *error);

/* Runs the erasure code, leaves out the substreams that the task drops, and fills its result. */
int recovery_finish(struct recovery *recovery, struct decode_task *task, struct error *error);

/* In place of the last two or after them, for a decoder that runs the FEC itself: gives every
 * packet soft values.
 */
int recovery_soften(struct recovery *recovery, const struct decode_task *task, struct error *error);

void recovery_release(struct recovery *recovery);

#endif
