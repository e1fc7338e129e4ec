/* Conjugate gradients need the way back from pictures to be the way there, exactly transposed. */
#include <math.h>

#include "conceal/scene.h"
#include "tests/support/support.h"

TestSuite(scene, .timeout = 600);

static double dot(const float *a, const float *b, size_t count)
{
	double sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += (double)a[i] * b[i];
	return sum;
}

static void fill_with_noise(const struct scene *scene, float *samples, uint64_t *seed)
{
	for (uint32_t t = 0; t < scene->frames; t++)
		for (uint32_t y = 0; y < scene->height; y++)
			for (uint32_t x = 0; x < scene->width; x++)
				samples[t * scene->frame_stride + y * scene->stride + x] =
					(float)(test_random(seed) % 201) - 100;
}

Test(scene, pulling_back_is_the_transpose_of_synthesis)
{
	struct instance *lender = test_plugin(WM_KIND_CONCEAL, "none");
	uint64_t seed = 1;

	for (uint32_t trial = 0; trial < 100; trial++) {
		struct scene scene = { .host = &lender->host,
				       .wavelet = trial & 1 ? &wavelet_cdf97 : &wavelet_legall53,
				       .width = 1 + trial % 19,
				       .height = 1 + trial % 13,
				       .frames = 1 + trial % 7,
				       .levels = trial % 5,
				       .temporal_levels = trial % 3 };
		const size_t floats = scene_lay_out(&scene),
			     size = scene.frames * scene.frame_stride;
		AUTO_FREE float *after = calloc(2 * floats, sizeof(*after));
		const float *before = after + floats;

		cr_assert_not_null(after);
		scene_place(&scene, after);
		fill_with_noise(&scene, scene.image, &seed);
		fill_with_noise(&scene, scene.slope, &seed);
		memcpy(after + floats, after, floats * sizeof(*after));
		scene_synthesise(&scene);
		scene_pull_back(&scene);
		cr_assert_float_eq(dot(after, before + size, size), dot(before, after + size, size),
				   1e-5 * dot(before, before, size) + 0.1, "trial %u", trial);
	}
	test_plugin_free(lender);
}
