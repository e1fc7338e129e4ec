/* Bounds how far a receiver's decoder may fall behind its input. */
#include "job/live/backlog.h"

#include <string.h>

#include "base/timing.h"
#include "base/util.h"

#define READ_AHEAD_GROUPS 2

bool backlog_is_full(const struct backlog *backlog)
{
	return backlog->can_wait && backlog->count >= READ_AHEAD_GROUPS;
}

static struct assembly *remove_oldest(struct backlog *backlog)
{
	struct assembly *oldest = backlog->groups[0];

	memmove(backlog->groups, backlog->groups + 1, --backlog->count * sizeof(void *));
	backlog->size -= oldest->size;
	return oldest;
}

static bool has_room(const struct backlog *backlog, const struct assembly *group)
{
	if (!backlog->count || backlog->count == BACKLOG_MAX_GROUPS)
		return !backlog->count;
	return backlog->can_wait ||
	       (backlog->size + group->size <= BACKLOG_MAX_BYTES &&
		group->first_heard < backlog->groups[0]->last_heard + BACKLOG_MAX_SECONDS);
}

void backlog_add(struct backlog *backlog, struct assembly *group)
{
	while (!has_room(backlog, group)) {
		struct assembly *dropped = remove_oldest(backlog);

		(backlog->count ? backlog->groups[0] : group)->restart |= dropped->restart;
		assembly_free(dropped);
		backlog->overrun = true;
	}
	backlog->groups[backlog->count++] = group;
	backlog->size += group->size;
}

struct assembly *backlog_take(struct backlog *backlog, bool *overrun)
{
	if (!backlog->count)
		return NULL;
	*overrun = TAKE(backlog->overrun, false);
	backlog->is_lent = true;
	backlog->lent = backlog->groups[0]->prefix.picture;
	return remove_oldest(backlog);
}

void backlog_settle(struct backlog *backlog)
{
	backlog->is_lent = false;
}

struct outlook backlog_outlook(const struct backlog *backlog, uint32_t picture)
{
	const struct prefix *arriving = &backlog->arriving;
	struct outlook outlook = {
		.has_come = backlog->is_lent && !picture_distance(backlog->lent, picture),
		.arriving = picture_distance(arriving->picture, picture) ? 0 : arriving->pictures,
		.is_over = backlog->ended && !backlog->count && !backlog->is_lent,
	};

	for (uint32_t i = 0; i < backlog->count; i++)
		outlook.has_come |= !picture_distance(backlog->groups[i]->prefix.picture, picture);
	return outlook;
}
