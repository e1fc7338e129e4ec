/* Bounds how far a receiver's decoder may fall behind its input. */
#include "job/live/backlog.h"

#include <math.h>
#include <string.h>

#include "base/timing.h"
#include "base/util.h"

#define LEAST_READ_AHEAD 2 /* groups */

static double length_of(const struct assembly *group)
{
	return group->prefix.pictures * group->times.unit_seconds;
}

/* A live stream in a pipe keeps up to its latency here, and must not be held up for that. */
bool backlog_is_full(const struct backlog *backlog)
{
	const struct assembly *newest;

	if (!backlog->can_wait || backlog->count < LEAST_READ_AHEAD)
		return false;
	newest = backlog->groups[backlog->count - 1];
	return backlog->count == BACKLOG_MAX_GROUPS || backlog->memory > BACKLOG_MAX_BYTES / 2 ||
	       backlog->seconds > newest->times.due - newest->times.end + BACKLOG_READ_AHEAD;
}

static struct assembly *detach(struct backlog *backlog, uint32_t index)
{
	struct assembly *group = backlog->groups[index];

	memmove(backlog->groups + index, backlog->groups + index + 1,
		(--backlog->count - index) * sizeof(void *));
	backlog->memory -= assembly_memory(group);
	backlog->seconds = backlog->count ? backlog->seconds - length_of(group) : 0;
	return group;
}

static void hand_on_start(const struct assembly *from, struct assembly *to)
{
	to->restart |= from->restart;
	to->times.preempts |= from->times.preempts;
}

static void shed(struct backlog *backlog, struct assembly *heir)
{
	struct assembly *dropped = detach(backlog, 0);

	heir = backlog->count ? backlog->groups[0] : heir;
	if (heir)
		hand_on_start(dropped, heir);
	assembly_free(dropped);
	backlog->overrun = true;
}

bool backlog_shed(struct backlog *backlog)
{
	if (!backlog->count)
		return false;
	shed(backlog, NULL);
	return true;
}

void backlog_add(struct backlog *backlog, struct assembly *group)
{
	while (group->times.preempts && backlog->count &&
	       backlog->groups[backlog->count - 1]->times.due >= group->times.due)
		assembly_free(detach(backlog, backlog->count - 1));
	while (backlog->count == BACKLOG_MAX_GROUPS ||
	       (backlog->count && !backlog->can_wait &&
		backlog->memory + assembly_memory(group) > BACKLOG_MAX_BYTES))
		shed(backlog, group);
	backlog->groups[backlog->count++] = group;
	backlog->memory += assembly_memory(group);
	backlog->seconds += length_of(group);
}

static struct coming_group describe(const struct assembly *group)
{
	return (struct coming_group){ true, group->prefix.picture, group->times };
}

struct assembly *backlog_take(struct backlog *backlog, double time, bool *overrun)
{
	while (!backlog->can_wait && backlog->count > 1 &&
	       backlog->groups[0]->times.due < time - BACKLOG_MAX_LATE)
		shed(backlog, NULL);
	if (!backlog->count)
		return NULL;
	*overrun = TAKE(backlog->overrun, false);
	backlog->lent = describe(backlog->groups[0]);
	return detach(backlog, 0);
}

void backlog_settle(struct backlog *backlog)
{
	backlog->lent.is_known = false;
}

void backlog_clear(struct backlog *backlog)
{
	while (backlog->count)
		assembly_free(detach(backlog, backlog->count - 1));
	backlog->arriving.is_known = false;
}

struct outlook backlog_outlook(const struct backlog *backlog)
{
	const struct coming_group *lent = &backlog->lent;
	struct outlook outlook = {
		.next = backlog->count ? describe(backlog->groups[0]) : backlog->arriving,
		.cut_at = lent->is_known && lent->times.preempts ? lent->times.due : INFINITY,
		.is_over = backlog->ended && !backlog->count && !lent->is_known,
	};

	if (lent->is_known)
		outlook.next = *lent;
	for (uint32_t i = 0; i < backlog->count; i++)
		if (backlog->groups[i]->times.preempts)
			outlook.cut_at = MIN(outlook.cut_at, backlog->groups[i]->times.due);
	return outlook;
}
