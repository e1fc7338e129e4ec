/* Picks plugins, runs them twice over, and searches for seeds. */
#include "tests/fuzz/rig.h"

#include <math.h>
#include <string.h>

#include "common/random.h"
#include "pipeline/host/cpu.h"
#include "tests/fuzz/library.h"

#define MAX_ATTEMPTS 20000
#define RANDOM_TAPE  256

uint32_t rig_threads = 1;

/* Each x86 level is a bit above those that it implies. */
static uint32_t pick_cpu(struct tape *tape)
{
	static const uint32_t caps[] = { UINT32_MAX, 2 * WM_CPU_AVX2 - 1, 2 * WM_CPU_SSE42 - 1,
					 WM_CPU_SSE2 };
	struct error error;
	uint32_t levels;

	require_ok(cpu_detect(NULL, &levels, &error));
	return levels & (caps[tape_number(tape, ARRAY_SIZE(caps) - 1)] | WM_CPU_NEON);
}

void rig_open(struct rig *rig, struct tape tape, bool vector)
{
	const uint32_t cpu = pick_cpu(&tape);
	const uint32_t threads = vector ? rig_threads : 1;

	*rig = (struct rig){ .tape = tape,
			     .runtime = { .cpu = vector ? cpu : 0,
					  .threads = threads,
					  .pool = pool_new(threads) } };
	rig->out = open_memstream(&rig->output, &rig->output_size);
	require(rig->runtime.pool && rig->out);
}

void rig_close(struct rig *rig)
{
	for (int kind = 0; kind < KIND_COUNT; kind++)
		instance_free(rig->pipeline.stages[kind]);
	while (rig->block_count)
		free(((void **)rig->blocks.data)[--rig->block_count]);
	buffer_release(&rig->blocks);
	shape_release(&rig->shape);
	pool_free(rig->runtime.pool);
	fclose(rig->out);
	free(rig->output);
}

void *rig_alloc(struct rig *rig, size_t count, size_t item_size)
{
	void **blocks = buffer_reserve(&rig->blocks, rig->block_count + 1, sizeof(*blocks));
	void *block = calloc(count, item_size);

	require(blocks && block);
	blocks[rig->block_count++] = block;
	return memset(block, rig->runtime.cpu ? 0xa5 : 0x3c, count * item_size);
}

struct instance *rig_create(struct rig *rig, const struct wm_algorithm *algorithm,
			    const struct params *params)
{
	struct instance **stage = &rig->pipeline.stages[algorithm->kind];
	struct error error;

	instance_free(TAKE(*stage, NULL));
	fuzz_refused(instance_new(&rig->runtime, algorithm, params, 1, stage, &error), &error);
	return *stage;
}

static struct wm_value pick_value(struct tape *tape, const struct wm_param *param)
{
	const double span = param->max - param->min;
	struct wm_value value = { 0 };
	uint32_t choices = 0;

	if (param->type == WM_PARAM_REAL) {
		value.real = param->min + span * tape_magnitude(tape, UINT16_MAX) / UINT16_MAX;
	} else if (param->type == WM_PARAM_CHOICE) {
		while (param->choices[choices])
			choices++;
		value.integer = tape_number(tape, choices - 1);
	} else {
		value.integer = (int64_t)param->min + tape_magnitude(tape, fmin(span, UINT32_MAX));
	}
	return value;
}

static const struct wm_algorithm *pick_algorithm(struct rig *rig, enum wm_kind kind)
{
	const uint32_t first = tape_number(&rig->tape, UINT8_MAX);
	uint32_t offers = rig->granted;

	for (int other = 0; other < KIND_COUNT; other++)
		if (rig->pipeline.stages[other])
			offers |= rig->pipeline.stages[other]->algorithm->offers;
	for (uint32_t i = 0; library_algorithms()[i]; i++) {
		const struct wm_algorithm *algorithm = library_nth(1u << kind, first + i);

		if (!(algorithm->needs & ~offers))
			return algorithm;
	}
	return NULL;
}

struct instance *rig_pick(struct rig *rig, enum wm_kind kind)
{
	const struct wm_algorithm *algorithm = pick_algorithm(rig, kind);
	struct params params;
	struct error error;

	if (!algorithm || (rig->wanted && rig->wanted->kind == kind && rig->wanted != algorithm))
		return NULL;
	require_ok(params_parse(algorithm, "", NULL, &params, &error));
	for (uint32_t i = 0; i < algorithm->param_count; i++) {
		const struct wm_param *param = param_at(algorithm, i);

		if (param->type != WM_PARAM_FILE && tape_chance(&rig->tape, 2))
			params.values[i] = pick_value(&rig->tape, param);
	}
	return rig_create(rig, algorithm, &params);
}

bool rig_pick_pipeline(struct rig *rig)
{
	static const enum wm_kind order[] = { WM_KIND_TRANSFORM,   WM_KIND_ENTROPY,
					      WM_KIND_FEC,	   WM_KIND_MRF,
					      WM_KIND_ERASURE,	   WM_KIND_CONCEAL,
					      WM_KIND_PARTITIONER, WM_KIND_ALLOCATOR };
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(order); i++)
		if (!rig_pick(rig, order[i]) && rig->wanted && rig->wanted->kind == order[i])
			return false;
	return !fuzz_declined(pipeline_link(&rig->pipeline, &error), &error);
}

bool rig_compare(struct tape tape, rig_fn *decode)
{
	struct rig scalar, vector;
	bool decoded;

	rig_open(&scalar, tape, false);
	decoded = decode(&scalar);
	if (decoded) {
		rig_open(&vector, tape, true);
		require(decode(&vector) && !fflush(scalar.out) && !fflush(vector.out));
		require(scalar.output_size == vector.output_size &&
			!memcmp(scalar.output, vector.output, scalar.output_size));
		rig_close(&vector);
	}
	rig_close(&scalar);
	return decoded;
}

static bool try_to_sow(const struct wm_algorithm *wanted, uint64_t random, rig_fn *encode,
		       FILE *out)
{
	uint8_t choices[RANDOM_TAPE];
	struct rig rig;
	bool encoded;

	for (size_t i = 0; i < sizeof(choices); i++)
		choices[i] = random_next(&random);
	rig_open(&rig, (struct tape){ choices, sizeof(choices) }, true);
	rig.wanted = wanted;
	rig.random = random;
	encoded = encode(&rig);
	if (encoded) {
		require(!fflush(rig.out));
		fwrite(choices, 1, sizeof(choices) - rig.tape.size, out);
		fwrite(rig.output, 1, rig.output_size, out);
	}
	rig_close(&rig);
	return encoded;
}

void rig_sow(uint32_t kinds, uint32_t index, rig_fn *encode, FILE *out)
{
	const struct wm_algorithm *wanted = library_nth(kinds, index);

	for (uint32_t attempt = 0; attempt < MAX_ATTEMPTS; attempt++)
		if (try_to_sow(wanted, random_derive(index, attempt), encode, out))
			return;
	fuzz_fail(__FILE__, __LINE__, wanted->driver);
}

bool rig_improvise(struct rig *rig)
{
	for (int i = 0; i < RANDOM_TAPE; i++)
		fputc((uint8_t)random_next(&rig->random), rig->out);
	return true;
}
