/* Runs the plugins on either side of concealment. */
#include "tests/unit/conceal/rig.h"

#include <math.h>

void rig_start(struct rig *rig, const char *transform, const char *partitioner,
	       struct wm_format format, uint32_t frames)
{
	struct instance *plugin = test_plugin(WM_KIND_PARTITIONER, partitioner);
	struct error error;

	*rig = (struct rig){ .transform = test_plugin(WM_KIND_TRANSFORM, transform),
			     .samples = format_frame_samples(&format) * frames };
	assert_ok(volume_describe(&rig->volume, rig->transform, &format, frames, &error));
	assert_ok(volume_allocate(&rig->volume, &error));
	assert_ok(partition_assign(&rig->partition, plugin, &rig->volume, &error));
	cr_assert_leq(rig->partition.abi.substreams, RIG_SUBSTREAMS);
	rig->coefficients = memset(rig->volume.planes[0].data, 0, rig->samples * sizeof(int32_t));
	test_plugin_free(plugin);
}

void rig_end(struct rig *rig)
{
	partition_release(&rig->partition);
	volume_release(&rig->volume);
	test_plugin_free(rig->transform);
}

uint32_t rig_step(const struct rig *rig, size_t sample)
{
	const struct wm_plane *plane = rig->volume.planes;
	struct wm_band band;
	uint32_t x, y, index;

	for (; sample >= plane->frame_stride * rig->volume.abi.frames; plane++)
		sample -= plane->frame_stride * rig->volume.abi.frames;
	x = sample % plane->width;
	y = sample % plane->frame_stride / plane->width;
	index = 3 * plane->levels;
	do
		band = wm_plane_band(plane, index--);
	while (x - band.x >= band.width || y - band.y >= band.height);
	x = (x - band.x) >> band.scale;
	y = (y - band.y) >> band.scale;
	return rig->steps[rig->partition.abi.owner[plane - rig->volume.planes]
						  [y * wm_plane_band(plane, 0).width + x]];
}

void rig_receive(struct rig *rig, const void *video)
{
	struct wm_side side = { .struct_size = sizeof(side) };
	struct volume pictures = { 0 };
	struct error error;

	volume_wrap(&pictures, &rig->volume.format, rig->volume.abi.frames, video);
	assert_ok(CALL(&error, transform, rig->transform, forward, &pictures.abi, &rig->volume.abi,
		       &side));
	for (size_t i = 0; i < rig->samples; i++) {
		const int64_t step = MAX(rig_step(rig, i), 1), level = rig->coefficients[i] / step;

		rig->coefficients[i] =
			(int32_t)(level * step + ((level > 0) - (level < 0)) * (step / 2));
	}
}

void rig_conceal_on(struct rig *rig, const char *spec, uint32_t cpu, uint32_t threads)
{
	struct instance *plugin = test_plugin_on(WM_KIND_CONCEAL, spec, cpu, threads);
	struct wm_received received[RIG_SUBSTREAMS];
	const struct wm_received *list[RIG_SUBSTREAMS];
	struct error error;

	for (uint32_t s = 0; s < RIG_SUBSTREAMS; s++) {
		received[s] = (struct wm_received){ .struct_size = sizeof(received[s]),
						    .size = 2,
						    .prefix = rig->steps[s] != WM_STEP_UNKNOWN,
						    .step = rig->steps[s] };
		list[s] = &received[s];
	}
	assert_ok(CALL(&error, conceal, plugin, conceal, &rig->volume.abi, &rig->partition.abi,
		       list, rig->partition.abi.substreams));
	test_plugin_free(plugin);
}

void rig_conceal(struct rig *rig, const char *spec)
{
	rig_conceal_on(rig, spec, test_cpu(), 2);
}

double rig_psnr(struct rig *rig, const uint8_t *video, const char *spec)
{
	const struct wm_side side = { .struct_size = sizeof(side) };
	AUTO_FREE uint8_t *output = malloc(rig->samples);
	struct volume pictures = { 0 };
	struct error error;
	double sum = 0;

	cr_assert_not_null(output);
	rig_receive(rig, video);
	rig_conceal(rig, spec);
	volume_wrap(&pictures, &rig->volume.format, rig->volume.abi.frames, output);
	assert_ok(CALL(&error, transform, rig->transform, inverse, &rig->volume.abi, &side,
		       &pictures.abi));
	for (size_t i = 0; i < rig->samples; i++)
		sum += (output[i] - video[i]) * (output[i] - video[i]);
	return 10 * log10(255.0 * 255 * (double)rig->samples / sum);
}
