/* Lays out captioned panels, and feeds them to libpng a row at a time. */
#include "media/picture.h"

#include <png.h>
#include <string.h>

#include "base/io.h"
#include "base/util.h"
#include "media/font.h"
#include "media/scale.h"
#include "media/tags.h"

#define BACKGROUND 0x20
#define INK	   0xf0
#define MARGIN	   4  /* in font dots, around the captions and between the panels */
#define LINE_CHARS 28 /* the font grows while so many characters fit across a panel */
#define SD_LINES   576

struct sheet {
	int fd;
	int failure; /* a negative errno */
	const struct wm_format *format;
	const struct panel *panels;
	size_t count;
	uint32_t dot;	/* pixels to a side of a font dot */
	uint32_t pitch; /* from one panel to the next */
	uint32_t top;	/* the first row under the captions */
	uint32_t width;
	uint8_t *row; /* RGB */
	uint16_t samples[WM_MAX_PLANES][FORMAT_MAX_SIDE];
};

/* From 16-bit YCbCr to RGB of 0 to 255. */
struct matrix {
	double black;
	double luma_gain;
	double chroma_gain;
	double kr; /* the shares of red and blue in luma */
	double kb;
};

static void lay_out(struct sheet *sheet)
{
	const uint32_t width = sheet->format->width;
	size_t longest = 1;

	for (size_t i = 0; i < sheet->count; i++)
		longest = MAX(longest, strlen(sheet->panels[i].caption));
	sheet->dot = MAX(width / (FONT_WIDTH * MAX(longest, LINE_CHARS)), 1);
	sheet->pitch = MAX(width, longest * FONT_WIDTH * sheet->dot) + MARGIN * sheet->dot;
	sheet->top = (FONT_HEIGHT + 2 * MARGIN - 1) * sheet->dot;
	sheet->width = sheet->count * sheet->pitch + MARGIN * sheet->dot;
}

/* Y4M does not name its matrix. Like players, take BT.601 for SD and BT.709 above, and studio
 * range unless the video is grey or says otherwise. */
static struct matrix choose_matrix(const struct wm_format *format, enum range range)
{
	const bool full = range == RANGE_FULL || (range == RANGE_ABSENT && format->planes == 1);
	const bool hd = format->height > SD_LINES;
	const double step = format->planes == 1 ? 257 : 256; /* what an 8-bit level scales to */

	return (struct matrix){ .black = full ? 0 : 16 * step,
				.luma_gain = (full ? 1 : 255.0 / 219) / step,
				.chroma_gain = (full ? 1 : 255.0 / 224) / step,
				.kr = hd ? 0.2126 : 0.299,
				.kb = hd ? 0.0722 : 0.114 };
}

static uint8_t to_byte(double value)
{
	return (uint8_t)MIN(MAX(value + 0.5, 0), UINT8_MAX);
}

static void draw_frame_row(struct sheet *sheet, const struct panel *panel, uint32_t y, uint8_t *rgb)
{
	const struct wm_format *format = sheet->format;
	const struct wm_format full = {
		.width = format->width, .height = format->height, .planes = 3, .depth = 16
	};
	struct scale scale = { .from = format, .to = &full, .to_peak = UINT16_MAX };
	struct matrix m;
	struct tags tags;

	tags_unpack(panel->tags, &tags);
	scale.from_peak = tags_peak(&tags, format);
	m = choose_matrix(format, tags.range);
	for (uint32_t plane = 0; plane < full.planes; plane++)
		scale_row(&scale, panel->frame, plane, y, sheet->samples[plane]);
	for (uint32_t x = 0; x < format->width; x++) {
		const double luma = (sheet->samples[0][x] - m.black) * m.luma_gain;
		const double cb = (sheet->samples[1][x] - 0x8000) * m.chroma_gain;
		const double cr = (sheet->samples[2][x] - 0x8000) * m.chroma_gain;
		const double red = luma + 2 * (1 - m.kr) * cr, blue = luma + 2 * (1 - m.kb) * cb;

		*rgb++ = to_byte(red);
		*rgb++ = to_byte((luma - m.kr * red - m.kb * blue) / (1 - m.kr - m.kb));
		*rgb++ = to_byte(blue);
	}
}

static void draw_caption_row(const struct sheet *sheet, const char *caption, uint32_t y,
			     uint8_t *rgb)
{
	for (uint32_t x = 0; x < sheet->pitch - MARGIN * sheet->dot; x++)
		if (font_dot(caption, x / sheet->dot, y / sheet->dot))
			memset(rgb + 3 * x, INK, 3);
}

static void draw_row(struct sheet *sheet, uint32_t y)
{
	const uint32_t margin = MARGIN * sheet->dot;

	memset(sheet->row, BACKGROUND, 3 * sheet->width);
	for (size_t i = 0; i < sheet->count; i++) {
		uint8_t *rgb = sheet->row + 3 * (margin + i * sheet->pitch);

		if (y >= margin && y < sheet->top)
			draw_caption_row(sheet, sheet->panels[i].caption, y - margin, rgb);
		else if (y >= sheet->top && y - sheet->top < sheet->format->height)
			draw_frame_row(sheet, &sheet->panels[i], y - sheet->top, rgb);
	}
}

static void on_data(png_struct *png, png_byte *data, size_t size)
{
	struct sheet *sheet = png_get_io_ptr(png);

	sheet->failure = io_write(sheet->fd, data, size);
	if (sheet->failure)
		png_longjmp(png, 1);
}

static void on_flush(UNUSED png_struct *png)
{
}

static void on_error(png_struct *png, const char *message)
{
	error_format(png_get_error_ptr(png), ERROR_FAILED, "libpng: %s", message);
	png_longjmp(png, 1);
}

static bool encode(struct sheet *sheet, png_struct *png, png_info *info)
{
	const uint32_t height = sheet->top + sheet->format->height + MARGIN * sheet->dot;

	if (setjmp(png_jmpbuf(png)))
		return false;
	png_set_write_fn(png, sheet, on_data, on_flush);
	png_set_IHDR(png, info, sheet->width, height, 8, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
		     PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
	png_write_info(png, info);
	for (uint32_t y = 0; y < height; y++) {
		draw_row(sheet, y);
		png_write_row(png, sheet->row);
	}
	png_write_end(png, NULL);
	return true;
}

static int write_sheet(struct sheet *sheet, struct error *error)
{
	png_struct *png = png_create_write_struct(PNG_LIBPNG_VER_STRING, error, on_error, NULL);
	png_info *info = png_create_info_struct(png);
	int r = 0;

	if (!info)
		r = fail_memory(error);
	else if (!encode(sheet, png, info))
		r = sheet->failure ? fail(error, ERROR_IO, "%s", strerror(-sheet->failure))
				   : ERROR_FAILED;
	png_destroy_write_struct(&png, &info);
	return r;
}

int picture_write(int fd, const char *name, const struct wm_format *format,
		  const struct panel *panels, size_t count, struct error *error)
{
	AUTO_FREE struct sheet *sheet = calloc(1, sizeof(*sheet));
	AUTO_FREE uint8_t *row = NULL;

	if (!sheet)
		return fail_memory(error);
	sheet->fd = fd;
	sheet->format = format;
	sheet->panels = panels;
	sheet->count = count;
	lay_out(sheet);
	row = malloc(3 * sheet->width);
	if (!row)
		return fail_memory(error);
	sheet->row = row;
	return write_sheet(sheet, error) < 0 ? error_prefix(error, "%s", name) : 0;
}
