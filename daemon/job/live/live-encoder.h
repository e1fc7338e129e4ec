/* A sender's encoder, which takes swaps between batches and outlasts a plugin's faults. */
#ifndef JOB_LIVE_LIVE_ENCODER_H
#define JOB_LIVE_LIVE_ENCODER_H

#include "job/live/calibrator.h"
#include "job/live/pacer.h"
#include "job/live/patience.h"
#include "job/live/proven.h"
#include "job/live/swapper.h"
#include "job/worker/encoding.h"

struct live_encoder {
	struct swapper swapper; /* first, so that its rules find the rest */
	struct job *job;
	const struct feed *feed; /* NULL until the sources' formats are known */
	struct calibrator calibrator;
	struct proven proven;
	struct patience patience;
	bool has_coded; /* with any configuration */

	struct ledger ledger;
	struct channel_task channel;
	struct shared scratch;
	struct coded coded[2];
	struct buffer damaged[2];
	unsigned int turn; /* which of each pair is next */
};

/* Waits for a calibration, if the job's first configuration needs one. */
int live_encoder_start(struct live_encoder *encoder, struct job *job, struct error *error);
void live_encoder_release(struct live_encoder *encoder);

/* Acts on what has come since the last call: a calibration's result, a swap, and new modules.
 * `feed` is NULL until it is open. */
void live_encoder_take_orders(struct live_encoder *encoder, const struct feed *feed);

/* Returns how many bytes the batch came to before any channel, or 0 if it is lost; then the load is
 * a pause. The load's frames last until the call after the next. Fails only if the job has never
 * worked. */
int64_t live_encoder_code(struct live_encoder *encoder, const struct batch *batch,
			  struct load *load, struct error *error);

#endif
