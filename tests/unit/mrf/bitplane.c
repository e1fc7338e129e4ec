/* The bitplane coder against the layout in mrf.h. */
#include <string.h>

#include "tests/unit/mrf/rig.h"

#define MAX_LANES (WM_MAX_FRAMES * MAX_BIT_PLANES)

TestSuite(bitplane, .timeout = 600);

static void decode(struct instance *coder, const struct reception *lanes, bool lost, void *pictures)
{
	static struct wm_received received[MAX_LANES], *list[MAX_LANES];
	static const uint8_t unsound[4096];
	struct volume volume = { 0 };
	struct error error;

	for (uint32_t i = 0; i < lanes->count; i++) {
		received[i] = (struct wm_received){ .struct_size = sizeof(*received),
						    .size = lost ? 0 : lanes->packets[i]->size,
						    .step = WM_STEP_UNKNOWN,
						    .data = lanes->packets[i]->data,
						    .sound = unsound };
		list[i] = &received[i];
	}
	volume_wrap(&volume, &lanes->format, lanes->frames, pictures);
	assert_ok(CALL(&error, entropy, coder, decode, list, NULL, &volume.abi));
}

static void check_layout(struct wm_format format, uint32_t frames, uint32_t cpu)
{
	static struct wm_substream substreams[MAX_LANES], *list[MAX_LANES];
	struct instance *coder = test_plugin_on(WM_KIND_ENTROPY, "bitplane", cpu, 2);
	const struct wm_demand demand = { .struct_size = sizeof(demand), .total = UINT64_MAX };
	AUTO_FREE void *clip = test_video(&format, frames, 1),
		       *output = test_video(&format, frames, 2);
	struct reception lanes = rig_send(&format, clip, 0, frames, WM_MAX_PACKET, 0);
	struct volume volume = { 0 };
	struct error error;

	volume_wrap(&volume, &format, frames, clip);
	cr_assert_eq(OPS(entropy, coder)->count(coder->self, &volume.abi), (int32_t)lanes.count);
	for (uint32_t i = 0; i < lanes.count; i++) {
		substreams[i].struct_size = sizeof(*substreams);
		list[i] = &substreams[i];
	}
	assert_ok(CALL(&error, entropy, coder, encode, &volume.abi, NULL, &demand, list));
	for (uint32_t i = 0; i < lanes.count; i++) {
		cr_assert_eq(substreams[i].size, lanes.packets[i]->size);
		cr_assert_arr_eq(substreams[i].data, lanes.packets[i]->data, substreams[i].size);
	}
	decode(coder, &lanes, false, output);
	cr_assert_arr_eq(output, clip, frames * format_frame_size(&format));
	reception_release(&lanes);
	test_plugin_free(coder);
}

Test(bitplane, any_format_follows_the_layout_and_decodes_from_unsound_bytes)
{
	check_layout(test_format(1, 1, 1, 1), 1, test_cpu());
	check_layout(test_format(67, 33, 3, 8), 2, test_cpu());
	check_layout(test_format(67, 33, 3, 10), 1, 0);
	check_layout(test_format(5, 3, 3, 16), WM_MAX_FRAMES, test_cpu());
}

Test(bitplane, nothing_decodes_to_mid_grey)
{
	struct instance *coder = test_plugin(WM_KIND_ENTROPY, "bitplane");
	const struct wm_format format = test_format(9, 5, 1, 10);
	AUTO_FREE uint16_t *picture = test_video(&format, 1, 1);
	struct reception lanes = rig_send(&format, picture, 0, 1, WM_MAX_PACKET, 0);

	decode(coder, &lanes, true, picture);
	for (size_t i = 0; i < format_frame_samples(&format); i++)
		cr_assert_eq(picture[i], 512);
	reception_release(&lanes);
	test_plugin_free(coder);
}
