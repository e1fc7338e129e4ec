/* Takes a group through a transform. */
#include "tests/unit/transform/trial.h"

void trial_start(struct transform_trial *trial, struct instance *transform, struct wm_format format,
		 uint32_t frames)
{
	struct error error;

	*trial = (struct transform_trial){ .transform = transform,
					   .format = format,
					   .frames = frames,
					   .samples = format_frame_samples(&format) * frames,
					   .bytes = format_frame_size(&format) * frames };
	assert_ok(volume_describe(&trial->volume, transform, &format, frames, &error));
	assert_ok(volume_allocate(&trial->volume, &error));
	trial->coefficients = trial->volume.planes[0].data;
	trial->output = malloc(trial->bytes);
	cr_assert_not_null(trial->output);
}

void trial_end(struct transform_trial *trial)
{
	volume_release(&trial->volume);
	free(trial->output);
	test_plugin_free(trial->transform);
}

void trial_forward(struct transform_trial *trial, const void *video)
{
	struct wm_side side = { .struct_size = sizeof(side) };
	struct volume pictures = { 0 };
	struct error error;

	volume_wrap(&pictures, &trial->format, trial->frames, video);
	assert_ok(CALL(&error, transform, trial->transform, forward, &pictures.abi,
		       &trial->volume.abi, &side));
}

void trial_inverse(struct transform_trial *trial)
{
	const struct wm_side side = { .struct_size = sizeof(side) };
	struct volume pictures = { 0 };
	struct error error;

	volume_wrap(&pictures, &trial->format, trial->frames, trial->output);
	assert_ok(CALL(&error, transform, trial->transform, inverse, &trial->volume.abi, &side,
		       &pictures.abi));
}

int32_t trial_sample(const struct transform_trial *trial, const void *video, size_t i)
{
	return trial->format.depth > 8 ? ((const uint16_t *)video)[i] : ((const uint8_t *)video)[i];
}

void *trial_random_video(const struct transform_trial *trial, uint64_t *seed)
{
	const uint32_t peak = (1u << trial->format.depth) - 1;
	const bool extreme = test_random(seed) & 1;
	void *video = malloc(trial->bytes);

	cr_assert_not_null(video);
	for (size_t i = 0; i < trial->samples; i++) {
		const uint32_t bits = test_random(seed);
		const uint32_t value = extreme ? (bits & 1) * peak : bits & peak;

		if (trial->format.depth > 8)
			((uint16_t *)video)[i] = value;
		else
			((uint8_t *)video)[i] = value;
	}
	return video;
}
