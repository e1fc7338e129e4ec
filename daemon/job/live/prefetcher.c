/* Reads a batch whenever the main thread asks for one. */
#include "job/live/prefetcher.h"

#include <math.h>

static int open_feed(struct prefetcher *prefetcher, struct error *error)
{
	const int r = feed_open(&prefetcher->feed, prefetcher->job, error);

	monitor_enter(&prefetcher->monitor);
	prefetcher->is_open = r >= 0;
	monitor_leave(&prefetcher->monitor);
	return r < 0 ? r : 1;
}

static int read_when_wanted(struct prefetcher *prefetcher, struct error *error)
{
	struct batch *batch;
	uint32_t gof, rounds;
	int r;

	monitor_enter(&prefetcher->monitor);
	while (prefetcher->next != BATCH_WANTED)
		monitor_wait(&prefetcher->monitor, INFINITY);
	batch = &prefetcher->batches[prefetcher->turn];
	gof = prefetcher->gof;
	rounds = prefetcher->rounds;
	monitor_leave(&prefetcher->monitor);

	r = feed_read(&prefetcher->feed, gof, rounds, batch, error);
	if (r < 0)
		return r;
	monitor_enter(&prefetcher->monitor);
	prefetcher->next = BATCH_READY;
	monitor_leave(&prefetcher->monitor);
	return r;
}

static void *prefetch(void *argument)
{
	struct prefetcher *prefetcher = argument;
	struct control *control = &prefetcher->job->control;
	struct error error;
	int r;

	for (r = open_feed(prefetcher, &error); r > 0; r = read_when_wanted(prefetcher, &error))
		control_wake(control);
	if (r < 0)
		control_fail(control, &error);
	else
		control_wake(control);
	return NULL;
}

int prefetcher_start(struct prefetcher *prefetcher, struct job *job, uint8_t stream,
		     struct error *error)
{
	*prefetcher = (struct prefetcher){
		.job = job,
		.feed = { .stream = stream, .is_live = true, .loops = job->settings.loop },
	};
	monitor_init(&prefetcher->monitor);
	return thread_start(prefetch, prefetcher, error);
}

const struct feed *prefetcher_feed(struct prefetcher *prefetcher)
{
	bool is_open;

	monitor_enter(&prefetcher->monitor);
	is_open = prefetcher->is_open;
	monitor_leave(&prefetcher->monitor);
	return is_open ? &prefetcher->feed : NULL;
}

void prefetcher_request(struct prefetcher *prefetcher, const struct settings *settings)
{
	monitor_enter(&prefetcher->monitor);
	if (prefetcher->next == BATCH_UNWANTED) {
		prefetcher->next = BATCH_WANTED;
		prefetcher->gof = settings->gof;
		prefetcher->rounds = feed_rounds(settings);
		monitor_notify(&prefetcher->monitor);
	}
	monitor_leave(&prefetcher->monitor);
}

const struct batch *prefetcher_take(struct prefetcher *prefetcher)
{
	const struct batch *batch = NULL;

	monitor_enter(&prefetcher->monitor);
	if (prefetcher->next == BATCH_READY) {
		batch = &prefetcher->batches[prefetcher->turn];
		prefetcher->turn ^= 1;
		prefetcher->next = BATCH_UNWANTED;
	}
	monitor_leave(&prefetcher->monitor);
	return batch;
}
