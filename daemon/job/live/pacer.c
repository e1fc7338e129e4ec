/* Schedules a sender's link frames. */
#include "job/live/pacer.h"

#include <math.h>
#include <string.h>

#include "base/timing.h"
#include "base/util.h"

struct paced_load {
	TAILQ_ENTRY(paced_load) link;
	struct load load;
	size_t sent;
	size_t next_size; /* of the frame that is next, or 0 */
	uint32_t next_index;
	double not_before; /* for that frame, after a delay */
	uint8_t frames[];
};

void pacer_init(struct pacer *pacer)
{
	*pacer = (struct pacer){ .free_at = -INFINITY, .idle_at = -INFINITY };
	TAILQ_INIT(&pacer->loads);
}

void pacer_release(struct pacer *pacer)
{
	for (struct paced_load *paced = TAILQ_FIRST(&pacer->loads), *next; paced; paced = next) {
		next = TAILQ_NEXT(paced, link);
		free(paced);
	}
	free(pacer->spent);
	free(pacer->spare);
	pacer_init(pacer);
}

/* A channel plugin's output may be anything, and then the load ends there. */
static void find_next(struct paced_load *paced)
{
	size_t end = paced->sent;
	struct frame frame;

	if (frame_next(paced->frames, paced->load.size, &end, &frame))
		paced->next_index = frame.prefix.index;
	paced->next_size = end - paced->sent;
}

bool pacer_add(struct pacer *pacer, const struct load *load)
{
	struct paced_load *paced = realloc(pacer->spare, sizeof(*paced) + load->size);

	if (!paced)
		return false;
	pacer->spare = NULL;
	*paced = (struct paced_load){ .load = *load, .not_before = -INFINITY };
	paced->load.frames = load->size ? memcpy(paced->frames, load->frames, load->size) : NULL;
	find_next(paced);
	TAILQ_INSERT_TAIL(&pacer->loads, paced, link);
	pacer->idle_at = MAX(pacer->idle_at, load->start + load->seconds);
	pacer->counts.units_waiting += load->units;
	pacer->counts.bytes_waiting += load->size;
	return true;
}

static double scheduled(const struct paced_load *paced)
{
	const struct load *load = &paced->load;

	return load->start + load->seconds * MIN(paced->next_index * load->frame_share, 1);
}

static struct paced_load *earliest(const struct pacer *pacer, double *due)
{
	struct paced_load *paced, *best = NULL;
	bool turn_is_taken = false;

	*due = INFINITY;
	TAILQ_FOREACH (paced, &pacer->loads, link) {
		double own = MAX(scheduled(paced), paced->not_before);

		if (!paced->load.overlaps && TAKE(turn_is_taken, true))
			continue;
		if (!paced->load.overlaps)
			own = MAX(own, pacer->free_at);
		if (own < *due) {
			best = paced;
			*due = own;
		}
	}
	return best;
}

double pacer_deadline(const struct pacer *pacer)
{
	double due;

	earliest(pacer, &due);
	return due;
}

double pacer_step(const struct pacer *pacer)
{
	const struct paced_load *first = TAILQ_FIRST(&pacer->loads);
	const double gap = first ? first->load.seconds * first->load.frame_share : 0;

	if (!first || gap >= PACER_STEP_GAP)
		return 0;
	return fmin(fmin(PACER_STEP, PACER_STEP_FRAMES * gap),
		    PACER_STEP_SHARE * first->load.seconds);
}

static void retire(struct pacer *pacer, struct paced_load *paced)
{
	if (!paced->load.overlaps)
		pacer->free_at = paced->not_before;
	pacer->counts.units += paced->load.units;
	pacer->counts.units_waiting -= paced->load.units;
	pacer->counts.bytes_waiting -= paced->load.size;
	TAILQ_REMOVE(&pacer->loads, paced, link);
	pacer->spent = paced;
}

size_t pacer_take(struct pacer *pacer, double time, const uint8_t **frame)
{
	double due, was, gap;
	struct paced_load *paced = earliest(pacer, &due);
	size_t size;

	if (pacer->spent) {
		free(pacer->spare);
		pacer->spare = TAKE(pacer->spent, NULL);
	}
	if (!paced || time < due)
		return 0;
	was = scheduled(paced);
	size = paced->next_size;
	*frame = paced->frames + paced->sent;
	paced->sent += size;
	find_next(paced);
	gap = (paced->next_size ? scheduled(paced) : paced->load.start + paced->load.seconds) - was;
	paced->not_before = MAX(due, time - PACER_MAX_BURST) + PACER_HURRY * gap;
	if (!paced->next_size)
		retire(pacer, paced);
	return size;
}

double pacer_lag(const struct pacer *pacer, double time)
{
	const struct paced_load *first = TAILQ_FIRST(&pacer->loads);

	return first ? MAX(time - scheduled(first), 0) : 0;
}

bool pacer_is_behind(const struct pacer *pacer, double time)
{
	const struct paced_load *first = TAILQ_FIRST(&pacer->loads);

	return first && pacer_lag(pacer, time) >
				PACER_MAX_LAG + (first->load.overlaps ? first->load.seconds : 0);
}

void pacer_finish_by(struct pacer *pacer, double time, double deadline)
{
	const double left = pacer->idle_at + pacer_lag(pacer, time) - time;
	const double share = (deadline - time) / left;
	struct paced_load *paced;

	if (left <= deadline - time)
		return;
	TAILQ_FOREACH (paced, &pacer->loads, link) {
		paced->load.start = time + share * (paced->load.start - time);
		paced->load.seconds *= share;
		paced->not_before = -INFINITY;
	}
	pacer->free_at = -INFINITY;
	pacer->idle_at = deadline;
}
