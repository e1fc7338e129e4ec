/* The pipeline's iteration: its memory, its early stop, and what it refuses. */
#include <string.h>

#include "tests/unit/mrf/rig.h"

#define WIDTH  48
#define HEIGHT 40
#define FRAMES 4

static struct instance *fec, *mrf;
static struct wm_format format;
static struct buffer memory;
static struct error error;
static uint8_t *clip, output[FRAMES * WIDTH * HEIGHT];

static void set_up(void)
{
	fec = test_plugin(WM_KIND_FEC, "rsc");
	mrf = test_plugin(WM_KIND_MRF, "mrf3d");
	format = test_format(WIDTH, HEIGHT, 1, 8);
	clip = test_video(&format, FRAMES, 1);
}

static void tear_down(void)
{
	test_plugin_free(fec);
	test_plugin_free(mrf);
	buffer_release(&memory);
	free(clip);
}

TestSuite(iterate, .init = set_up, .fini = tear_down, .timeout = 600);

static int decode_frame(struct instance *model, uint32_t t)
{
	struct reception reception = rig_send(&format, clip, t, 1, WM_MAX_PACKET, 0);
	const int r = rig_try(fec, model, &reception, &memory,
			      output + t * format_frame_size(&format), &error);

	reception_release(&reception);
	return r;
}

Test(iterate, a_group_of_many_frames_and_packets_gains_as_much)
{
	struct reception reception = rig_send(&format, clip, 0, FRAMES, 77, 0);
	const double alone = rig_psnr("none", &format, clip, FRAMES, 0);

	assert_ok(rig_try(fec, mrf, &reception, &memory, output, &error));
	for (uint32_t t = 0; t < FRAMES; t++)
		cr_expect_gt(frame_psnr(&format, clip, output, t), alone + 13.5);
	reception_release(&reception);
}

Test(iterate, a_model_fills_in_for_lost_soft_values)
{
	struct reception reception = rig_send(&format, clip, 0, 1, WM_MAX_PACKET, 12);
	struct instance *none = test_plugin(WM_KIND_MRF, "none");
	double alone;

	memset((void *)reception.packets[0]->soft, 0, reception.packets[0]->coded_bits / 5);
	assert_ok(rig_try(fec, none, &reception, &memory, output, &error));
	alone = frame_psnr(&format, clip, output, 0);
	assert_ok(rig_try(fec, mrf, &reception, &memory, output, &error));
	cr_assert_gt(frame_psnr(&format, clip, output, 0), alone + 13);
	reception_release(&reception);
	test_plugin_free(none);
}

Test(iterate, memory_does_not_grow_with_the_stream)
{
	size_t capacity;

	assert_ok(decode_frame(mrf, 0));
	capacity = memory.capacity;
	cr_assert_lt(capacity, (size_t)64 * WIDTH * HEIGHT);
	for (uint32_t t = 1; t < FRAMES; t++)
		assert_ok(decode_frame(mrf, t));
	cr_assert_eq(memory.capacity, capacity);
}

static void assert_starts_afresh(struct instance *model)
{
	uint8_t inherited[sizeof(output)];

	assert_ok(decode_frame(model, 1));
	memcpy(inherited, output, sizeof(output));
	buffer_release(&memory);
	assert_ok(decode_frame(model, 1));
	cr_assert_arr_eq(inherited, output, sizeof(output));
}

Test(iterate, memory_of_another_model_format_or_fec_is_not_used)
{
	struct instance *pixel = test_plugin(WM_KIND_MRF, "pixel");

	assert_ok(decode_frame(mrf, 0));
	assert_starts_afresh(pixel);
	assert_starts_afresh(mrf);
	format = test_format(HEIGHT, WIDTH, 1, 8);
	assert_starts_afresh(mrf);
	test_plugin_free(fec);
	fec = test_plugin(WM_KIND_FEC, "rsc:seed=9");
	assert_starts_afresh(mrf);
	test_plugin_free(pixel);
}

static void count_pass(void *context, UNUSED uint32_t iteration,
		       UNUSED const struct beliefs *beliefs)
{
	++*(uint32_t *)context;
}

static uint32_t passes_at(double ebn0_db)
{
	struct reception reception = rig_send(&format, clip, 0, 1, WM_MAX_PACKET, ebn0_db);
	struct iterator *iterator = iterator_new();
	struct volume volume = { 0 };
	uint32_t passes = 0;

	iterator_observe(iterator, count_pass, &passes);
	volume_wrap(&volume, &format, 1, output);
	assert_ok(iterator_decode(iterator, fec, mrf, reception.packets, reception.count, &memory,
				  &volume, &error));
	iterator_free(iterator);
	reception_release(&reception);
	return passes;
}

Test(iterate, a_clean_frame_stops_after_one_pass)
{
	cr_assert_eq(passes_at(0), 3);
	cr_assert_eq(passes_at(12), 1);
	cr_assert_eq(passes_at(0), 3);
}

Test(iterate, packets_that_overrun_the_bit_planes_are_refused)
{
	struct reception reception = rig_send(&format, clip, 0, 1, WM_MAX_PACKET, 0);

	reception.packets[7]->lane = 6;
	cr_assert_eq(rig_try(fec, mrf, &reception, &memory, output, &error), ERROR_INPUT);
	cr_assert_not_null(strstr(error.message, "longer than its bit plane"));
	reception.packets[7]->lane = 8;
	cr_assert_eq(rig_try(fec, mrf, &reception, &memory, output, &error), ERROR_INPUT);
	cr_assert_not_null(strstr(error.message, "not one of the group's"));
	reception_release(&reception);
}

Test(iterate, an_fec_without_soft_output_is_named)
{
	test_plugin_free(fec);
	fec = test_plugin(WM_KIND_FEC, "crc");
	cr_assert_eq(decode_frame(mrf, 0), ERROR_PLUGIN);
	cr_assert_str_eq(error.message, "fec crc: has no soft-in soft-out decoder");
}

static struct wm_mrf_info claim;

static int32_t describe_claim(UNUSED void *self, UNUSED const struct wm_format *shape,
			      struct wm_mrf_info *info)
{
	*info = claim;
	return 0;
}

static int32_t estimate_white(UNUSED void *self, UNUSED const struct wm_inference *inference,
			      struct wm_volume *pictures, UNUSED uint32_t frame)
{
	memset(pictures->plane[0]->data, 0xff, (size_t)WIDTH * HEIGHT);
	return 0;
}

Test(iterate, a_model_that_breaks_its_contract_is_blamed)
{
	static const struct wm_mrf_ops ops = { sizeof(ops), describe_claim, NULL, estimate_white };
	static const struct {
		struct wm_mrf_info claim;
		const char *message;
	} cases[] = {
		{ { .iterations = 0, .frames = 1 }, "0 iterations" },
		{ { .iterations = 1, .frames = 3 }, "3 frames" },
		{ { .iterations = 1, .frames = 1, .memory_size = UINT64_MAX }, "bytes of memory" },
		{ { .iterations = 1, .frames = 1 }, "more than 7 bits" },
	};

	mrf->ops = &ops;
	format.depth = 7;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		claim = cases[i].claim;
		cr_assert_eq(decode_frame(mrf, 0), ERROR_PLUGIN);
		cr_assert_not_null(strstr(error.message, cases[i].message), "%s", error.message);
	}
}
