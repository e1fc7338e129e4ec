/* Source models, on any beliefs and any memory of the frames before. */
#include <string.h>

#include "base/format.h"
#include "pipeline/video/iterate.h"
#include "tests/fuzz/scene.h"

#define MAX_PIXELS 2048
#define MAX_FRAMES 3

static bool prepare(struct rig *rig)
{
	rig->granted = UINT32_MAX;
	return rig_pick(rig, WM_KIND_MRF);
}

static size_t plane_bits(const struct wm_format *format, uint32_t entry)
{
	return 8 * DIV_UP(format_plane_samples(format, entry / format->depth), 8);
}

static const struct wm_beliefs *make_beliefs(struct rig *rig, const struct wm_format *format)
{
	const uint32_t count = format->planes * format->depth;
	struct wm_beliefs *beliefs = rig_alloc(rig, 1, sizeof(*beliefs));
	int16_t **channel = rig_alloc(rig, count, sizeof(void *));
	int16_t **extrinsic = rig_alloc(rig, count, sizeof(void *));

	for (uint32_t i = 0; i < count; i++) {
		const size_t bits = plane_bits(format, i), size = bits * sizeof(int16_t);

		channel[i] = rig_alloc(rig, size, 1);
		extrinsic[i] = memset(rig_alloc(rig, size, 1), 0, size);
		tape_samples(&rig->tape, channel[i], bits, sizeof(int16_t));
	}
	*beliefs =
		(struct wm_beliefs){ sizeof(*beliefs), (const int16_t *const *)channel, extrinsic };
	return beliefs;
}

static void decode_frame(struct rig *rig, struct wm_inference *inference, uint32_t frame)
{
	struct instance *mrf = rig->pipeline.stages[WM_KIND_MRF];
	const struct wm_format *format = inference->format;
	const uint32_t iterations = tape_number(&rig->tape, 2);
	struct error error;

	inference->current = make_beliefs(rig, format);
	for (inference->iteration = 0; inference->iteration < iterations; inference->iteration++)
		require_ok(CALL(&error, mrf, mrf, infer, inference));
	for (uint32_t i = 0; i < format->planes * format->depth; i++)
		fwrite(inference->current->extrinsic[i], sizeof(int16_t), plane_bits(format, i),
		       rig->out);
	inference->certain = tape_chance(&rig->tape, 8);
	require_ok(CALL(&error, mrf, mrf, estimate, inference, &rig->shape.pictures.abi, frame));
	inference->certain = 0;
}

static bool decode(struct rig *rig)
{
	struct wm_inference inference = { .struct_size = sizeof(inference) };
	struct volume *pictures = &rig->shape.pictures;
	struct wm_mrf_info info;
	struct wm_format format;
	struct error error;
	uint32_t frames;

	if (!prepare(rig) || !pipeline_iterates(&rig->pipeline))
		return false;
	format = scene_format(&rig->tape, MAX_PIXELS, &frames);
	volume_wrap(pictures, &format, MIN(frames, MAX_FRAMES), NULL);
	scene_allocate(rig, pictures);
	require_ok(iterator_describe(rig->pipeline.stages[WM_KIND_MRF], &format, &info, &error));
	inference.format = &format;
	inference.memory = memset(rig_alloc(rig, info.memory_size, 1), 0, info.memory_size);
	if (tape_chance(&rig->tape, 4))
		tape_samples(&rig->tape, inference.memory, info.memory_size / 4, 4);
	for (uint32_t frame = 0; frame < pictures->abi.frames; frame++) {
		inference.previous = info.frames == 2 ? inference.current : NULL;
		decode_frame(rig, &inference, frame);
	}
	scene_require_in_range(pictures);
	scene_record(rig, pictures);
	return true;
}

static bool encode(struct rig *rig)
{
	return prepare(rig) && rig_improvise(rig);
}

static bool run(struct tape tape)
{
	return rig_compare(tape, decode);
}

static void sow(uint32_t index, FILE *out)
{
	rig_sow(1u << WM_KIND_MRF, index, encode, out);
}

const struct fuzz_target fuzz_mrf = { run, sow };
