/* The feed, with made-up sources whose unit is one byte: its own number. */
#include "job/io/feed.h"

#include "tests/unit/job/rig.h"

static struct counter {
	struct source source;
	uint32_t length, position;
	bool is_pipe;

	/* From this unit on, unless it is 0, the content is `later`. */
	uint32_t change;
	struct content later;
} counters[2];

static struct feed feed;
static struct batch batch;
static struct error error;

static int read_units(struct source *source, void *units, uint32_t count, struct content *content,
		      UNUSED struct error *unused)
{
	struct counter *counter = (struct counter *)source;

	count = MIN(count, counter->length - counter->position);
	if (counter->position < counter->change)
		count = MIN(count, counter->change - counter->position);
	for (uint32_t i = 0; i < count; i++)
		((uint8_t *)units)[i] = counter->position++;
	*content = source->content;
	return (int)count;
}

static int next_unit(struct source *source, UNUSED struct error *unused)
{
	struct counter *counter = (struct counter *)source;
	const bool has_changed = counter->change && counter->position >= counter->change;

	source->content = has_changed ? counter->later : source->first;
	return counter->position < counter->length;
}

static int go_to_start(struct source *source, UNUSED struct error *unused)
{
	((struct counter *)source)->position = 0;
	return 0;
}

static double progress(const struct source *source)
{
	const struct counter *counter = (const struct counter *)source;

	return counter->is_pipe ? -1 : (double)counter->position / MAX(counter->length, 1);
}

static const char *warning(UNUSED struct source *source)
{
	return NULL;
}

static void add(uint32_t length, double seconds, double weight, bool is_pipe)
{
	static const struct source_ops ops = { next_unit, read_units, go_to_start, progress,
					       warning };
	/* The format only gets it past content_check(), which knows no other type. */
	const struct content content = { .unit_seconds = seconds,
					 .unit_weight = weight,
					 .unit_size = 1,
					 .format = test_format(16, 16, 1, 8) };

	counters[feed.count] = (struct counter){ .source = { &ops, "counter", content, content },
						 .length = length,
						 .is_pipe = is_pipe,
						 .later = content };
	feed_add(&feed, &counters[feed.count].source);
}

static void release(void)
{
	shared_release(&batch.units);
	buffer_release(&batch.memory);
	buffer_release(&feed.changes);
}

TestSuite(feed, .fini = release, .timeout = 60);

Test(feed, gives_every_unit_once_in_time_order_and_shares_the_link_by_weight)
{
	double start = 0, airtime[2] = { 0 }, seconds = 0;
	uint32_t next[2] = { 0 };

	/* 6 s at a weight of 100 a second, and 2.64 s at 300. */
	add(60, 0.1, 10, false);
	add(110, 0.024, 7.2, false);
	while (feed_read(&feed, 8, 1, &batch, &error) > 0) {
		seconds += batch.seconds;
		for (const struct batch_group *g = batch.groups; g < batch.groups + batch.count;
		     g++) {
			const struct prefix *prefix = &g->task.prefix;
			const uint32_t s = prefix->source;
			const double time = next[s] * counters[s].source.content.unit_seconds;

			cr_assert(prefix->picture == next[s] && time > start - 1e-9);
			for (uint32_t i = 0; i < prefix->pictures; i++)
				cr_assert_eq(batch.units.data[g->task.offset + i], next[s]++);
			cr_assert_eq(prefix->last, next[s] == counters[s].length);
			start = time;
			airtime[s] += g->airtime;
		}
	}
	cr_assert(next[0] == 60 && next[1] == 110 && batch.units_read == 170);
	assert_same(seconds, 6);
	assert_same(airtime[1], 2.64 * 3 / 4);
}

Test(feed, follows_a_change_of_pace_in_its_order_and_in_its_shares)
{
	double start = 0, airtime[2] = { 0 };

	/* 6 s at a weight of 100 a second. Beside it 1 s at 100, and then 2 s at 300. */
	add(60, 0.1, 10, false);
	add(110, 0.1, 10, false);
	counters[1].change = 10;
	counters[1].later.unit_seconds = 0.02;
	counters[1].later.unit_weight = 6;
	while (feed_read(&feed, 8, 1, &batch, &error) > 0) {
		for (const struct batch_group *g = batch.groups; g < batch.groups + batch.count;
		     g++) {
			const struct prefix *prefix = &g->task.prefix;
			const bool is_later = prefix->source && prefix->picture >= 10;
			const double time = is_later ? 1 + (prefix->picture - 10) * 0.02
						     : prefix->picture * 0.1;

			cr_assert_gt(time, start - 1e-9);
			cr_assert_eq(prefix->last, prefix->picture + prefix->pictures ==
							   counters[prefix->source].length);
			start = time;
			airtime[prefix->source] += g->airtime;
		}
	}
	assert_same(airtime[0], 0.5 + 2 * 0.25 + 3);
	assert_same(airtime[1], 0.5 + 2 * 0.75);
	cr_assert_eq(feed.change_count, 0);
}

Test(feed, shortens_the_groups_of_pictures_that_grow_past_the_limit)
{
	add(100, 0.04, 1, false);
	counters[0].change = 32;
	counters[0].later.format = test_format(8192, 8192, 1, 8);
	cr_assert_eq(feed_read(&feed, 32, 3, &batch, &error), 1 + 4);
	cr_assert_eq(batch.groups[1].task.prefix.pictures, 16);
	cr_assert_eq(told_count("notice"), 1);
}

Test(feed, makes_a_round_as_long_as_a_group_of_the_slowest_source)
{
	add(200, 0.025, 1, false);
	add(32, 0.1, 1, false);
	cr_assert_eq(feed_read(&feed, 4, 2, &batch, &error), 2 * (4 + 1));
	cr_assert(batch.groups[4].round == 0 && batch.groups[5].round == 1);
	assert_same(batch.seconds, 0.8);
	assert_same(batch.progress, 32.0 / 200);
}

Test(feed, waits_on_a_pipe_to_learn_of_its_end)
{
	add(8, 0.024, 1, true);
	cr_assert(feed.has_pipe && feed_read(&feed, 8, 1, &batch, &error) == 1);
	cr_assert(batch.groups[0].task.prefix.last && batch.progress < 0);
	cr_assert_eq(feed_read(&feed, 8, 1, &batch, &error), 0);
}

Test(feed, refuses_a_source_with_no_units)
{
	add(0, 0.024, 1, false);
	cr_assert_eq(feed_read(&feed, 4, 1, &batch, &error), ERROR_INPUT);
}
