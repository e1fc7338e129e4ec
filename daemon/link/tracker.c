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

static bool is_passed(const struct tracker *tracker, uint32_t picture)
{
	return tracker->has_taken && picture_distance(tracker->next_picture, picture) < 0;
}

static bool follows_on(const struct tracker *tracker, uint32_t picture)
{
	return picture == (tracker->has_taken ? tracker->next_picture : 0);
}

/* Whether an old frame may be the rest of a group in which the sender paused. */
static bool resumes(const struct tracker *tracker, const struct prefix *prefix)
{
	return picture_distance(tracker->unfinished, prefix->picture) >= 0;
}

/* Whether an old frame is of a sender that drew the same number again, or a file sent twice. */
static bool starts_over(const struct tracker *tracker, const struct prefix *prefix, double time)
{
	const bool is_first = !prefix->picture && !prefix->index;
	const bool has_left = tracker_notice(tracker) >= NOTICE_STOP;

	if (time >= tracker->last_heard + TRACKER_FORGET)
		return is_first || has_left || !resumes(tracker, prefix);
	return is_first && has_left && tracker->last_picture;
}

enum tracker_claim tracker_claim(const struct tracker *tracker, const struct prefix *prefix,
				 double time)
{
	const double silence = time - tracker->last_heard;
	const int32_t ahead = picture_distance(tracker->front, prefix->picture);
	const int32_t slack =
		SLACK_PICTURES + (prefix->overlaps ? LATENCY_MOST_OVERLAP * prefix->pictures : 0);

	if (!tracker->is_used || prefix->stream != tracker->stream ||
	    ahead > slack + pictures_in(tracker, TRACKER_FASTEST * silence) ||
	    -ahead > slack + pictures_in(tracker, tracker->latency + TRACKER_LATE))
		return CLAIM_NONE;
	if (!is_passed(tracker, prefix->picture))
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

/* Whether the group's one frame came too early for the clock, as this one does not. Their prefixes
 * agree, but the first is a stray, and its header and its time must not become the group's. */
static bool is_forestalled(const struct tracker *tracker, const struct assembly *group,
			   uint32_t index, double time)
{
	const struct stream_clock *clock = &tracker->clock;
	double earliest;

	if (group->count > 1 || !clock->is_set)
		return false;
	earliest = stream_clock_expect(clock, group->prefix.picture) - clock->timing.spread / 2 -
		   stream_clock_margin(clock);
	return group->start < earliest - TRACKER_REORDER &&
	       assembly_start_by(group, index, time) >= earliest;
}

/* The frame's open group, or NULL. A stray that holds its place goes. */
static struct assembly *find(struct tracker *tracker, const struct prefix *prefix, double time)
{
	for (uint32_t i = tracker->open_count; i--;) {
		if (!frame_same_group(&tracker->open[i]->prefix, prefix))
			continue;
		if (!is_forestalled(tracker, tracker->open[i], prefix->index, time))
			return tracker->open[i];
		assembly_free(detach(tracker, i));
	}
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

static enum notice kind_of(const struct prefix *notice)
{
	return notice->pictures ? prefix_notice(notice) : NOTICE_NONE;
}

/* A stop or an end may overtake the last notices of the stall before it. */
static void add_notice(struct tracker *tracker, const struct prefix *prefix, double time)
{
	const struct prefix last = TAKE(tracker->last_notice, *prefix);

	if (kind_of(prefix) != kind_of(&last) || prefix->picture != last.picture)
		return;
	tracker->notice_doubts = 0;
	if (prefix->picture == tracker->notice.picture &&
	    kind_of(prefix) <= kind_of(&tracker->notice))
		return;
	tracker->notice = *prefix;
	tracker->notice_heard = time;
}

static void doubt_notice(struct tracker *tracker, const struct assembly *group)
{
	if (picture_distance(tracker->notice.picture, assembly_end(group)) > 0 &&
	    ++tracker->notice_doubts > 1)
		tracker->notice = (struct prefix){ .pictures = 0 };
}

static void learn_pace(struct tracker *tracker, const struct assembly *group)
{
	if (!group->packed)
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
	struct assembly *group = find(tracker, prefix, time);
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
	/* One frame's word does not change a stream's pace. */
	if (group->count > 1 || !tracker->unit_seconds)
		learn_pace(tracker, group);
	doubt_notice(tracker, group);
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
	/* Older frames are no sign of life, or a new run's would keep this one from ending. */
	if (is_passed(tracker, prefix->picture) && !resumes(tracker, prefix))
		return 0;
	tracker->last_heard = time;
	tracker->last_fed = frame_is_notice(prefix) ? tracker->last_fed : time;
	if (is_passed(tracker, prefix->picture))
		return 0;
	if (!frame_is_notice(prefix))
		return add_to_group(tracker, frame, time, scratch);
	add_notice(tracker, prefix, time);
	return 1;
}

static bool share_a_picture(const struct assembly *first, const struct assembly *later)
{
	return picture_distance(later->prefix.picture, assembly_end(first)) > 0;
}

/* A header that has not been read gives no rate, and agrees with any. */
static bool rates_differ(double a, double b)
{
	return a > 0 && b > 0 && a != b;
}

/* Whether a later group bears this one out. */
static bool is_continued(const struct tracker *tracker, uint32_t index)
{
	const struct assembly *group = tracker->open[index];

	for (uint32_t i = index + 1; i < tracker->open_count; i++)
		if (!share_a_picture(group, tracker->open[i]) &&
		    !rates_differ(group->unit_seconds, tracker->open[i]->unit_seconds))
			return true;
	return false;
}

/* The evidence for a group: its frames, and half of one if it is like the rest of the stream. */
static double weight(const struct tracker *tracker, uint32_t index)
{
	const struct assembly *group = tracker->open[index];
	const struct stream_clock *clock = &tracker->clock;
	const bool is_alike = clock->is_set ? group->unit_seconds == clock->unit_seconds &&
						      group->prefix.pictures == clock->count
					    : is_continued(tracker, index);

	return group->count + (is_alike ? 0.5 : 0);
}

/* Of two groups that share a picture one is a stray. So is a lone frame whose rate is neither that
 * of the groups before it nor that of those after. */
static bool is_outweighed(const struct tracker *tracker)
{
	const struct assembly *first = tracker->open[0];
	const double own = weight(tracker, 0);
	const bool is_odd = first->count == 1 && !is_continued(tracker, 0) &&
			    first->unit_seconds != tracker->clock.unit_seconds;

	for (uint32_t i = 1; i < tracker->open_count; i++)
		if ((is_odd || share_a_picture(first, tracker->open[i])) &&
		    weight(tracker, i) > own)
			return true;
	return false;
}

/* Whether the first group can go at once, before its header, which may say anything, holds up the
 * rest. */
static bool is_refuted(const struct tracker *tracker)
{
	const struct assembly *first = tracker->open[0];
	const bool is_disowned =
		kind_of(&tracker->notice) && !tracker->notice_doubts &&
		picture_distance(tracker->notice.picture, first->prefix.picture) > 0;

	return is_passed(tracker, first->prefix.picture) ||
	       (first->count == 1 && (is_disowned || is_outweighed(tracker)));
}

/* A lone frame waits to be contradicted by what the sender really has at that picture. */
static double belief_time(const struct tracker *tracker)
{
	const struct stream_clock *clock = &tracker->clock;
	const struct assembly *group = tracker->open[0];
	const uint32_t picture = group->prefix.picture;

	if (group->count > 1 || is_continued(tracker, 0))
		return -INFINITY;
	if (!clock->is_set)
		return tracker->open[tracker->open_count - 1]->first_heard + TRACKER_STALL;
	if (follows_on(tracker, picture))
		return stream_clock_expect(clock, picture);
	return MAX(stream_clock_expect(clock, picture) + stream_clock_margin(clock) / 2,
		   group->first_heard + TRACKER_STALL);
}

/* A receiver that joins at a group's very end has no header for it, but may have the next one's. */
static double borrowed_deadline(const struct tracker *tracker, double work)
{
	const struct assembly *first = tracker->open[0];

	for (uint32_t i = 1; !first->packed && !tracker->clock.is_set && i < tracker->open_count;
	     i++) {
		const struct assembly *later = tracker->open[i];

		if (later->packed)
			return stream_clock_place(&tracker->clock, later, work).deadline -
			       picture_distance(first->prefix.picture, later->prefix.picture) *
				       later->unit_seconds;
	}
	return INFINITY;
}

/* When the first group has all that it is going to get. */
static double closing_time(const struct tracker *tracker, double work)
{
	const struct assembly *group = tracker->open[0];
	const struct group_times times = stream_clock_place(&tracker->clock, group, work);

	if (!assembly_is_whole(group) && tracker->open_count == 1 && !group->total)
		return MAX(times.deadline, group->last_heard + TRACKER_STALL);
	if (!assembly_is_whole(group))
		return MIN(times.deadline, borrowed_deadline(tracker, work));
	/* The group before it may still be on its way. */
	return follows_on(tracker, group->prefix.picture)
		       ? -INFINITY
		       : times.deadline - group->prefix.pictures * times.unit_seconds;
}

static bool is_over(const struct tracker *tracker)
{
	return tracker->has_ended && !tracker->open_count;
}

enum notice tracker_notice(const struct tracker *tracker)
{
	const enum notice notice = kind_of(&tracker->notice);

	if (is_over(tracker))
		return NOTICE_END;
	/* A stop is the sender's last word, so a stray that follows it must not undo it. */
	return notice == NOTICE_STOP || !is_passed(tracker, tracker->notice.picture) ? notice
										     : NOTICE_NONE;
}

/* A doubled stray looks like a notice, until the group that it denies comes. */
double tracker_notice_time(const struct tracker *tracker)
{
	const struct stream_clock *clock = &tracker->clock;
	const uint32_t picture = tracker->notice.picture;
	double time = tracker->notice_heard;

	if (is_over(tracker))
		return -INFINITY;
	if (!clock->is_set)
		return tracker_expiry(tracker);
	if (!follows_on(tracker, picture))
		time += MAX(TRACKER_STALL, TRACKER_GAPS * tracker->gap);
	time = MAX(time, stream_clock_expect(clock, picture) + stream_clock_margin(clock));
	return MIN(time, tracker_expiry(tracker));
}

double tracker_deadline(const struct tracker *tracker, double work)
{
	if (tracker->open_count >= CROWD || (tracker->open_count && is_refuted(tracker)))
		return -INFINITY;
	if (tracker->open_count)
		return MAX(closing_time(tracker, work), belief_time(tracker));
	if (!tracker->has_taken || tracker->has_ended || tracker_notice(tracker) != NOTICE_END)
		return INFINITY;
	return tracker_notice_time(tracker);
}

static struct assembly *take_group(struct tracker *tracker, double work, struct arrival *scratch)
{
	struct assembly *group = detach(tracker, 0);

	assembly_read_header(group, scratch, true);
	group->times = stream_clock_place(&tracker->clock, group, work);
	group->times.is_steady = true;
	group->restart = !tracker->has_taken || group->times.jumps_back;
	group->times.preempts = !tracker->clock.is_set;
	stream_clock_learn(&tracker->clock, group);
	learn_pace(tracker, group);
	tracker->last_picture = group->prefix.picture;
	return group;
}

struct assembly *tracker_take(struct tracker *tracker, double time, double work,
			      struct arrival *scratch)
{
	struct assembly *group;
	double deadline;

	while ((deadline = tracker_deadline(tracker, work)) <= time && tracker->open_count &&
	       (is_refuted(tracker) || is_outweighed(tracker)))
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
	if (group->total || !tracker->has_taken)
		tracker->unfinished = group->total ? assembly_end(group) : group->prefix.picture;
	tracker->has_taken = true;
	tracker->has_ended = group->prefix.last;
	tracker->next_picture = assembly_end(group);
	return group;
}

bool tracker_is_credible(const struct tracker *tracker)
{
	const bool is_announced =
		kind_of(&tracker->last_notice) && tracker->last_notice.picture == tracker->front;
	const bool goes_on =
		tracker->groups > 1 || tracker->last_fed > tracker->first_heard + TRACKER_PAUSE;

	if (tracker->frames > 1)
		return is_announced || goes_on || tracker->unit_seconds <= TRACKER_SLOW;
	return tracker->frames && is_announced;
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
