/* The sender's input thread, so that swaps are answered however long a source keeps it waiting. */
#ifndef JOB_LIVE_PREFETCHER_H
#define JOB_LIVE_PREFETCHER_H

#include "job/io/feed.h"

/* The job's control is woken when the feed is open, and whenever a batch is ready. */
struct prefetcher {
	struct job *job;
	struct feed feed;
	struct batch batches[2];

	struct monitor monitor;
	bool is_open;
	enum {
		BATCH_UNWANTED,
		BATCH_WANTED,
		BATCH_READY
	} next;
	unsigned int turn; /* which of the batches is the next */
	uint32_t gof, rounds;
};

int prefetcher_start(struct prefetcher *prefetcher, struct job *job, uint8_t stream,
		     struct error *error);

/* NULL until it is open. What reading changes may be looked at once an empty batch has been taken.
 */
const struct feed *prefetcher_feed(struct prefetcher *prefetcher);

/* Has the next batch read by these settings, unless it has been asked for already. */
void prefetcher_request(struct prefetcher *prefetcher, const struct settings *settings);

/* The next batch, or NULL if it is not ready. It lasts until the one after it is taken, and has no
 * groups once every source has ended. */
const struct batch *prefetcher_take(struct prefetcher *prefetcher);

#endif
