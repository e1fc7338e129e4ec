/* The output queue, with a sink that writes only when the test lets it. Every deadline is either
 * past or infinite, so nothing depends on the time. */
#include "job/live/output-queue.h"

#include <sched.h>
#include <semaphore.h>

#include "tests/unit/job/rig.h"

#define UNWRITABLE UINT32_MAX

static struct control control;
static struct output_queue queue; /* lasts as long as the process, like its thread */
static sem_t may_write, has_written;
static uint32_t written[256], written_count;

static int write_unit(UNUSED struct sink *sink, struct unit unit, struct error *error)
{
	const uint32_t *value = unit.data;

	sem_wait(&may_write);
	if (*value == UNWRITABLE)
		return fail(error, ERROR_IO, "the reader has gone");
	written[written_count++] = *value;
	return sem_post(&has_written);
}

static void start(void)
{
	static const struct sink_ops ops = { .write_unit = write_unit };
	static struct sink sink = { .ops = &ops };
	struct error error;

	sem_init(&may_write, 0, 0);
	sem_init(&has_written, 0, 0);
	control_init(&control, "receive", true);
	assert_ok(output_queue_start(&queue, &sink, &control, &error));
}

TestSuite(output_queue, .init = start, .timeout = 60);

static void put_at(uint32_t value, double time, double deadline)
{
	static const struct content content = { .unit_size = sizeof(value) };
	struct error error;

	assert_ok(output_queue_put(&queue, unit_at(&content, &value, 0), time, deadline, &error));
}

static void put(uint32_t value, double deadline)
{
	put_at(value, 0, deadline);
}

static void let_write(uint32_t count)
{
	while (count--)
		sem_post(&may_write);
}

/* The units from 0 up. */
static void assert_ends_with(uint32_t count, uint32_t dropped)
{
	for (uint32_t i = 0; i < count; i++) {
		sem_wait(&has_written);
		cr_assert_eq(written[i], i);
	}
	output_queue_close(&queue);
	cr_assert_eq(output_queue_counts(&queue).written, count);
	cr_assert_eq(output_queue_counts(&queue).dropped, dropped);
}

Test(output_queue, queues_16_units_for_a_slow_reader_then_drops_and_counts)
{
	for (uint32_t i = 0; i < 20; i++)
		put(i, -INFINITY);
	let_write(20);
	assert_ends_with(16, 4);
}

/* A few bytes on the link can stand for any amount of padding. */
Test(output_queue, holds_no_more_than_64_mib_of_chunks_and_one_unit)
{
	static uint8_t padding[10 << 20];
	const struct content content = { .type = CONTENT_PAYLOAD, .unit_size = sizeof(uint32_t) };
	struct chunk_list chunks = { 0 };
	struct error error;

	cr_assert(chunk_list_add(&chunks, &(struct wm_chunk){ padding, sizeof(padding), 0 }));
	for (uint32_t i = 0; i < 10; i++) {
		struct unit unit = unit_at(&content, &i, 0);

		unit.chunks = chunk_list_view(&chunks);
		assert_ok(output_queue_put(&queue, unit, 0, -INFINITY, &error));
	}
	buffer_release(&chunks.memory);
	let_write(10);
	assert_ends_with(7, 3);
}

Test(output_queue, waits_for_room_while_there_is_time)
{
	for (uint32_t i = 0; i < 200; i++) {
		let_write(i >= 16);
		put(i, INFINITY);
	}
	let_write(16);
	assert_ends_with(200, 0);
}

/* The reader takes one unit for each that comes, once it is eight behind. */
Test(output_queue, drops_the_units_that_only_stand_in_it)
{
	uint32_t queued = 0, read = 0;

	for (uint32_t i = 0; i < 200; i++) {
		put_at(i, 0.04 * i, -INFINITY);
		queued = i + 1 - output_queue_counts(&queue).dropped;
		if (i < 8 || read == queued)
			continue;
		let_write(1);
		for (read++; output_queue_counts(&queue).written < read;)
			sched_yield();
	}
	cr_assert_leq(queued - read, 1);
	cr_assert_leq(output_queue_counts(&queue).dropped, 8);
}

Test(output_queue, hands_a_failure_to_the_main_thread_and_drops_the_rest)
{
	struct error error;

	put(0, INFINITY);
	put(UNWRITABLE, INFINITY);
	put(1, INFINITY);
	let_write(3);
	control_wait(&control, INFINITY);
	cr_assert_eq(control_failure(&control, &error), ERROR_IO);
	assert_ends_with(1, 1);
}
