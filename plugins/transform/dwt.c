/* Shares the passes of a wavelet transform among the host's threads. */
#include "transform/dwt.h"

#include "common/scratch.h"
#include "transform/fixed.h"
#include "transform/pass.h"

/* Every strip lifts a margin of up to eight rows again, so thinner ones would waste time. */
#define MIN_STRIP_ROWS 32

/* From here a group of 32-bit coefficients is far larger than any cache. */
#define LARGE_PIXELS (1280 * 720)

enum {
	PARAM_LEVELS,
	PARAM_TEMPORAL,
	PARAM_FIXED
};

enum fixed_choice {
	FIXED_NO,
	FIXED_YES,
	FIXED_LARGE
};

static const char *const fixed_choices[] = { "no", "yes", "large", NULL };

const struct wm_param dwt_params[DWT_PARAM_COUNT] = {
	[PARAM_LEVELS] =
		WM_INT_PARAM("levels", WM_SCOPE_FORMAT, "-1", LEVELS_AUTOMATIC, WM_MAX_LEVELS,
			     "spatial levels, at most; -1 suits them to the picture"),
	[PARAM_TEMPORAL] = WM_INT_PARAM("temporal", WM_SCOPE_FORMAT, "-1", LEVELS_AUTOMATIC,
					MAX_TEMPORAL_LEVELS,
					"temporal levels, at most; -1 suits them to the group"),
	[PARAM_FIXED] = WM_CHOICE_PARAM(
		"fixed", WM_SCOPE_FORMAT, "no", fixed_choices,
		"16-bit arithmetic, for half the time and memory; large means from 1280x720"),
};

struct dwt {
	const struct wm_host *host;
	const struct wavelet *wavelet;
	int32_t levels;
	int32_t temporal_levels;
	enum fixed_choice fixed;
	struct scratch scratch;
};

struct work {
	struct pass pass;
	uint32_t strips; /* in each plane */
	char *scratch;
	size_t scratch_size; /* for each thread */
};

static uint32_t strip_top(const struct work *work, uint32_t height, uint32_t strip)
{
	return strip < work->strips ? (uint64_t)height * strip / work->strips & ~1u : height;
}

static void fine_task(void *context, uint32_t index, uint32_t thread)
{
	const struct work *work = context;
	const uint32_t plane = index / work->strips, strip = index % work->strips;
	const uint32_t height = work->pass.coefficients->plane[plane]->height;

	pass_fine(&work->pass, plane, strip_top(work, height, strip),
		  strip_top(work, height, strip + 1), work->scratch + thread * work->scratch_size);
}

static void coarse_task(void *context, uint32_t index, uint32_t thread)
{
	const struct work *work = context;
	const uint32_t frames = work->pass.coefficients->frames;

	pass_coarse(&work->pass, index / frames, index % frames,
		    work->scratch + thread * work->scratch_size);
}

static int32_t run(struct dwt *dwt, const struct wm_volume *pictures,
		   const struct wm_volume *coefficients, bool inverse)
{
	const struct wm_host *host = dwt->host;
	const struct wm_format *format = coefficients->format;
	const bool fixed = coefficients->sample == WM_SAMPLE_I16;
	const struct kernels *kernels = fixed ? fixed_kernels(host->cpu)
					      : kernels_select(dwt->wavelet->arithmetic, host->cpu);
	struct work work = {
		.pass = { .lifter = lifter_make(dwt->wavelet, kernels,
						inverse ? LIFT_INVERSE : LIFT_FORWARD),
			  .pixel_gain = fixed ? FIXED_PIXEL_GAIN : 1,
			  .low_gain = fixed ? FIXED_LOW_GAIN : 1,
			  .pictures = pictures,
			  .coefficients = coefficients },
		.strips = CLAMP(format->height / MIN_STRIP_ROWS, 1, host->threads),
		.scratch_size = pass_scratch_size(coefficients),
	};

	work.scratch = scratch_reserve(&dwt->scratch, work.scratch_size, host->threads);
	if (!work.scratch)
		return out_of_memory(host);
	wavelet_norms(dwt->wavelet, coefficients, &work.pass.norms);

	if (!inverse)
		host->parallel_for(host, fine_task, &work, format->planes * work.strips);
	host->parallel_for(host, coarse_task, &work, format->planes * coefficients->frames);
	if (inverse)
		host->parallel_for(host, fine_task, &work, format->planes * work.strips);
	return 0;
}

static int32_t describe(void *self, struct wm_volume *coefficients)
{
	const struct dwt *dwt = self;
	const struct wm_format *format = coefficients->format;

	wavelet_describe(dwt->wavelet, dwt->levels, dwt->temporal_levels, coefficients);
	if (dwt->fixed == FIXED_YES ||
	    (dwt->fixed == FIXED_LARGE && (uint64_t)format->width * format->height >= LARGE_PIXELS))
		fixed_describe(coefficients);
	return 0;
}

static int32_t forward(void *self, const struct wm_volume *pictures, struct wm_volume *coefficients,
		       UNUSED struct wm_side *side)
{
	return run(self, pictures, coefficients, false);
}

static int32_t inverse(void *self, struct wm_volume *coefficients,
		       UNUSED const struct wm_side *side, struct wm_volume *pictures)
{
	return run(self, pictures, coefficients, true);
}

const struct wm_transform_ops dwt_ops = {
	.struct_size = sizeof(dwt_ops),
	.describe = describe,
	.forward = forward,
	.inverse = inverse,
};

int32_t dwt_create(const struct wavelet *wavelet, const struct wm_host *host,
		   const struct wm_value *values, void **self)
{
	struct dwt *dwt = malloc(sizeof(*dwt));

	if (!dwt)
		return out_of_memory(host);
	*dwt = (struct dwt){ .host = host,
			     .wavelet = wavelet,
			     .levels = (int32_t)values[PARAM_LEVELS].integer,
			     .temporal_levels = (int32_t)values[PARAM_TEMPORAL].integer,
			     .fixed = wavelet->arithmetic == ARITHMETIC_REAL
					      ? values[PARAM_FIXED].integer
					      : FIXED_NO };
	*self = dwt;
	return 0;
}

void dwt_destroy(void *self)
{
	struct dwt *dwt = self;

	scratch_release(&dwt->scratch);
	free(dwt);
}
