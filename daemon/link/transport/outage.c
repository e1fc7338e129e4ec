/* The rule for an outage's start and end. */
#include "link/transport/outage.h"

#include "base/timing.h"
#include "base/util.h"

static enum outage_change note_failure(struct outage *outage, bool is_local, double time)
{
	if (!TAKE(outage->is_failing, true))
		outage->first = time;
	outage->last = time;
	outage->quiet_at =
		MAX(outage->quiet_at, time + (is_local ? OUTAGE_LOST_QUIET : OUTAGE_REFUSED_QUIET));
	if (outage->is_told || time - outage->first < (is_local ? OUTAGE_LOST : OUTAGE_REFUSED))
		return OUTAGE_SAME;
	outage->is_told = true;
	return OUTAGE_BEGAN;
}

enum outage_change outage_step(struct outage *outage, const struct send_evidence *evidence,
			       double time)
{
	if (evidence->lost || evidence->refused)
		return note_failure(outage, evidence->lost, time);
	if (!evidence->went || time < outage->quiet_at)
		return OUTAGE_SAME;
	outage->is_failing = false;
	return TAKE(outage->is_told, false) ? OUTAGE_ENDED : OUTAGE_SAME;
}
