/* Runs a sender's latency plan and pacer with no time taken for coding. */
#include "job/io/mixer.h"

#include <math.h>

#include "link/assembler.h"

/* Ratios that differ by less than this differ only by rounding. */
#define ROUNDING 1e-6

/* How many groups of the fastest source are on the link at once. */
static double count_mixed(const struct settings *settings, const struct feed *feed)
{
	const struct unit_lengths lengths = feed_unit_lengths(feed);
	const struct latency_plan plan = latency_plan(settings, &lengths, 0);
	double shortest = lengths.longest;

	if (!plan.overlaps)
		return 1;
	for (uint32_t i = 0; i < feed->count; i++)
		shortest = MIN(shortest, feed->inputs[i].source->content.unit_seconds);
	return ceil(ceil(plan.spread / plan.length - ROUNDING) * plan.length /
			    (settings->gof * shortest) -
		    ROUNDING);
}

int mixer_fit(struct settings *settings, const struct feed *feed, const struct job *job,
	      struct error *error)
{
	const struct unit_lengths lengths = feed_unit_lengths(feed);
	const int r = latency_fit(settings, &lengths, error);
	const uint32_t timely = settings->gof;
	double mixed;

	if (r < 0)
		return r;
	feed_fit_gof(feed, job, &settings->gof);
	if (settings->gof < timely)
		settings->longest_gof = settings->gof;
	mixed = count_mixed(settings, feed);
	if (mixed <= ASSEMBLER_CROWD)
		return 0;
	return fail(error, ERROR_OPTION,
		    "a latency of %g s would mix %.0f groups of one source, and a decoder takes "
		    "%d; lower it%s",
		    settings->latency, mixed, ASSEMBLER_CROWD,
		    feed_rounds(settings) > 1 ? " or --window" : "");
}

/* As for a sender, a rate at which the latency cannot be kept does not end the job. */
struct latency_plan mixer_plan(struct settings *settings, const struct feed *feed)
{
	const struct unit_lengths lengths = feed_unit_lengths(feed);
	struct error ignored;

	latency_fit(settings, &lengths, &ignored);
	return latency_plan(settings, &lengths, 0);
}

void mixer_init(struct mixer *mixer)
{
	*mixer = (struct mixer){ .horizon = -INFINITY };
	pacer_init(&mixer->pacer);
}

int mixer_add(struct mixer *mixer, const struct batch *batch, const struct coded *coded,
	      struct error *error)
{
	const uint8_t *frames = coded->frames.data;

	if (claim_set(&mixer->claim, mixer->pacer.counts.bytes_waiting + coded->size, error) < 0)
		return error->code;
	for (uint32_t i = 0; i < batch->count; frames += coded->tasks[i++].result.bytes) {
		const struct load load = latency_load(&batch->groups[i], &coded->tasks[i], frames);

		if (!pacer_add(&mixer->pacer, &load))
			return fail_memory(error);
		mixer->horizon = load.overlaps ? load.start : INFINITY;
	}
	return 0;
}

void mixer_end(struct mixer *mixer)
{
	mixer->horizon = INFINITY;
}

size_t mixer_take(struct mixer *mixer, const uint8_t **frame)
{
	const double due = pacer_deadline(&mixer->pacer);

	return due < mixer->horizon ? pacer_take(&mixer->pacer, due, frame) : 0;
}
