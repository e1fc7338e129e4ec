/* Makes a live sender's batches of the units that its captures hold, each when its time has come.
 * The sources go in step, in rounds as a feed's do. */
#ifndef JOB_LIVE_GATHERER_H
#define JOB_LIVE_GATHERER_H

#include "job/io/feed.h"
#include "job/live/capture.h"
#include "job/live/latency.h"
#include "job/live/source-clock.h"

struct live_input {
	struct capture capture;
	struct source_clock clock;
	struct source view; /* of the capture's, with the content of the last unit that was seen */
	double media;	    /* time of its next unit */
	uint32_t to_shed;
	bool has_warned;

	uint32_t last_count; /* of the units that it held when last looked at */
	double quiet_since;  /* while others were ready */
	bool holds_others_up;
	bool is_absent; /* it has stalled, and they go on without it */
};

struct gatherer {
	uint8_t stream;
	struct live_input inputs[LINK_MAX_SOURCES];
	uint32_t count;

	/* Only describes the sources, and counts their units. It is empty until all are open. */
	struct feed feed;

	struct batch batch; /* its groups' times are on the sender's clock */
	uint64_t shed;	    /* units that were left out to catch up with a live source */
};

int gatherer_start(struct gatherer *gatherer, struct job *job, uint8_t stream, struct error *error);

/* NULL until every source is open. */
const struct feed *gatherer_feed(struct gatherer *gatherer);

/* Returns 1 with the next batch, which has no groups once every source has ended. Otherwise it
 * returns 0 and says when to call again, unless the job's control is woken first. */
int gatherer_gather(struct gatherer *gatherer, const struct settings *settings, double time,
		    double *deadline, struct error *error);

/* At a stop: makes a last batch of the groups that pipes have begun, and returns 1 if it has any.
 */
int gatherer_finish(struct gatherer *gatherer, const struct settings *settings, double time,
		    struct error *error);

/* Units that were taken from a pipe and are in no batch, but for empty ones. */
uint64_t gatherer_unsent(struct gatherer *gatherer);

#endif
