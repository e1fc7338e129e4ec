/* Entropy decoders, on any substreams with any gaps in them. */
#include <string.h>

#include "common/random.h"
#include "pipeline/video/coded.h"
#include "tests/fuzz/scene.h"

#define MAX_PIXELS    32768
#define MAX_SUBSTREAM 8191
#define SEED_BYTES    3000

static struct wm_received *receive(struct rig *rig)
{
	struct tape *tape = &rig->tape;
	const uint32_t claimed = tape_number(tape, MAX_SUBSTREAM);
	const uint32_t lost = tape_number(tape, UINT8_MAX);
	const uint32_t start = tape_number(tape, MAX_SUBSTREAM);
	const uint32_t size = MIN(claimed, tape->size);
	const uint32_t prefix = lost && size ? start % size : size;
	struct wm_received *received = rig_alloc(rig, 1, sizeof(*received));
	uint8_t *data = rig_alloc(rig, size, 1), *sound = rig_alloc(rig, size, 1);

	tape_bytes(tape, data, size);
	memset(sound, 1, size);
	memset(sound + prefix, 0, MIN(lost, size - prefix));
	*received = (struct wm_received){ .struct_size = sizeof(*received),
					  .size = size,
					  .prefix = prefix,
					  .step = WM_STEP_UNKNOWN,
					  .data = data,
					  .sound = sound };
	return received;
}

static bool decode(struct rig *rig)
{
	struct shape *shape = &rig->shape;
	struct wm_received **received;
	struct volume *volume;
	struct error error;

	if (!scene_pick(rig, MAX_PIXELS))
		return false;
	volume = scene_show(rig, WM_KIND_ENTROPY);
	received = rig_alloc(rig, shape->substreams, sizeof(void *));
	for (uint32_t i = 0; i < shape->substreams; i++)
		received[i] = receive(rig);
	require_ok(CALL(&error, entropy, rig->pipeline.stages[WM_KIND_ENTROPY], decode, received,
			shape->owners, &volume->abi));
	if (shape->coded == &shape->pictures)
		scene_require_in_range(&shape->pictures);
	scene_record(rig, volume);
	for (uint32_t i = 0; i < shape->substreams; i++)
		tape_put(rig->out, received[i]->step, UINT32_MAX);
	require_ok(coded_extract(
		shape, rig->pipeline.stages[WM_KIND_ENTROPY], received,
		rig_alloc(rig, volume->abi.frames, format_frame_size(&shape->pictures.format)),
		&error));
	return true;
}

static bool put_substreams(struct wm_substream *const *substreams, uint32_t count, FILE *out)
{
	for (uint32_t i = 0; i < count; i++) {
		tape_put(out, substreams[i]->size, MAX_SUBSTREAM);
		tape_put(out, 0, UINT8_MAX);
		tape_put(out, 0, MAX_SUBSTREAM);
		if (substreams[i]->size)
			fwrite(substreams[i]->data, 1, substreams[i]->size, out);
	}
	return ftell(out) <= MAX_SUBSTREAM;
}

static bool encode(struct rig *rig)
{
	const struct wm_demand demand = { .struct_size = sizeof(demand),
					  .each = 1,
					  .total = 100 + random_below(&rig->random, SEED_BYTES),
					  .frame_bytes = SEED_BYTES / 8 };
	struct shape *shape = &rig->shape;
	struct wm_substream **substreams;
	struct wm_side side;
	struct error error;
	int r;

	if (!scene_pick(rig, MAX_PIXELS) || !scene_film(rig, &side))
		return false;
	substreams = rig_alloc(rig, shape->substreams, sizeof(void *));
	for (uint32_t i = 0; i < shape->substreams; i++) {
		substreams[i] = rig_alloc(rig, 1, sizeof(**substreams));
		*substreams[i] = (struct wm_substream){ .struct_size = sizeof(**substreams) };
	}
	r = CALL(&error, entropy, rig->pipeline.stages[WM_KIND_ENTROPY], encode,
		 &scene_show(rig, WM_KIND_ENTROPY)->abi, shape->owners, &demand, substreams);
	return !fuzz_refused(r, &error) && put_substreams(substreams, shape->substreams, rig->out);
}

static bool run(struct tape tape)
{
	return rig_compare(tape, decode);
}

static void sow(uint32_t index, FILE *out)
{
	rig_sow(1u << WM_KIND_ENTROPY, index, encode, out);
}

const struct fuzz_target fuzz_entropy = { run, sow };
