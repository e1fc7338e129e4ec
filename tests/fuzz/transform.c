/* Inverse transforms, on any side information and any coefficients. */
#include "tests/fuzz/scene.h"

#define MAX_PIXELS 32768
#define MAX_SIDE   4095

static bool prepare(struct rig *rig)
{
	return scene_pick(rig, MAX_PIXELS);
}

static bool decode(struct rig *rig)
{
	struct shape *shape = &rig->shape;
	struct wm_side side = { .struct_size = sizeof(side) };
	struct error error;
	uint8_t *bytes;

	if (!prepare(rig) || shape->coded == &shape->pictures)
		return false;
	side.size = tape_number(&rig->tape, MAX_SIDE);
	side.data = bytes = rig_alloc(rig, side.size, 1);
	tape_bytes(&rig->tape, bytes, side.size);
	scene_scramble(rig, shape->coded);
	require_ok(CALL(&error, transform, rig->pipeline.stages[WM_KIND_TRANSFORM], inverse,
			&shape->coded->abi, &side, &shape->pictures.abi));
	scene_require_in_range(&shape->pictures);
	scene_record(rig, &shape->pictures);
	return true;
}

static bool encode(struct rig *rig)
{
	struct wm_side side;

	if (!prepare(rig) || !scene_film(rig, &side) || side.size > MAX_SIDE)
		return false;
	tape_put(rig->out, side.size, MAX_SIDE);
	if (side.size)
		fwrite(side.data, 1, side.size, rig->out);
	return rig_improvise(rig);
}

static bool run(struct tape tape)
{
	return rig_compare(tape, decode);
}

static void sow(uint32_t index, FILE *out)
{
	rig_sow(1u << WM_KIND_TRANSFORM, index, encode, out);
}

const struct fuzz_target fuzz_transform = { run, sow };
