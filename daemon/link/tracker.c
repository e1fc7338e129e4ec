/* Sorts a run's link frames into groups by its recovered clock. A group's deadline comes from its
 * own header, so no stray frame can cut it short. */
#include "link/tracker.h"

#include <math.h>
#include <string.h>

#include "base/timing.h"
#include "base/util.h"

/* Pictures that any frame may be ahead or behind, whatever the clock says. */
#define SLACK_PICTURES (2 * WM_MAX_FRAMES)

/* With so many groups open, the first is given up on. */
#define CROWD (TRACKER_MAX_OPEN - 8)

static double pictures_in(const struct tracker *tracker, double seconds)
{
	return seconds / (tracker->unit_seconds ?: UNKNOWN_GROUP_SECONDS / WM_MAX_FRAMES);
}

/* A sender that draws the same number again, or a file that is sent twice, starts with the very
 * first frame. Any other old frame after a pause is the rest of a group that was given up on. */
static bool starts_over(const struct tracker *tracker, const struct prefix *prefix, double time)
{
	const bool is_first = !prefix->picture && !prefix->index;

	if (time >= tracker->last_heard + TRACKER_FORGET)
		return is_first || tracker->has_ended;
	return is_first && tracker->has_ended && tracker->last_picture;
}

enum tracker_claim tracker_claim(const struct tracker *tracker, const struct prefix *prefix,
				 double time)
{
	const double silence = time - tracker->last_heard;
	const int32_t ahead = picture_distance(tracker->front, prefix->picture);

	if (!tracker->is_used || prefix->stream != tracker->stream ||
	    ahead > SLACK_PICTURES + pictures_in(tracker, TRACKER_FASTEST * silence) ||
	    -ahead > SLACK_PICTURES + pictures_in(tracker, tracker->latency + TRACKER_LATE))
		return CLAIM_NONE;
	if (!tracker->has_taken || picture_distance(tracker->next_picture, prefix->picture) >= 0)
		return CLAIM_TIMELY;
	return starts_over(tracker, prefix, time) ? CLAIM_NONE : CLAIM_LATE;
}

static struct assembly *detach(struct tracker *tracker, uint32_t index)
{
	struct assembly *group = tracker->open[index];

	memmove(tracker->open + index, tracker->open + index + 1,
		(--tracker->open_count - index) * sizeof(void *));
	tracker->memory -= assembly_memory(group);
	return group;
}

static struct assembly *find(const struct tracker *tracker, const struct prefix *prefix)
{
	for (uint32_t i = tracker->open_count; i--;)
		if (frame_same_group(&tracker->open[i]->prefix, prefix))
			return tracker->open[i];
	return NULL;
}

static struct assembly *open_group(struct tracker *tracker, const struct prefix *prefix,
				   double time)
{
	struct assembly *group = assembly_new(prefix, time);
	uint32_t place = tracker->open_count;

	if (!group)
		return NULL;
	for (; place &&
	       picture_distance(prefix->picture, tracker->open[place - 1]->prefix.picture) > 0;
	     place--)
		tracker->open[place] = tracker->open[place - 1];
	tracker->open[place] = group;
	tracker->open_count++;
	tracker->memory += assembly_memory(group);
	tracker->groups++;
	if (picture_distance(tracker->front, assembly_end(group)) > 0)
		tracker->front = assembly_end(group);
	return group;
}

static void add_notice(struct tracker *tracker, const struct prefix *prefix, double time)
{
	if (prefix_notice(prefix) != prefix_notice(&tracker->notice) ||
	    prefix->picture != tracker->notice.picture)
		tracker->notice_count = 0;
	if (!tracker->notice_count++)
		tracker->notice_heard = time;
	tracker->notice = *prefix;
}

/* One frame's word does not change a stream's pace. */
static void learn_pace(struct tracker *tracker, const struct assembly *group)
{
	if (!group->packed || (group->count < 2 && !assembly_is_whole(group) && tracker->gap > 0))
		return;
	tracker->unit_seconds = group->unit_seconds;
	tracker->group_seconds = group->prefix.pictures * group->unit_seconds;
	tracker->gap = tracker->group_seconds * MIN(group->frame_share, 1);
	tracker->latency = group->timing.latency;
}

static int add_to_group(struct tracker *tracker, const struct frame *frame, double time,
			struct arrival *scratch)
{
	const struct prefix *prefix = &frame->prefix;
	struct assembly *group = find(tracker, prefix);
	bool added;

	if (group ? assembly_has(group, prefix->index) : tracker->open_count == TRACKER_MAX_OPEN)
		return 0;
	group = group ?: open_group(tracker, prefix, time);
	if (!group)
		return -ENOMEM;
	tracker->memory -= assembly_memory(group);
	added = assembly_add(group, frame, time);
	assembly_read_header(group, scratch, assembly_is_whole(group));
	tracker->memory += assembly_memory(group);
	learn_pace(tracker, group);
	tracker->frames++;
	return added ? 1 : -ENOMEM;
}

int tracker_add(struct tracker *tracker, const struct frame *frame, double time,
		struct arrival *scratch)
{
	const struct prefix *prefix = &frame->prefix;

	if (!tracker->is_used)
		*tracker = (struct tracker){ .is_used = true,
					     .stream = prefix->stream,
					     .first_heard = time,
					     .front = prefix->picture };
	tracker->last_heard = time;
	tracker->last_fed = frame_is_notice(prefix) ? tracker->last_fed : time;
	if (tracker->has_taken && picture_distance(tracker->next_picture, prefix->picture) < 0)
		return 0;
	if (frame_is_notice(prefix)) {
		add_notice(tracker, prefix, time);
		return 1;
	}
	if (picture_distance(tracker->notice.picture, prefix->picture) >= 0)
		tracker->notice_count = 0;
	return add_to_group(tracker, frame, time, scratch);
}

static bool follows_on(const struct tracker *tracker, uint32_t picture)
{
	return picture == (tracker->has_taken ? tracker->next_picture : 0);
}

static double ready_time(const struct tracker *tracker, double work)
{
	const struct assembly *group = tracker->open[0];
	const struct group_times times = stream_clock_place(&tracker->clock, group, work);
	const double length = group->prefix.pictures * times.unit_seconds;
	double time = -INFINITY;

	if (tracker->open_count >= CROWD)
		return time;
	if (!assembly_is_whole(group) && tracker->open_count == 1 && !group->total)
		return MAX(times.deadline, group->last_heard + TRACKER_STALL);
	if (!assembly_is_whole(group))
		return times.deadline;
	/* A lone frame that claims to be a whole group waits to be contradicted. */
	if (group->count == 1 && tracker->open_count == 1 && tracker->clock.is_set)
		time = stream_clock_expect(&tracker->clock, group->prefix.picture);
	/* The group before it may still be on its way. */
	return follows_on(tracker, group->prefix.picture) ? time
							  : MAX(time, times.deadline - length);
}

enum notice tracker_notice(const struct tracker *tracker)
{
	if (tracker->has_ended && !tracker->open_count)
		return NOTICE_END;
	return tracker->notice_count > 1 ? prefix_notice(&tracker->notice) : NOTICE_NONE;
}

static double end_time(const struct tracker *tracker)
{
	if (!tracker->has_taken || tracker->has_ended || tracker_notice(tracker) != NOTICE_END)
		return INFINITY;
	return follows_on(tracker, tracker->notice.picture) ? -INFINITY
							    : tracker->notice_heard + TRACKER_STALL;
}

double tracker_deadline(const struct tracker *tracker, double work)
{
	return tracker->open_count ? ready_time(tracker, work) : end_time(tracker);
}

/* Of two groups that share a picture one is a stray, and it has fewer frames. */
static bool is_outweighed(const struct tracker *tracker)
{
	const struct assembly *first = tracker->open[0];

	if (tracker->has_taken &&
	    picture_distance(tracker->next_picture, first->prefix.picture) < 0)
		return true;
	for (uint32_t i = 1;
	     i < tracker->open_count &&
	     picture_distance(tracker->open[i]->prefix.picture, assembly_end(first)) > 0;
	     i++)
		if (tracker->open[i]->count > first->count)
			return true;
	return false;
}

static struct assembly *take_group(struct tracker *tracker, double work, struct arrival *scratch)
{
	struct assembly *group = detach(tracker, 0);

	assembly_read_header(group, scratch, true);
	group->times = stream_clock_place(&tracker->clock, group, work);
	group->times.is_steady = true;
	group->restart = !tracker->has_taken || group->times.jumps_back;
	stream_clock_learn(&tracker->clock, group);
	tracker->last_picture = group->prefix.picture;
	return group;
}

struct assembly *tracker_take(struct tracker *tracker, double time, double work,
			      struct arrival *scratch)
{
	struct assembly *group;
	double deadline;

	while ((deadline = tracker_deadline(tracker, work)) <= time && tracker->open_count &&
	       is_outweighed(tracker))
		assembly_free(detach(tracker, 0));
	if (deadline > time || (isinf(deadline) && deadline > 0))
		return NULL;
	if (tracker->open_count) {
		group = take_group(tracker, work, scratch);
	} else {
		group = assembly_new(&tracker->notice, tracker->notice_heard);
		tracker->has_ended = true;
		if (!group)
			return NULL;
		group->times.due = tracker->notice_heard + tracker->latency;
	}
	tracker->has_taken = true;
	tracker->has_ended = group->prefix.last;
	tracker->next_picture = assembly_end(group);
	return group;
}

bool tracker_is_credible(const struct tracker *tracker)
{
	const bool goes_on = tracker->groups > 1 ||
			     (tracker->notice_count && tracker->notice.picture == tracker->front);

	if (!tracker->frames)
		return false;
	return goes_on || (tracker->frames > 1 && tracker->unit_seconds <= TRACKER_SLOW);
}

/* A sender with several sources leaves each of them silent for most of a group. */
double tracker_expiry(const struct tracker *tracker)
{
	const double usual = MAX(MIN(tracker->group_seconds ?: INFINITY, UNKNOWN_GROUP_SECONDS),
				 TRACKER_GAPS * tracker->gap);

	return tracker->last_heard + MIN(TRACKER_PAUSE + usual, TRACKER_MAX_SILENCE);
}

void tracker_release(struct tracker *tracker)
{
	while (tracker->open_count)
		assembly_free(detach(tracker, 0));
	*tracker = (struct tracker){ .is_used = false };
}
