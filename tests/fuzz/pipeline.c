/* What must hold of a whole stream for any picture size, budget, channel and set of plugins. */
#include <string.h>

#include "pipeline/decoder.h"
#include "pipeline/encoder.h"
#include "pipeline/video/video.h"
#include "tests/fuzz/scene.h"

#define MAX_PIXELS 4096
#define MAX_BUDGET 4095
#define SOFT_SIZE  8 /* bytes for each that was sent */

/* With room for all that the coder makes, the error's RMS is within this share of the range. */
#define AMPLE_ERROR 0.1

/* What is too little for one more packet with its checks, or link frame with its header. */
#define MAX_UNSPENT 128

struct trip {
	struct chain channel;
	struct encode_task task;
	bool ample;
	uint8_t *pictures;
	uint8_t *frames;
	size_t size; /* of the pictures */
};

static bool prepare(struct rig *rig, struct trip *trip)
{
	struct instance *model = rig_pick(rig, WM_KIND_CHANNEL);
	struct encode_task *task = &trip->task;
	uint64_t random = tape_number(&rig->tape, UINT8_MAX);
	struct wm_format format;
	uint32_t count;

	if (!model || !rig_pick_pipeline(rig))
		return false;
	*trip = (struct trip){ .channel = { .models = { model }, .count = 1 } };
	format = scene_format(&rig->tape, MAX_PIXELS, &count);
	task->content = content_of_video(&format, NULL);
	task->prefix.pictures = count;
	trip->size = count * format_frame_size(&format);
	trip->ample = tape_chance(&rig->tape, 4);
	task->budget = trip->ample ? content_max_link_bytes(&task->content, count)
				   : tape_number(&rig->tape, MAX_BUDGET);
	trip->pictures = rig_alloc(rig, trip->size, 1);
	trip->frames = rig_alloc(rig, task->budget + ENCODER_SKIPPED_SIZE, 1);
	volume_wrap(&rig->shape.pictures, &format, count, trip->pictures);
	scene_draw(&rig->shape.pictures, &random);
	return true;
}

static void require_link_frames(const struct trip *trip, uint32_t largest)
{
	const struct encode_result *result = &trip->task.result;
	struct frame frame;
	uint32_t count = 0;
	size_t offset = 0;

	while (frame_next(trip->frames, result->bytes, &offset, &frame))
		require(frame_size(&frame.prefix) <= largest && frame.prefix.index == count++);
	require(offset == result->bytes && count == result->link_frames);
}

/* A group is within 1% of its budget, or a few bytes, unless the source is exhausted. Twice
 * the budget then buys nothing, or a little from a transform that adapts to it. */
static void require_full(struct rig *rig, struct encoder *encoder, const struct trip *trip)
{
	const struct encode_task *task = &trip->task;
	struct encode_task richer = *task;
	struct error error;

	if (trip->ample || !pipeline_offers(&rig->pipeline, WM_TRAIT_EMBEDDED) ||
	    task->budget - task->result.bytes <= MAX(task->budget / 100, MAX_UNSPENT))
		return;
	richer.budget *= 2;
	require_ok(encoder_encode(encoder, &richer, 1, trip->pictures, NULL,
				  rig_alloc(rig, richer.budget + ENCODER_SKIPPED_SIZE, 1), &error));
	require(richer.result.source_bytes <= task->result.source_bytes * 3 / 2);
}

static bool encode(struct rig *rig, struct trip *trip)
{
	static const struct chain clean;
	const uint32_t frame_size =
		FRAME_MIN_SIZE + tape_magnitude(&rig->tape, FRAME_MAX_SIZE - FRAME_MIN_SIZE);
	const struct chain *design = trip->ample ? &clean : &trip->channel;
	struct encoder *encoder = NULL;
	struct error error;
	int r = encoder_new(&video_encoder, &rig->pipeline, design, frame_size, &encoder, &error);

	if (r >= 0)
		r = encoder_encode(encoder, &trip->task, 1, trip->pictures, NULL, trip->frames,
				   &error);
	if (r >= 0)
		require_full(rig, encoder, trip);
	encoder_free(encoder);
	if (fuzz_declined(r, &error))
		return false;
	require(trip->task.result.bytes <= trip->task.budget);
	require_link_frames(trip, frame_size);
	fwrite(trip->frames, 1, trip->task.result.bytes, rig->out);
	return true;
}

/* Leaves the pictures in rig->shape. */
static int decode(struct rig *rig, const struct trip *trip, const uint8_t *frames,
		  struct decode_task *task, struct error *error)
{
	const struct decoding decoding = { .pipeline = &rig->pipeline,
					   .frames = frames,
					   .units = rig_alloc(rig, trip->size, 1),
					   .capacity = trip->size };
	struct decoder *decoder = decoder_new(&video_decoder);
	static struct arrival arrival;
	int r;

	if (arrival_open(&arrival, frames, task->size))
		task->header = arrival.packed;
	r = decoder ? decoder_decode(decoder, &decoding, task, error) : fail_memory(error);
	decoder_free(decoder);
	if (r < 0)
		return r;
	volume_wrap(&rig->shape.pictures, &trip->task.content.format, trip->task.prefix.pictures,
		    decoding.units);
	scene_require_in_range(&rig->shape.pictures);
	fwrite(decoding.units, 1, trip->size, rig->out);
	return 0;
}

static void require_likeness(const struct trip *trip, const void *decoded)
{
	const struct wm_format *format = &trip->task.content.format;
	const size_t count = trip->size / format_sample_size(format);
	const double allowed = AMPLE_ERROR * (1u << format->depth) + 0.5;
	double sum = 0;

	for (size_t i = 0; i < count; i++) {
		const double error =
			format->depth > 8
				? ((const uint16_t *)decoded)[i] - ((uint16_t *)trip->pictures)[i]
				: ((const uint8_t *)decoded)[i] - trip->pictures[i];

		sum += error * error;
	}
	require(sum <= allowed * allowed * (double)count);
}

static void receive_clean(struct rig *rig, const struct trip *trip)
{
	struct decode_task task = { .size = trip->task.result.bytes };
	struct error error;

	require_ok(decode(rig, trip, trip->frames, &task, &error));
	require(!task.result.packets_failed && !task.result.substreams_cut);
	require(task.result.bytes_usable == trip->task.result.source_bytes);
	if (trip->ample)
		require_likeness(trip, rig->shape.pictures.planes[0].data);
}

/* Only the loss of its header costs a group its pictures. */
static void receive_damaged(struct rig *rig, struct trip *trip)
{
	struct channel_task damage = { .size = trip->task.result.bytes };
	uint8_t *frames = rig_alloc(rig, damage.size, SOFT_SIZE);
	struct decode_task task = { 0 };
	struct error error;

	channel_states_init(damage.states, tape_number(&rig->tape, UINT8_MAX),
			    trip->task.result.code_rate);
	require_ok(chain_damage(&trip->channel, &damage, trip->frames, NULL, frames,
				SOFT_SIZE * damage.size, &error));
	buffer_release(&trip->channel.scratch);
	task.size = damage.result.size;
	if (decode(rig, trip, frames, &task, &error) < 0)
		require(error.code == ERROR_INPUT && strstr(error.message, "header is lost"));
}

static bool travel(struct rig *rig)
{
	struct trip trip;

	if (!prepare(rig, &trip) || !encode(rig, &trip))
		return false;
	receive_clean(rig, &trip);
	if (!trip.ample)
		receive_damaged(rig, &trip);
	return true;
}

static bool improvise(struct rig *rig)
{
	struct trip trip;

	return prepare(rig, &trip) && rig_improvise(rig);
}

static bool run(struct tape tape)
{
	return rig_compare(tape, travel);
}

static void sow(uint32_t index, FILE *out)
{
	rig_sow(RIG_CODING_KINDS, index, improvise, out);
}

const struct fuzz_target fuzz_pipeline = { run, sow };
