/* Plain bytes cross the encoder, a lossy link and the decoder, in a pipeline with no video stage.
 */
#include <string.h>

#include "pipeline/decoder.h"
#include "pipeline/encoder.h"
#include "tests/support/support.h"

#define UNITS	   4
#define UNIT_SIZE  1000
#define SIZE	   (UNITS * UNIT_SIZE)
#define FRAME_SIZE 256
#define BUDGET	   (48 * FRAME_SIZE)

static void *create(void)
{
	return calloc(1, sizeof(struct raw_group));
}

static int check(UNUSED void *self, UNUSED const struct pipeline *pipeline,
		 const struct raw_group *group, struct error *error)
{
	return group->units == UNITS ? 0 : fail(error, ERROR_OPTION, "not a whole group");
}

/* A substream for each unit, in which every byte is worth the same. */
static int encode(UNUSED void *self, UNUSED const struct pipeline *pipeline,
		  const struct raw_group *group, UNUSED const struct room *room,
		  struct substreams *substreams, struct error *error)
{
	static const struct wm_rd_point points[] = { { 0, 1e6 }, { UNIT_SIZE, 0 } };
	const struct wm_source shape = { .count = group->units, .embedded = 1, .samples = SIZE };

	cr_assert_geq(substreams_begin(substreams, &shape, error), 0);
	for (uint32_t i = 0; i < group->units; i++) {
		struct wm_substream *substream = substreams->list[i];

		substream->size = UNIT_SIZE;
		substream->data = (const uint8_t *)group->data + i * UNIT_SIZE;
		substream->complete = 1;
		substream->point_count = ARRAY_SIZE(points);
		substream->points = points;
	}
	return substreams_keep(substreams, error);
}

static int begin(void *self, UNUSED const struct pipeline *pipeline, const struct raw_group *group,
		 UNUSED struct error *error)
{
	*(struct raw_group *)self = *group;
	return (int)group->units;
}

/* Zeros stand for what was lost. */
static int decode(void *self, UNUSED const struct pipeline *pipeline,
		  const struct received_substreams *received, UNUSED const struct decode_task *task,
		  UNUSED struct error *error)
{
	uint8_t *units = (uint8_t *)((struct raw_group *)self)->data;

	memset(units, 0, SIZE);
	for (uint32_t i = 0; i < received->count; i++)
		memcpy(units + i * UNIT_SIZE, received->list[i]->data, received->list[i]->prefix);
	return 0;
}

static const struct source_encoder byte_encoder = { create, free, check, encode };
static const struct source_decoder byte_decoder = { create, free, begin, decode, NULL };

static struct pipeline pipeline;
static struct chain design;
static struct encoder *encoder;
static struct encode_task task;
static struct error error;
static uint8_t sent[SIZE], came[SIZE], frames[BUDGET + ENCODER_SKIPPED_SIZE];

/* A header of format 1 can describe only pictures, so each unit is declared as one row. */
static void open_encoder(const char *erasure)
{
	const struct wm_format row = test_format(UNIT_SIZE, 1, 1, 8);
	struct instance **stages = pipeline.stages;
	uint64_t seed = 1;

	stages[WM_KIND_ALLOCATOR] = test_plugin(WM_KIND_ALLOCATOR, "uep");
	stages[WM_KIND_ERASURE] = test_plugin(WM_KIND_ERASURE, erasure);
	stages[WM_KIND_FEC] = test_plugin(WM_KIND_FEC, "crc");
	assert_ok(protection_init(&pipeline.protection, stages[WM_KIND_FEC],
				  stages[WM_KIND_ERASURE], &error));
	assert_ok(chain_add(&design, test_plugin(WM_KIND_CHANNEL, "erasure:loss=0.3"), &error));
	assert_ok(encoder_new(&byte_encoder, &pipeline, &design, FRAME_SIZE, &encoder, &error));
	task = (struct encode_task){ .content = content_of_video(&row, NULL),
				     .prefix.pictures = UNITS,
				     .budget = BUDGET };
	test_random_bytes(&seed, sent, SIZE);
}

static void close_encoder(void)
{
	encoder_free(encoder);
	test_plugin_free(design.models[0]);
	for_each_kind (kind, KIND_STAGE)
		if (pipeline.stages[kind])
			test_plugin_free(pipeline.stages[kind]);
}

TestSuite(source_coder, .fini = close_encoder, .timeout = 120);

/* Loses the last of every `period` link frames, and returns the size of the rest. */
static size_t lose_frames(size_t size, uint32_t period)
{
	size_t kept = 0;

	for (size_t at = 0; at < size; at += FRAME_SIZE) {
		if (at / FRAME_SIZE % period == period - 1)
			continue;
		memmove(frames + kept, frames + at, MIN(FRAME_SIZE, size - at));
		kept += MIN(FRAME_SIZE, size - at);
	}
	return kept;
}

static struct decode_result carry(uint32_t loss_period)
{
	const struct decoding decoding = { &pipeline, frames, came, SIZE, NULL, NULL };
	struct decoder *decoder = decoder_new(&byte_decoder);
	struct decode_task decode_task = { 0 };
	static struct arrival arrival;

	assert_ok(encoder_encode(encoder, &task, 1, sent, NULL, frames, &error));
	cr_assert_leq(task.result.bytes, BUDGET);
	cr_assert_eq(task.result.source_bytes, SIZE);
	decode_task.size = lose_frames(task.result.bytes, loss_period);
	cr_assert(arrival_open(&arrival, frames, decode_task.size));
	decode_task.header = arrival.packed;
	assert_ok(decoder_decode(decoder, &decoding, &decode_task, &error));
	decoder_free(decoder);
	return decode_task.result;
}

Test(source_coder, bytes_cross_a_clean_link_whole)
{
	open_encoder("none");
	cr_assert_eq(carry(UINT32_MAX).bytes_usable, SIZE);
	cr_assert_arr_eq(came, sent, SIZE);
}

Test(source_coder, an_erasure_code_restores_them_after_a_quarter_of_the_frames_is_lost)
{
	struct decode_result result;

	open_encoder("rs");
	result = carry(4);
	cr_assert_gt(result.packets_failed, 0);
	cr_assert_eq(result.substreams_cut, 0);
	cr_assert_arr_eq(came, sent, SIZE);
}

Test(source_coder, without_one_the_decoder_gets_only_bytes_that_are_right)
{
	struct decode_result result;

	open_encoder("none");
	result = carry(12);
	cr_assert(result.substreams_cut && result.bytes_usable && result.bytes_usable < SIZE);
	cr_assert_arr_neq(came, sent, SIZE);
	for (size_t i = 0; i < SIZE; i++)
		cr_assert(!came[i] || came[i] == sent[i], "byte %zu", i);
}

Test(source_coder, its_refusal_reaches_the_caller)
{
	open_encoder("rs");
	assert_ok(encoder_check(encoder, &task, &error));
	task.prefix.pictures = UNITS - 1;
	cr_assert_eq(encoder_check(encoder, &task, &error), ERROR_OPTION);
	cr_assert_str_eq(error.message, "not a whole group");
}
