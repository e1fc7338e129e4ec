/* Writes frames as Y4M, PGM or raw planes. */
#include <endian.h>
#include <stdio.h>
#include <string.h>

#include "base/buffer.h"
#include "base/io.h"
#include "base/util.h"
#include "media/layout.h"
#include "media/scale.h"
#include "media/y4m.h"

struct video_writer {
	int fd;
	const char *name;
	enum container container;
	struct wm_format format; /* of the file */
	uint32_t peak;
	struct buffer converted;
	uint16_t row[FORMAT_MAX_SIDE];
};

static int put(const struct video_writer *writer, const void *data, size_t size,
	       struct error *error)
{
	const int r = io_write(writer->fd, data, size);

	return r < 0 ? fail(error, ERROR_IO, "%s: %s", writer->name, strerror(-r)) : 0;
}

/* The nearest layout that other programs can read from this container, with nothing lost. */
static void choose_layout(struct video_writer *writer, const struct tags *tags)
{
	struct wm_format *format = &writer->format;
	const bool as_it_came = tags->container == writer->container && format->depth >= 8;
	const bool bare = writer->container == CONTAINER_RAW && tags->container == CONTAINER_Y4M;

	if (writer->container == CONTAINER_PGM) {
		writer->peak = tags_peak(tags, format);
		return;
	}
	if (!as_it_came && !bare)
		format->depth = layout_common_depth(format);
	if (writer->container == CONTAINER_Y4M && !y4m_has_layout(format))
		format->chroma_shift_x = format->chroma_shift_y = 0;
	writer->peak = (1u << format->depth) - 1;
}

static int put_y4m_header(const struct video_writer *writer, struct tags *tags, struct error *error)
{
	char line[Y4M_LINE_SIZE];

	if (tags->container == CONTAINER_PGM)
		tags->range = RANGE_FULL;
	y4m_print_header(&writer->format, tags, line);
	return put(writer, line, strlen(line), error);
}

int video_writer_open(int fd, const char *name, enum container container,
		      const struct wm_format *format, const struct video_tags *tags,
		      struct video_writer **writer, struct error *error)
{
	AUTO_FREE struct video_writer *made = calloc(1, sizeof(*made));
	struct tags source;
	int r;

	if (!made)
		return fail_memory(error);
	if (format_check(format, 1, error) < 0)
		return error_prefix(error, "%s", name);
	if (container == CONTAINER_PGM && format->planes > 1)
		return fail(
			error, ERROR_OPTION,
			"%s: PGM holds only grey, and this video is in colour; write a .y4m file",
			name);
	tags_unpack(tags, &source);
	if (source.container == CONTAINER_PGM && format->planes > 1)
		source.container = CONTAINER_Y4M; /* the tags are wrong, but the video is good */
	made->fd = fd;
	made->name = name;
	made->container = container == CONTAINER_SAME ? source.container : container;
	made->format = *format;
	choose_layout(made, &source);
	r = made->container == CONTAINER_Y4M ? put_y4m_header(made, &source, error) : 0;
	if (r < 0)
		return r;
	*writer = TAKE(made, NULL);
	return 0;
}

void video_writer_free(struct video_writer *writer)
{
	if (writer)
		buffer_release(&writer->converted);
	free(writer);
}

static int put_frame_header(const struct video_writer *writer, const struct video_tags *tags,
			    uint32_t index, struct error *error)
{
	char parameters[TAGS_MAX_TEXT], line[Y4M_LINE_SIZE] = "";

	if (writer->container == CONTAINER_PGM) {
		snprintf(line, sizeof(line), "P5\n%u %u\n%u\n", writer->format.width,
			 writer->format.height, writer->peak);
	} else if (writer->container == CONTAINER_Y4M) {
		tags_unpack_frame(tags, index, parameters);
		y4m_print_frame(parameters, line);
	}
	return put(writer, line, strlen(line), error);
}

static bool is_big_endian(const struct video_writer *writer)
{
	return writer->container == CONTAINER_PGM;
}

/* A maxval short of the depth's needs conversion too: lossy coding may have overshot it. */
static bool can_write_as_is(const struct video_writer *writer, const struct scale *scale)
{
	const bool native = is_big_endian(writer) == (BYTE_ORDER == BIG_ENDIAN);
	const uint32_t full = (1u << scale->to->depth) - 1;

	return format_same_layout(scale->from, scale->to) && scale->from_peak == full &&
	       scale->to_peak == full && (scale->to->depth <= 8 || native);
}

static uint8_t *store_row(const struct video_writer *writer, uint32_t width, uint8_t *bytes)
{
	const uint32_t first_shift = is_big_endian(writer) ? 8 : 0;

	for (uint32_t x = 0; x < width; x++) {
		if (writer->format.depth > 8) {
			*bytes++ = writer->row[x] >> first_shift;
			*bytes++ = writer->row[x] >> (8 - first_shift);
		} else {
			*bytes++ = writer->row[x];
		}
	}
	return bytes;
}

/* The frame as the file holds it, or NULL if memory ran out. */
static const void *convert(struct video_writer *writer, const struct scale *scale,
			   const void *frame)
{
	uint8_t *bytes = buffer_reserve(&writer->converted, format_frame_size(scale->to), 1);

	if (!bytes)
		return NULL;
	for (uint32_t plane = 0; plane < scale->to->planes; plane++) {
		for (uint32_t y = 0; y < format_plane_height(scale->to, plane); y++) {
			scale_row(scale, frame, plane, y, writer->row);
			bytes = store_row(writer, format_plane_width(scale->to, plane), bytes);
		}
	}
	return writer->converted.data;
}

int video_writer_write(struct video_writer *writer, const struct wm_format *format,
		       const void *frame, const struct video_tags *tags, uint32_t index,
		       struct error *error)
{
	struct scale scale = { .from = format, .to = &writer->format, .to_peak = writer->peak };
	struct tags source;
	int r;

	tags_unpack(tags, &source);
	scale.from_peak = tags_peak(&source, format);
	if (!can_write_as_is(writer, &scale))
		frame = convert(writer, &scale, frame);
	if (!frame)
		return fail_memory(error);
	r = put_frame_header(writer, tags, index, error);
	return r < 0 ? r : put(writer, frame, format_frame_size(&writer->format), error);
}
