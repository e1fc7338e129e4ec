/* Checks a source model: repeatable, safe on any beliefs and memory, and exact when bits are. */
#include <string.h>

#include "pipeline/video/iterate.h"
#include "selftest/sample.h"

#define FRAMES 2 /* the second has one before it */
#define SURE   (30 * WM_SOFT_ONE)

/* Sizes that fit no block, a deep format, and the least that there can be. */
static const struct wm_format formats[] = {
	{ sizeof(struct wm_format), 19, 11, 3, 1, 1, 8, 25, 1 },
	{ sizeof(struct wm_format), 9, 7, 1, 0, 0, 10, 25, 1 },
	{ sizeof(struct wm_format), 1, 1, 1, 0, 0, 1, 25, 1 },
};

enum evidence {
	NOISY,
	CERTAIN,
	WILD, /* any beliefs, and any memory */
};

struct frame_beliefs {
	struct wm_beliefs abi;
	int16_t *channel[MAX_BIT_PLANES];
	int16_t *extrinsic[MAX_BIT_PLANES];
};

struct run {
	struct checkup *checkup;
	const struct wm_format *format;
	struct wm_mrf_info info;
	struct frame_beliefs frames[FRAMES];
	void *memory;
	struct volume source;
	struct volume output;
};

static int prepare(struct run *run)
{
	const struct wm_format *format = run->format;
	const int r =
		iterator_describe(run->checkup->instance, format, &run->info, run->checkup->error);

	if (r < 0)
		return r;
	run->memory =
		checkup_alloc(run->checkup, roundup(run->info.memory_size, _Alignof(max_align_t)));
	sample_shape(&run->source, format, FRAMES, true, 0);
	sample_shape(&run->output, format, FRAMES, true, 0);
	sample_allocate(run->checkup, &run->source);
	sample_allocate(run->checkup, &run->output);
	sample_scramble(run->checkup, &run->source);
	for (struct frame_beliefs *frame = run->frames; frame < run->frames + FRAMES; frame++) {
		frame->abi = (struct wm_beliefs){ sizeof(frame->abi),
						  (const int16_t *const *)frame->channel,
						  frame->extrinsic };
		for (uint32_t b = 0; b < format->planes * format->depth; b++) {
			const size_t size =
				format_plane_samples(format, b / format->depth) * sizeof(int16_t);

			frame->channel[b] = checkup_alloc(run->checkup, size);
			frame->extrinsic[b] = checkup_alloc(run->checkup, size);
		}
	}
	return 0;
}

static int16_t belief_in(struct checkup *checkup, bool one, enum evidence evidence)
{
	const int sign = one ? -1 : 1;

	if (evidence == CERTAIN)
		return sign * SURE;
	if (evidence == WILD)
		return (int16_t)checkup_random(checkup);
	return sign * ((int)(checkup_random(checkup) % (6 * WM_SOFT_ONE)) - WM_SOFT_ONE);
}

/* Stands in for the FEC's first pass over frame t. */
static void fill_beliefs(struct run *run, uint32_t t, enum evidence evidence)
{
	const struct wm_format *format = run->format;
	size_t first = t * format_frame_samples(format);

	for (uint32_t b = 0; b < format->planes * format->depth; b++) {
		const size_t samples = format_plane_samples(format, b / format->depth);
		const uint32_t shift = format->depth - 1 - b % format->depth;

		for (size_t i = 0; i < samples; i++)
			run->frames[t].channel[b][i] = belief_in(
				run->checkup, sample_get(&run->source, first + i) >> shift & 1,
				evidence);
		for (uint32_t i = 0; i < FRAMES; i++)
			memset(run->frames[i].extrinsic[b], 0, samples * sizeof(int16_t));
		if (shift == 0)
			first += samples;
	}
}

static int decode_frame(struct run *run, uint32_t t, enum evidence evidence)
{
	struct wm_inference inference = {
		.struct_size = sizeof(inference),
		.format = run->format,
		.current = &run->frames[t].abi,
		.previous = t > 0 && run->info.frames == 2 ? &run->frames[t - 1].abi : NULL,
		.memory = run->memory,
		.certain = evidence == CERTAIN,
	};

	fill_beliefs(run, t, evidence);
	if (evidence == WILD)
		checkup_randomize(run->checkup, run->memory, run->info.memory_size);
	if (!inference.certain && run->info.iterations > 1) {
		const int r = TRY(run->checkup, mrf, infer, &inference);

		if (r < 0)
			return r;
		inference.iteration++;
	}
	return TRY(run->checkup, mrf, estimate, &inference, &run->output.abi, t);
}

/* Decodes a stream from its start, over an output that is filled with `filler`. */
static int decode(struct run *run, enum evidence evidence, uint8_t filler)
{
	memset(run->memory, 0, run->info.memory_size);
	memset(run->output.planes[0].data, filler, FRAMES * format_frame_size(run->format));
	for (uint32_t t = 0; t < FRAMES; t++) {
		const int r = decode_frame(run, t, evidence);

		if (r < 0)
			return r;
	}
	if (!sample_in_range(&run->output))
		return broke(run->checkup, "left a sample of more than %u bits",
			     run->format->depth);
	return 0;
}

static int check_format(struct run *run)
{
	struct checkup *checkup = run->checkup;
	const uint64_t seed = checkup->seed;
	const size_t size = FRAMES * format_frame_size(run->format);
	const void *output = run->output.planes[0].data;
	void *first = checkup_alloc(checkup, size);
	int r = decode(run, NOISY, 0);

	if (r < 0)
		return r;
	memcpy(first, output, size);
	checkup_record(checkup, output, size);
	r = decode(run, WILD, 0);
	if (r < 0)
		return r;
	checkup->seed = seed;
	r = decode(run, NOISY, 0xff);
	if (r < 0)
		return r;
	if (memcmp(first, output, size) != 0)
		return broke(checkup,
			     "left samples unset, or made other pictures of the same beliefs");
	r = decode(run, CERTAIN, 0);
	if (r >= 0 && sample_mse(&run->source, &run->output) > 0)
		return broke(checkup, "changed a picture whose bits were certain");
	return r;
}

static int try_format(struct checkup *checkup, const struct wm_format *format)
{
	struct run run = { .checkup = checkup, .format = format };
	const int r = prepare(&run);

	return r < 0 ? unless_declined(r) : check_format(&run);
}

int check_mrf(struct checkup *checkup)
{
	int r = 0;

	if (checkup->shape)
		return try_format(checkup, &checkup->shape->format);
	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(formats); i++)
		r = try_format(checkup, &formats[i]);
	return r;
}
