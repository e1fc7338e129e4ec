/* Group headers that pass their check whatever they say, and the whole decoder behind them. One
 * decoder takes an input's groups in turn, as it would a stream's. */
#include <string.h>

#include "common/random.h"
#include "link/arrival.h"
#include "link/bits.h"
#include "pipeline/decoder.h"
#include "pipeline/encoder.h"
#include "pipeline/video/video.h"
#include "tests/fuzz/library.h"
#include "tests/fuzz/scene.h"

#define MAX_GROUPS  3
#define MAX_HEADER  1023
#define MAX_SAMPLES (1 << 17)
#define MAX_BYTES   (1 << 14)
#define SEED_PIXELS 4096
#define SEED_BYTES  2000

struct group {
	struct prefix prefix;
	struct framing framing;
	struct group_header header;
	uint8_t packed[HEADER_MAX_SIZE];
};

/* What was read must survive being written and read again. */
static void require_round_trip(struct rig *rig, const struct group_header *header)
{
	const size_t size = header_measure(header);
	struct group_header *again = rig_alloc(rig, 1, sizeof(*again));
	uint8_t *first = rig_alloc(rig, size, 1), *second = rig_alloc(rig, size, 1);

	header_pack(header, first, size);
	require(header_unpack(first, size, again) && header_measure(again) == size);
	header_pack(again, second, size);
	require(!memcmp(first, second, size));
}

static bool read_header(struct rig *rig, struct group *group)
{
	const uint32_t claimed = tape_number(&rig->tape, MAX_HEADER);
	const uint32_t size = header_size_round(MAX(claimed, 5));
	struct bit_writer check = { .data = memset(group->packed + size - 4, 0, 4), .size = 4 };
	struct framing *framing = &group->framing;

	group->prefix =
		(struct prefix){ .pictures = 1 + tape_number(&rig->tape, WM_MAX_FRAMES - 1) };
	framing->strength = tape_number(&rig->tape, LINK_STRENGTHS - 1);
	framing->lead = tape_number(&rig->tape, 1);
	framing->header_size = size;
	tape_bytes(&rig->tape, group->packed, size - 4);
	bits_put(&check, crc32c(group->packed, size - 4), 32);
	if (!header_unpack(group->packed, size, &group->header))
		return false;
	require_round_trip(rig, &group->header);
	framing->frame_size = group->header.frame_size;
	framing->bytes = group->header.bytes;
	return framing_is_sound(framing) && framing->bytes <= MAX_BYTES;
}

static bool follow_stage(struct rig *rig, enum wm_kind kind, const struct header_algorithm *sent)
{
	const struct wm_algorithm *algorithm = library_find(kind, sent->name, strlen(sent->name));
	struct params params;
	struct error error;

	instance_free(TAKE(rig->pipeline.stages[kind], NULL));
	if (!algorithm)
		return !sent->name[0];
	require_ok(params_parse(algorithm, "", NULL, &params, &error));
	for (uint32_t i = 0; i < sent->param_count; i++) {
		const struct header_param *param = &sent->params[i];
		const struct wm_value value = { .integer = param->integer, .real = param->real };

		if (param->index >= algorithm->param_count ||
		    !param_in_range(param_at(algorithm, param->index), &value))
			return false;
		params.values[param->index] = value;
	}
	return rig_create(rig, algorithm, &params);
}

static bool follow(struct rig *rig, const struct group_header *header)
{
	struct error error;

	for (int kind = 0; kind < KIND_COUNT; kind++)
		if (!follow_stage(rig, kind, &header->algorithms[kind]))
			return false;
	return !fuzz_refused(pipeline_link(&rig->pipeline, &error), &error);
}

/* The group's link frames, less some that are lost. */
static const uint8_t *transmit(struct rig *rig, const struct group *group, uint64_t *size)
{
	const struct framing *framing = &group->framing;
	const uint32_t losses = tape_number(&rig->tape, UINT16_MAX);
	uint8_t *coded = rig_alloc(rig, framing_coded_total(framing), 1);
	uint8_t *frames = rig_alloc(rig, framing->bytes, 1);

	tape_bytes(&rig->tape, coded, framing_coded_total(framing));
	require(framing_write(framing, &group->prefix, group->packed, coded, frames));
	*size = 0;
	for (uint32_t i = 0; i < framing_frames(framing); i++) {
		const size_t length = PREFIX_SIZE + framing_body_size(framing, i);

		memmove(frames + *size, frames + i * framing->frame_size, length);
		*size += losses >> i % 16 & 1 ? 0 : length;
	}
	return frames;
}

static bool decode_group(struct rig *rig, struct decoder *decoder, const struct group *group)
{
	const struct wm_format *format = &group->header.format;
	struct decoding decoding = { .pipeline = &rig->pipeline };
	struct decode_task task = { 0 };
	struct error error;
	int r;

	if (fuzz_refused(format_check(format, group->prefix.pictures, &error), &error) ||
	    format_frame_samples(format) * group->prefix.pictures > MAX_SAMPLES)
		return false;
	task.header.size = group->framing.header_size;
	memcpy(task.header.data, group->packed, task.header.size);
	decoding.frames = transmit(rig, group, &task.size);
	decoding.capacity = format_frame_size(format) * group->prefix.pictures;
	decoding.units = rig_alloc(rig, decoding.capacity, 1);
	r = decoder_decode(decoder, &decoding, &task, &error);
	return !fuzz_declined(r, &error);
}

static bool run(struct tape tape)
{
	static struct group group;
	struct header_algorithm followed[KIND_COUNT];
	struct decoder *decoder = decoder_new(&video_decoder);
	bool decoded = false;
	struct rig rig;

	rig_open(&rig, tape, true);
	for (int i = 0; decoder && i < MAX_GROUPS && read_header(&rig, &group); i++) {
		if ((!i || !header_same_algorithms(followed, group.header.algorithms)) &&
		    !follow(&rig, &group.header))
			break;
		memcpy(followed, group.header.algorithms, sizeof(followed));
		decoded |= decode_group(&rig, decoder, &group);
	}
	decoder_free(decoder);
	rig_close(&rig);
	return decoded;
}

static void put_group(const uint8_t *frames, size_t size, FILE *out)
{
	static struct arrival arrival;
	const struct framing *framing = &arrival.framing;

	require(arrival_open(&arrival, frames, size) && arrival_gather(&arrival));
	tape_put(out, framing->header_size, MAX_HEADER);
	tape_put(out, arrival.prefix.pictures - 1, WM_MAX_FRAMES - 1);
	tape_put(out, framing->strength, LINK_STRENGTHS - 1);
	tape_put(out, framing->lead, 1);
	fwrite(arrival.packed.data, 1, framing->header_size - 4, out);
	tape_put(out, 0, UINT16_MAX);
	fwrite(arrival.coded, 1, framing_coded_total(framing), out);
}

static bool encode_group(struct rig *rig, struct encoder *encoder)
{
	struct encode_task task = { .budget = 200 + random_below(&rig->random, SEED_BYTES) };
	uint8_t *pictures, *frames = rig_alloc(rig, task.budget, 1);
	struct volume *volume = &rig->shape.pictures;
	struct wm_format format;
	struct error error;
	uint32_t count;

	format = scene_format(&rig->tape, SEED_PIXELS, &count);
	task.content = content_of_video(&format, NULL);
	task.prefix.pictures = count;
	pictures = rig_alloc(rig, count, format_frame_size(&format));
	volume_wrap(volume, &format, count, pictures);
	scene_draw(volume, &rig->random);
	if (fuzz_refused(encoder_encode(encoder, &task, 1, pictures, NULL, frames, &error), &error))
		return false;
	put_group(frames, task.result.bytes, rig->out);
	put_group(frames, task.result.bytes, rig->out);
	return true;
}

static bool encode(struct rig *rig)
{
	static const struct chain clean;
	const uint32_t frame_size = 128 << random_below(&rig->random, 4);
	const struct tape whole = rig->tape;
	struct encoder *encoder = NULL;
	struct error error;
	bool encoded;

	encoded = rig_pick_pipeline(rig) &&
		  encoder_new(&video_encoder, &rig->pipeline, &clean, frame_size, &encoder,
			      &error) >= 0 &&
		  encode_group(rig, encoder);
	encoder_free(encoder);
	/* The header repeats every choice, so the seed needs none of the tape. */
	rig->tape = whole;
	return encoded;
}

static void sow(uint32_t index, FILE *out)
{
	rig_sow(RIG_CODING_KINDS, index, encode, out);
}

const struct fuzz_target fuzz_group = { run, sow };
