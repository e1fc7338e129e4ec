/* Follows a need for memory up at once, and down after a while. */
#include "base/peak.h"

#include "base/timing.h"
#include "base/util.h"

/* Less than both of these is not worth giving back: so many bytes, and one part in so many. */
#define SPARE_BYTES (1u << 20)
#define SPARE_PARTS 4

void peak_note(struct peak *peak, uint64_t held, uint64_t needed, double time)
{
	if (needed >= held || held - needed < MAX(SPARE_BYTES, held / SPARE_PARTS))
		*peak = (struct peak){ .needed_at = time };
	else
		peak->most = MAX(peak->most, needed);
}

uint64_t peak_follow(struct peak *peak, uint64_t held, uint64_t needed, double time)
{
	peak_note(peak, held, needed, time);
	if (time < peak->needed_at + MEMORY_LINGER)
		return MAX(held, needed);
	peak->needed_at = time;
	return TAKE(peak->most, 0);
}
