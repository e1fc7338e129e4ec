/* Packs real groups, and drives a sorter as the intake does. */
#include "tests/unit/assembler/scenario.h"

#include <string.h>

#include "base/text.h"
#include "base/timing.h"

#define HEADER_SIZE 40
#define MAX_FRAMES  64
#define AFTERWARDS  1000 /* seconds */

struct scenario scene;

bool scene_reset(bool stamped)
{
	scene.stamped = stamped;
	scene.began = 0;
	scene.event_count = scene.taken_count = scene.receptions = 0;
	return true;
}

static struct event *add_event(double time, const struct prefix *prefix)
{
	if (scene.event_count == MAX_EVENTS)
		cr_assert_fail("too many events");
	scene.events[scene.event_count] = (struct event){ .time = time, .prefix = *prefix };
	return &scene.events[scene.event_count++];
}

static void schedule_group(const struct sender *sender, uint32_t group)
{
	static struct group_header header = { .frame_size = FRAME_SIZE, .schedule.count = 1 };
	static uint8_t coded[MAX_FRAMES * FRAME_SIZE], frames[sizeof(coded)];
	const double length = sender->gof * sender->period, spread = sender->spread ?: length;
	const struct prefix prefix = { .stream = sender->stream,
				       .picture = (sender->picture + group * sender->gof) &
						  PICTURE_MASK,
				       .pictures = sender->gof,
				       .overlaps = spread > length,
				       .last = sender->ends && group + 1 == sender->groups };
	uint8_t packed[HEADER_SIZE];
	struct framing framing;
	struct frame frame;

	header.format = test_format(16, 16, 1, 8);
	header.format.rate_den = lround(sender->period / PERIOD);
	header.format.rate_num = 25;
	header.bytes = sender->frames * FRAME_SIZE;
	header.timing = (struct group_timing){
		scene.stamped, stamp_of(sender->epoch + sender->start + group * length),
		sender->latency ?: length + spread + LATENCY_MARGIN, length, spread
	};
	if (!framing_choose(&framing, FRAME_SIZE, HEADER_SIZE, header.bytes,
			    &(struct hazard){ .code_rate = 1, .loss = true }))
		cr_assert_fail("no framing");
	header_pack(&header, packed, HEADER_SIZE);
	framing_write(&framing, &prefix, packed, coded, frames);
	for (size_t offset = 0; frame_next(frames, framing.bytes, &offset, &frame);) {
		const double own = group * length + spread * frame.prefix.index / sender->frames;

		memcpy(add_event(sender->start + own * (1 + sender->drift), &frame.prefix)->body,
		       frame.body, frame.prefix.length);
	}
}

struct event *schedule(struct sender sender)
{
	struct event *first = scene.events + scene.event_count;

	sender.period = sender.period ?: PERIOD;
	for (uint32_t group = 0; group < sender.groups; group++)
		schedule_group(&sender, group);
	return first;
}

void announce(enum notice notice, uint8_t stream, uint32_t picture, double time, int repeats)
{
	const struct prefix prefix = prefix_of_notice(notice, stream, 0, picture);

	for (int i = 0; i < repeats; i++)
		add_event(time + SENDER_END_SECONDS * i / repeats, &prefix);
}

void lose(struct event *event)
{
	event->time = INFINITY;
}

void repeat(const struct event *event, double time)
{
	memcpy(add_event(time, &event->prefix)->body, event->body, sizeof(event->body));
}

void pause_at(double time, double seconds)
{
	for (struct event *event = scene.events; event < scene.events + scene.event_count; event++)
		event->time += event->time >= time ? seconds : 0;
}

void outage_at(double time, double seconds)
{
	for (struct event *event = scene.events; event < scene.events + scene.event_count; event++)
		if (event->time >= time && event->time < time + seconds)
			lose(event);
}

static int by_time(const void *a, const void *b)
{
	const double x = ((const struct event *)a)->time, y = ((const struct event *)b)->time;

	return (x > y) - (x < y);
}

static void drain(struct sorter *sorter, double time)
{
	for (struct assembly *group; (group = sorter_take(sorter, time)); assembly_free(group))
		scene.taken[scene.taken_count++] =
			(struct taken){ time,		group->prefix,	    group->count,
					group->restart, group->joined_late, group->times };
	if (isfinite(time) && !(sorter_deadline(sorter) > time))
		cr_assert_fail("it would spin at %g", time);
}

/* Wakes when the sorter asks to, and looks just before that to see that it missed nothing. */
static void advance(struct sorter *sorter, double from, double until)
{
	while (from < until) {
		const double time = MIN(sorter_deadline(sorter), until);
		const double before = MAX(from, time - 1e-6);

		if (before < time && sorter_take(sorter, before))
			cr_assert_fail("a group was ready before %g", time);
		drain(sorter, time);
		from = time;
	}
}

static void run(bool has_datagrams)
{
	static struct sorter sorter;
	double time = scene.began;

	sorter_start(&sorter, has_datagrams, MAX_MEMORY, time);
	sorter_set_work(&sorter, WORK);
	qsort(scene.events, scene.event_count, sizeof(*scene.events), by_time);
	for (struct event *event = scene.events; event < scene.events + scene.event_count;
	     event++) {
		if (event->time < scene.began || isinf(event->time))
			continue;
		advance(&sorter, time, event->time);
		time = event->time;
		scene.receptions |= 1u << sorter_reception(&sorter, time);
		/* One frame may bring a header and a long bitmap with it. */
		if (!sorter_add(&sorter, &(struct frame){ event->prefix, event->body }, time) ||
		    sorter_memory(&sorter) > MAX_MEMORY + (64 << 10))
			cr_assert_fail("it holds %zu bytes", sorter_memory(&sorter));
		drain(&sorter, time);
		scene.receptions |= 1u << sorter_reception(&sorter, time);
	}
	advance(&sorter, time, time + AFTERWARDS);
	if (!has_datagrams)
		drain(&sorter, INFINITY);
	scene.reception = sorter_reception(&sorter, time + AFTERWARDS);
	cr_assert_eq(sorter_memory(&sorter), 0);
	sorter_release(&sorter);
}

void run_datagrams(void)
{
	run(true);
}

void run_bytes(void)
{
	run(false);
}

const char *taken_text(void)
{
	static char text[1024];

	text[0] = '\0';
	for (const struct taken *t = scene.taken; t < scene.taken + scene.taken_count; t++) {
		text_append(text, sizeof(text), "%s", t == scene.taken ? "" : " ");
		if (t->restart)
			text_append(text, sizeof(text), "%u:", t->prefix.stream);
		text_append(text, sizeof(text), "%u/%u", t->prefix.picture, t->count);
	}
	return text;
}

void assert_taken(const char *expected)
{
	cr_assert_str_eq(taken_text(), expected, "%s, and not %s", taken_text(), expected);
}

void assert_whole(size_t from, struct sender sender)
{
	bool is_whole = scene.taken_count == from + sender.groups;

	for (uint32_t i = 0; is_whole && i < sender.groups; i++) {
		const struct taken *t = &scene.taken[from + i];

		is_whole =
			t->prefix.stream == sender.stream && t->count == sender.frames &&
			t->prefix.picture == ((sender.picture + i * sender.gof) & PICTURE_MASK) &&
			t->restart == !i && !t->joined_late;
	}
	cr_assert(is_whole, "stamped %d, %u frames a group: %s", scene.stamped, sender.frames,
		  is_whole ? "" : taken_text());
}
