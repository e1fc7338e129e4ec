/* Decides at once for each picture, so that a live source is not delayed. */
#include "av/cadence.h"

#include <math.h>
#include <stdlib.h>

/* Of a period. At a half, pictures that jitter about the middle between two slots would be dropped
 * and repeated by turns. At 25 frames a second this is 24 ms. */
#define TOLERANCE 0.6

/* Matroska rounds to milliseconds, and then the slot's time is the truer one. */
#define ROUNDING (SOUND_SECOND / 1000)

void cadence_init(struct cadence *cadence, uint32_t rate_num, uint32_t rate_den, int64_t time,
		  int64_t slots_before)
{
	*cadence =
		(struct cadence){ (double)SOUND_SECOND * rate_den / rate_num, time, -slots_before };
}

static int64_t time_of(const struct cadence *cadence, int64_t slot)
{
	return cadence->origin + llround((double)slot * cadence->period);
}

int64_t cadence_start(const struct cadence *cadence)
{
	return time_of(cadence, cadence->slot);
}

int64_t cadence_end(const struct cadence *cadence)
{
	return time_of(cadence, cadence->slot + 1);
}

enum cadence_verdict cadence_judge(const struct cadence *cadence, int64_t time)
{
	const double early = (double)(time - cadence_start(cadence)) / cadence->period;

	if (early > TOLERANCE)
		return CADENCE_REPEAT;
	return early < -TOLERANCE ? CADENCE_DROP : CADENCE_TAKE;
}

int64_t cadence_offset(const struct cadence *cadence, int64_t time)
{
	const int64_t offset = time - cadence_start(cadence);

	return llabs(offset) <= ROUNDING || llabs(offset) > SOUND_MAX_OFFSET ? 0 : offset;
}
