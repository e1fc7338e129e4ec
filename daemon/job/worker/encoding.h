/* What encode, simulate and send have in common: the encoder's stages, and running it. */
#ifndef JOB_WORKER_ENCODING_H
#define JOB_WORKER_ENCODING_H

#include "job/budget/ledger.h"
#include "job/worker/configuration.h"
#include "job/worker/packer.h"

/* A batch's link frames, group after group. Starts zeroed, and is reused. */
struct coded {
	struct shared frames;
	uint64_t size;
	uint64_t source_bytes;	   /* before protection */
	struct encode_task *tasks; /* with results that have been checked */
	struct buffer memory;
	struct packer packer;
};

/* Resolves the channel and the encoder anew, and has the worker try them. The settings' specs are
 * then rewritten as the worker understood them. The encoder may still need calibrating. */
int encoding_prepare(struct worker *worker, struct configuration *configuration,
		     struct error *error);

/* The same for a job that can wait for a calibration. */
int encoding_start(struct worker *worker, struct configuration *configuration, struct error *error);

/* Starts the encoder again if the feed, now that it is open, proves to carry a payload or sound.
 * Returns 1 if it did. */
int encoding_follow(struct worker *worker, struct configuration *configuration,
		    const struct job *job, const struct feed *feed, struct error *error);

/* Whether the encoder and the budget suit every source of a feed that is open. */
int encoding_check(struct worker *worker, const struct configuration *configuration,
		   const struct feed *feed, struct error *error);

/* The ledger changes only on success. */
int encoding_run(struct worker *worker, struct stage_list *encoder, const struct settings *settings,
		 const struct batch *batch, struct ledger *ledger, struct coded *coded,
		 struct error *error);

/* The pipeline and the rate, in the words that `swap` takes; with the channel, if asked. */
json_t *encoding_describe(const struct configuration *configuration, bool with_channel);

/* Tells the supervisor of the modules and the pipeline. */
void encoding_announce(const struct configuration *configuration);

#endif
