/* One coded stream, sent through the channel and decoded again for each of a simulation's runs. */
#ifndef JOB_MEASURE_TRIAL_H
#define JOB_MEASURE_TRIAL_H

#include "job/measure/flight.h"
#include "job/measure/score.h"
#include "job/measure/tally.h"
#include "job/measure/worst-frame.h"
#include "job/sink/sink.h"
#include "job/worker/encoding.h"
#include "job/worker/stream-decoder.h"
#include "job/worker/unpacker.h"

/* What a simulation's trials share: both ends of a link, in one worker. */
struct test_link {
	struct worker worker;
	struct configuration sender; /* has the channel, unless that is clean */
	struct configuration receiver;
	struct stream_decoder decoder;
	struct shared damaged;
	struct shared pictures;
	struct shared unconcealed;
	struct shared unpacked;
	double mse[WM_MAX_FRAMES][WM_MAX_PLANES]; /* of `pictures` */
};

/* Starts zeroed. */
struct trial {
	struct ledger ledger;
	struct coded coded;
	struct flight flight; /* if there is a latency */
	struct tally tally;
	struct score scores[LINK_MAX_SOURCES];
	struct channel_task *channels; /* for each run */
	struct viewer *viewers;	       /* for each run and source */
	uint32_t sources;
	uint32_t runs;
	uint64_t units; /* that have been run */
	uint32_t first_history;
	uint32_t copies;		    /* of each source's last picture */
	uint64_t largest[LINK_MAX_SOURCES]; /* of those pictures so far, in bytes */
	struct claim claim;
	struct sink *sink;	   /* gets the first run; may be NULL */
	struct worst_frame *worst; /* may be NULL */
};

/* `number` tells a simulation's trials apart. */
int trial_init(struct trial *trial, uint32_t number, const struct settings *settings,
	       const struct feed *feed, struct error *error);

/* Makes every run of the batch's group `index`, whose link frames start at `offset`. */
int trial_run(struct trial *trial, struct test_link *link, const struct batch *batch,
	      uint32_t index, uint64_t offset, struct error *error);

/* Adds what became of a payload to the report, as a mean over the runs. */
void trial_report_payload(const struct trial *trial, json_t *report);

/* Under a latency, in place of that: makes every run of the flight's next group. Returns 0 if it
 * has none ready, and else 1. */
int trial_run_flight(struct trial *trial, struct test_link *link, struct error *error);

#endif
