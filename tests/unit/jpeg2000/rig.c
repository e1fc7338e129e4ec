/* Drives the plugin through its ABI. */
#include "tests/unit/jpeg2000/rig.h"

struct rig rig_new(const char *spec, struct wm_format format, uint32_t frames, uint32_t threads)
{
	return (struct rig){
		.format = format,
		.frames = frames,
		.source = test_video(&format, frames, 7),
		.decoded = malloc(format_frame_size(&format)),
		.encoder = test_plugin_on(WM_KIND_ENTROPY, spec, test_cpu(), threads),
		.decoder = test_plugin(WM_KIND_ENTROPY, "jpeg2000"),
	};
}

void rig_release(struct rig *rig)
{
	free(rig->source);
	free(rig->decoded);
	test_plugin_free(rig->encoder);
	test_plugin_free(rig->decoder);
}

uint32_t sample_at(const struct wm_format *format, const void *samples, size_t index)
{
	return format->depth > 8 ? ((const uint16_t *)samples)[index]
				 : ((const uint8_t *)samples)[index];
}

void sample_set(const struct wm_format *format, void *samples, size_t index, uint32_t value)
{
	if (format->depth > 8)
		((uint16_t *)samples)[index] = value;
	else
		((uint8_t *)samples)[index] = value;
}

uint64_t rig_encode(struct rig *rig, uint32_t each, uint64_t total)
{
	const struct wm_demand demand = { .struct_size = sizeof(demand),
					  .each = each,
					  .total = total };
	struct wm_substream *list[WM_MAX_FRAMES];
	struct volume volume = { 0 };
	struct error error;
	uint64_t bytes = 0;

	for (uint32_t i = 0; i < rig->frames; i++) {
		rig->substreams[i] = (struct wm_substream){ .struct_size = sizeof(*list[i]) };
		list[i] = &rig->substreams[i];
	}
	volume_wrap(&volume, &rig->format, rig->frames, rig->source);
	cr_assert_eq(instance_count(rig->encoder, &volume.abi, &error), (int)rig->frames);
	assert_ok(CALL(&error, entropy, rig->encoder, encode, &volume.abi, NULL, &demand, list));
	for (uint32_t i = 0; i < rig->frames; i++)
		bytes += rig->substreams[i].size;
	return bytes;
}

double rig_decode(struct rig *rig, uint32_t frame, const uint8_t *data, uint32_t size)
{
	const size_t samples = format_frame_samples(&rig->format);
	AUTO_FREE uint8_t *exact = memcpy(malloc(MAX(size, 1)), data, size); /* for ASan */
	struct wm_received received = { .struct_size = sizeof(received),
					.size = size,
					.prefix = size,
					.step = WM_STEP_UNKNOWN,
					.data = exact };
	struct wm_received *const list = &received;
	struct volume volume = { 0 };
	struct error error;
	uint32_t bits = 0;
	double sum = 0;

	memset(rig->decoded, 0xff, format_frame_size(&rig->format));
	volume_wrap(&volume, &rig->format, 1, rig->decoded);
	assert_ok(CALL(&error, entropy, rig->decoder, decode, &list, NULL, &volume.abi));
	rig->step = received.step;
	for (size_t i = 0; i < samples; i++) {
		const uint32_t value = sample_at(&rig->format, rig->decoded, i);
		const double difference =
			(double)value - sample_at(&rig->format, rig->source, frame * samples + i);

		bits |= value;
		sum += difference * difference;
	}
	cr_assert_eq(bits >> rig->format.depth, 0, "a sample is out of range");
	return sum;
}

double rig_error(struct rig *rig, uint32_t frame, uint32_t size)
{
	return rig_decode(rig, frame, rig->substreams[frame].data, size);
}

bool rig_is_grey(const struct rig *rig)
{
	for (size_t i = 0; i < format_frame_samples(&rig->format); i++)
		if (sample_at(&rig->format, rig->decoded, i) != 1u << (rig->format.depth - 1))
			return false;
	return true;
}
