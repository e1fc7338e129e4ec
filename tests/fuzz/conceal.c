/* Concealment, on any values and any account of what was lost. */
#include <string.h>
#include <wavemend/conceal.h>

#include "tests/fuzz/scene.h"

#define MAX_PIXELS 32768
#define SIZE	   15 /* of every substream */

static bool prepare(struct rig *rig)
{
	return scene_pick(rig, MAX_PIXELS) && rig_pick(rig, WM_KIND_CONCEAL);
}

static const struct wm_received *receive(struct rig *rig, bool cut)
{
	struct wm_received *received = rig_alloc(rig, 1, sizeof(*received));
	uint8_t *data = memset(rig_alloc(rig, SIZE, 1), 0, SIZE);
	uint8_t *sound = memset(rig_alloc(rig, SIZE, 1), 0, SIZE);
	const uint32_t prefix = cut ? tape_magnitude(&rig->tape, SIZE - 1) : SIZE;
	const uint32_t step = prefix ? tape_magnitude(&rig->tape, UINT32_MAX) : WM_STEP_UNKNOWN;

	memset(sound, 1, prefix);
	*received = (struct wm_received){ .struct_size = sizeof(*received),
					  .size = SIZE,
					  .prefix = prefix,
					  .step = step,
					  .data = data,
					  .sound = sound };
	return received;
}

static bool decode(struct rig *rig)
{
	struct shape *shape = &rig->shape;
	const struct wm_received **received;
	struct volume *volume;
	struct wm_side side;
	struct error error;
	uint32_t victim;

	if (!prepare(rig))
		return false;
	/* Edges and motion are found only in something like video. */
	if (tape_chance(&rig->tape, 2))
		scene_scramble(rig, shape->coded);
	else if (!scene_film(rig, &side))
		return false;
	volume = scene_show(rig, WM_KIND_CONCEAL);
	victim = tape_number(&rig->tape, shape->substreams - 1);
	received = rig_alloc(rig, shape->substreams, sizeof(void *));
	for (uint32_t i = 0; i < shape->substreams; i++)
		received[i] = receive(rig, i == victim || tape_chance(&rig->tape, 3));
	require_ok(CALL(&error, conceal, rig->pipeline.stages[WM_KIND_CONCEAL], conceal,
			&volume->abi, shape->owners, received, shape->substreams));
	scene_record(rig, volume);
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
	rig_sow(1u << WM_KIND_CONCEAL, index, encode, out);
}

const struct fuzz_target fuzz_conceal = { run, sow };
