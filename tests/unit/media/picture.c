/* PSNR against its definition, and the PNG against the standards' colour bars. */
#include <fcntl.h>
#include <png.h>

#include "media/picture.h"
#include "media/quality.h"
#include "tests/unit/media/clip.h"

SCRATCH_SUITE(picture, 120);

struct drawn {
	png_image image;
	uint8_t *rgb;
};

static struct drawn draw(const struct wm_format *format, const struct panel *panels, size_t count)
{
	AUTO_CLOSE int fd = open("out.png", O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
	struct drawn drawn = { .image.version = PNG_IMAGE_VERSION };
	struct error error;

	assert_ok(picture_write(fd, "out.png", format, panels, count, &error));
	cr_assert(png_image_begin_read_from_file(&drawn.image, "out.png"));
	drawn.image.format = PNG_FORMAT_RGB;
	drawn.rgb = malloc(3ul * drawn.image.width * drawn.image.height);
	cr_assert(png_image_finish_read(&drawn.image, NULL, drawn.rgb, 0, NULL));
	return drawn;
}

/* How many pixels of the picture are within rounding of this colour. */
static size_t count_colour(const struct drawn *drawn, const uint8_t rgb[3])
{
	size_t count = 0;

	for (size_t i = 0; i < (size_t)drawn->image.width * drawn->image.height; i++) {
		const uint8_t *pixel = drawn->rgb + 3 * i;

		count += abs(pixel[0] - rgb[0]) <= 1 && abs(pixel[1] - rgb[1]) <= 1 &&
			 abs(pixel[2] - rgb[2]) <= 1;
	}
	return count;
}

Test(picture, colours_follow_bt601_bt709_and_the_range_tag)
{
	static const struct {
		const char *header;
		uint32_t height;
		uint32_t depth;
		uint16_t ycbcr[3];
		uint8_t rgb[3];
	} bars[] = {
		{ "", 2, 8, { 81, 90, 240 }, { 255, 0, 0 } },
		{ "", 2, 10, { 578, 215, 137 }, { 0, 255, 0 } },
		{ "", 720, 8, { 32, 240, 118 }, { 0, 0, 255 } },
		{ "XCOLORRANGE=FULL", 2, 8, { 124, 86, 182 }, { 200, 100, 50 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(bars); i++) {
		const struct wm_format format = test_format(2, bars[i].height, 3, bars[i].depth);
		const size_t pixels = 2 * format.height;
		AUTO_FREE void *frame = malloc(format_frame_size(&format));
		AUTO_CLIP struct clip tagged = { 0 };
		struct drawn drawn;
		char file[64];

		snprintf(file, sizeof(file), "YUV4MPEG2 W1 H1 %s\nFRAME\nyuv", bars[i].header);
		tagged = clip_parse(file, strlen(file), NULL);
		for (size_t k = 0; k < format_frame_samples(&format); k++) {
			const uint16_t value = bars[i].ycbcr[(k >= pixels) + (k >= pixels * 5 / 4)];

			if (format.depth > 8)
				((uint16_t *)frame)[k] = value;
			else
				((uint8_t *)frame)[k] = value;
		}
		drawn = draw(&format, &(struct panel){ frame, "", &tagged.tags }, 1);
		cr_assert_eq(count_colour(&drawn, bars[i].rgb), pixels, "bar %zu", i);
		free(drawn.rgb);
	}
}

Test(picture, every_panel_and_all_of_its_caption_show_however_small_the_frame)
{
	const struct wm_format format = test_format(1, 1, 1, 8);
	const uint8_t dark[3] = { 5, 5, 5 }, light[3] = { 200, 200, 200 },
		      ink[3] = { 240, 240, 240 };
	const struct panel panels[] = { { dark, "-", NULL }, { light, "- - - - - - - - -", NULL } };
	struct drawn dash = draw(&format, panels, 1), both = draw(&format, panels, 2);

	cr_assert(count_colour(&both, dark) == 1 && count_colour(&both, light) == 1);
	cr_assert_gt(count_colour(&dash, ink), 0);
	cr_assert_eq(count_colour(&both, ink), 10 * count_colour(&dash, ink));
	free(dash.rgb);
	free(both.rgb);
}

Test(picture, a_full_disk_is_named)
{
	const struct wm_format format = test_format(1, 1, 1, 8);
	AUTO_CLOSE int fd = open("/dev/full", O_WRONLY | O_CLOEXEC);
	struct error error;

	cr_assert_eq(
		picture_write(fd, "a.png", &format, &(struct panel){ "a", "", NULL }, 1, &error),
		ERROR_IO);
	cr_assert_str_eq(error.message, "a.png: No space left on device");
}

Test(picture, each_plane_has_its_own_mean_squared_error)
{
	const struct wm_format format = test_format(40, 10, 3, 8), deep = test_format(2, 1, 1, 16);
	uint8_t a[600] = { 0 }, b[600] = { 0 };
	double mse[WM_MAX_PLANES];

	memset(a, 255, 400);
	b[599] = 10;
	quality_mse(&format, a, b, mse);
	cr_assert(mse[0] == 255 * 255 && mse[1] == 0 && mse[2] == 1);
	cr_assert_float_eq(quality_psnr(&format, mse[0]), 0, 1e-9);
	cr_assert_eq(quality_psnr(&format, mse[1]), PSNR_LOSSLESS);
	cr_assert_float_eq(quality_psnr(&format, mse[2]), 48.1308, 1e-4);
	quality_mse(&deep, (uint16_t[]){ 0, 65535 }, (uint16_t[]){ 65535, 0 }, mse);
	cr_assert_float_eq(quality_psnr(&deep, mse[0]), 0, 1e-9);
}
