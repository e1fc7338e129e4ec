/* A sender's encoder, which takes swaps between batches and outlasts a plugin's faults. */
#ifndef JOB_LIVE_LIVE_ENCODER_H
#define JOB_LIVE_LIVE_ENCODER_H

#include "job/live/calibrator.h"
#include "job/live/pacer.h"
#include "job/live/patience.h"
#include "job/live/proven.h"
#include "job/live/swapper.h"
#include "job/live/workload.h"
#include "job/worker/encoding.h"

struct live_encoder {
	struct swapper swapper; /* first, so that its rules find the rest */
	struct job *job;
	const struct feed *feed; /* NULL until the sources' formats are known */
	struct calibrator calibrator;
	struct proven proven;
	struct patience patience;
	struct workload workload;
	double latency;	 /* of the last batch */
	bool has_warned; /* that it is more than was asked for */
	bool is_slow;	 /* it has warned that coding takes longer than the video lasts */
	bool has_coded;	 /* with any configuration */

	struct ledger ledger;
	struct channel_task channel;
	struct shared scratch;
	struct coded coded;
	struct buffer damaged;
	struct buffer load_memory;
};

/* Waits for a calibration, if the job's first configuration needs one. */
int live_encoder_start(struct live_encoder *encoder, struct job *job, struct error *error);
void live_encoder_release(struct live_encoder *encoder);

/* Suits the encoder to what the sources carry. `feed` is NULL until they are open. */
int live_encoder_follow(struct live_encoder *encoder, const struct feed *feed, struct error *error);

/* Acts on what has come since the last call: a calibration's result, a swap, and new modules. */
void live_encoder_take_orders(struct live_encoder *encoder);

/* Shortens the groups to what the latency allows of the feed's sources as they now are. Fails only
 * if the job has not coded yet. */
int live_encoder_fit(struct live_encoder *encoder, struct error *error);

/* Returns 1 with a load for each of the batch's groups, which last until the next call, or 0 if the
 * batch is lost. Fails only if the job has never worked. */
int live_encoder_code(struct live_encoder *encoder, struct batch *batch, const struct load **loads,
		      struct error *error);

#endif
