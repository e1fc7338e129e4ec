/* Learns the pace of a live job's work. */
#include "job/live/patience.h"

#include "base/timing.h"
#include "base/util.h"

double patience_limit(const struct patience *patience, double group_seconds)
{
	if (patience->slowest <= 0)
		return 0;
	return MAX(MAX(PATIENCE_LEAST, PATIENCE_GROUPS * group_seconds),
		   PATIENCE_FACTOR * patience->slowest);
}

double patience_lead(const struct patience *patience)
{
	return SENDER_LEAD + SENDER_LEAD_FACTOR * patience->slowest;
}

void patience_note_success(struct patience *patience, double work_seconds)
{
	patience->slowest = MAX(work_seconds, PATIENCE_FADING * patience->slowest);
	patience_forget_hangs(patience);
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
