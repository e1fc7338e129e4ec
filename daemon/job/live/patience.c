/* Learns the pace of a live job's work. */
#include "job/live/patience.h"

#include "base/timing.h"
#include "base/util.h"

static double size_of(const struct work *work)
{
	return 1 + (double)work->unit_bytes +
	       PATIENCE_CODED * (double)MIN(work->coded_bytes, work->unit_bytes);
}

static double longest_guess(const struct work *work)
{
	return MIN(watchdog_size_limit(work->unit_bytes), PATIENCE_MOST);
}

/* What the work may need beyond `usual`, by its size and its pipeline's record. */
static double guess(const struct patience *patience, const struct work *work, double usual,
		    double time)
{
	double limit = MAX(usual, PATIENCE_FACTOR * patience->rate * size_of(work));

	if (work->pipeline != patience->proven)
		limit = MAX(PATIENCE_UNTRIED * limit,
			    PATIENCE_UNTRIED_PER_BYTE * (double)work->unit_bytes);
	if (work->pipeline == patience->suspect && time >= patience->longer_from)
		limit = MAX(limit, patience->longer);
	return MIN(limit, longest_guess(work));
}

struct time_limits patience_limits(const struct patience *patience, const struct work *work,
				   double time)
{
	const double least = MAX(PATIENCE_LEAST, PATIENCE_GROUPS * work->seconds);
	const double usual = MAX(least, PATIENCE_FACTOR * patience->costliest);
	const double asleep = MAX(least, PATIENCE_FACTOR * patience->slowest);
	const double first = watchdog_size_limit(work->unit_bytes);

	if (patience->slowest <= 0)
		return (struct time_limits){ first, first };
	return (struct time_limits){ MAX(MAX(usual, asleep), guess(patience, work, usual, time)),
				     asleep };
}

void patience_note_success(struct patience *patience, const struct work *work, double seconds,
			   double cpu)
{
	patience->slowest = MAX(seconds, PATIENCE_FADING * patience->slowest);
	patience->costliest = MAX(cpu, PATIENCE_FADING * patience->costliest);
	patience->rate = MAX(cpu / size_of(work), PATIENCE_FADING * patience->rate);
	patience->proven = work->pipeline;
	if (work->pipeline == patience->suspect)
		patience->longer = patience->longer_from = 0;
	patience_forget_hangs(patience);
}

void patience_note_overrun(struct patience *patience, const struct work *work, double limit,
			   double time)
{
	/* A short try that began during a respite says nothing new. */
	if (work->pipeline == patience->suspect && patience->longer_from &&
	    limit < longest_guess(work))
		return;
	patience->suspect = work->pipeline;
	patience->longer = PATIENCE_GROWTH * limit;
	/* It almost surely spins. Long tries would keep the job from seeing the stream mend. */
	patience->longer_from = limit >= longest_guess(work) ? time + PATIENCE_RESPITE * limit : 0;
}

void patience_note_hang(struct patience *patience, double time)
{
	patience->hangs++;
	patience->hung_at = time;
}

void patience_forget_hangs(struct patience *patience)
{
	patience->hangs = 0;
}

bool patience_passes_over(const struct patience *patience, double time)
{
	return patience->hangs >= PATIENCE_HANGS && time < patience->hung_at;
}
