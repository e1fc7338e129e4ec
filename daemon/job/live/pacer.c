/* Schedules a sender's link frames. */
#include "job/live/pacer.h"

#include <math.h>

#include "base/timing.h"
#include "base/util.h"

void pacer_begin(struct pacer *pacer, const struct load *load, double time)
{
	const double start = MAX(time, pacer->free_at);

	pacer->on_time = pacer->is_started ? MAX(pacer->on_time, start - PACER_MAX_LAG) : start;
	pacer->on_time += load->seconds;
	pacer->is_started = true;
	pacer->load = *load;
	pacer->load.seconds = MAX(pacer->on_time - start, PACER_HURRY * load->seconds);
	pacer->start = start;
	pacer->sent = 0;
	pacer->free_at = start + pacer->load.seconds;
}

double pacer_deadline(const struct pacer *pacer)
{
	const struct load *load = &pacer->load;

	if (pacer->sent == load->size)
		return INFINITY;
	return pacer->start + load->seconds * (double)pacer->sent / (double)load->size;
}

size_t pacer_take(struct pacer *pacer, double time, const uint8_t **frame)
{
	const double due = pacer_deadline(pacer);
	const size_t from = pacer->sent;
	struct frame parsed;

	if (time < due)
		return 0;
	/* A channel plugin's output may be anything. */
	if (!frame_next(pacer->load.frames, pacer->load.size, &pacer->sent, &parsed)) {
		pacer->sent = pacer->load.size;
		return 0;
	}
	pacer->start += MAX(time - due - PACER_MAX_BURST, 0);
	*frame = pacer->load.frames + from;
	return pacer->sent - from;
}
