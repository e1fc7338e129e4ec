/* The Y4M, PGM and raw readers, and the writer, whose tags come from the network. */
#include <string.h>

#include "common/random.h"
#include "link/content.h"
#include "media/y4m.h"
#include "tests/fuzz/fuzz.h"

#define MAX_FRAME_SIZE (1 << 16)
#define MAX_FRAMES     4
#define MAX_HINT       32
#define MAX_FORGED     63

struct video {
	struct wm_format format;
	struct video_tags tags;
	uint8_t *frames;
	int count;
};

static bool read_video(int fd, const struct video_hints *hints, struct video *video)
{
	struct video_reader *reader;
	struct error error;
	size_t size;

	if (fuzz_refused(video_reader_open(fd, "in", hints, &reader, &error), &error))
		return false;
	video->format = *video_reader_format(reader);
	require_ok(format_check(&video->format, 1, &error));
	size = format_frame_size(&video->format);
	if (size <= MAX_FRAME_SIZE && (video->frames = malloc(MAX_FRAMES * size)))
		video->count =
			video_reader_read(reader, video->frames, MAX_FRAMES, &video->tags, &error);
	fuzz_refused(video->count, &error);
	while (video_reader_warning(reader))
		require(video->count);
	video_reader_free(reader);
	return video->count > 0;
}

/* Returns a descriptor at the start of the file, or -1 if the container cannot hold the video. */
static int write_video(const struct video *video, enum container container,
		       const struct wm_format *format)
{
	AUTO_CLOSE int fd = fuzz_file("", 0);
	struct video_writer *writer;
	struct error error;

	if (fuzz_refused(
		    video_writer_open(fd, "out", container, format, &video->tags, &writer, &error),
		    &error))
		return -1;
	for (int i = 0; i < video->count; i++)
		require_ok(video_writer_write(writer, &video->format,
					      video->frames + i * format_frame_size(&video->format),
					      &video->tags, i, &error));
	video_writer_free(writer);
	require(!lseek(fd, 0, SEEK_SET));
	return TAKE(fd, -1);
}

static void require_round_trip(const struct video *video)
{
	AUTO_CLOSE int fd = write_video(video, CONTAINER_SAME, &video->format);
	struct video again = { 0 };

	require(read_video(fd, NULL, &again) && again.count == video->count);
	require(format_same_layout(&again.format, &video->format));
	require(!memcmp(again.frames, video->frames,
			video->count * format_frame_size(&video->format)));
	free(again.frames);
}

/* Whatever a header says, and whatever the file's format was before, the file stays readable. */
static void require_readable(struct video *video, struct tape *forgery)
{
	const enum container container = tape_chance(forgery, 2) ? CONTAINER_PGM : CONTAINER_Y4M;
	struct wm_format format = video->format;
	struct video again = { 0 };
	AUTO_CLOSE int fd = -1;

	format.width = 1 + tape_number(forgery, 15);
	format.height = 1 + tape_number(forgery, 15);
	format.depth = 1 + tape_number(forgery, 15);
	format.planes = tape_chance(forgery, 2) ? 3 : 1;
	format.chroma_shift_x = tape_number(forgery, 2);
	format.chroma_shift_y = tape_number(forgery, 2);
	format.rate_num = 1 + tape_magnitude(forgery, UINT32_MAX - 1);
	video->tags.size = forgery->size;
	tape_bytes(forgery, video->tags.data, video->tags.size);
	fd = write_video(video, container, &format);
	require(fd < 0 || (read_video(fd, NULL, &again) && again.count == video->count));
	free(again.frames);
}

/* Returns how many frames it read, which is 0 at the end, on an error or if they are too large. */
static int read_content(struct video_reader *reader, uint32_t count, struct content *content)
{
	AUTO_FREE void *frames = NULL;
	struct error error;
	int r = video_reader_next(reader, &error);

	if (fuzz_refused(r, &error) || !r)
		return 0;
	*content = content_of_video(video_reader_format(reader), NULL);
	require_ok(content_check(content, 1, &error));
	if (content->unit_size > MAX_FRAME_SIZE || !(frames = malloc(content_size(content, count))))
		return 0;
	r = video_reader_read(reader, frames, count, &content->tags, &error);
	require(format_equal(&content->format, video_reader_format(reader)));
	return fuzz_refused(r, &error) ? 0 : r;
}

/* Across every header, frames that are read one by one join into the groups that are read whole. */
static void require_same_groups(const struct tape *file, const struct video_hints *hints)
{
	AUTO_CLOSE int first = fuzz_file(file->data, file->size);
	AUTO_CLOSE int second = fuzz_file(file->data, file->size);
	struct video_reader *by_group, *by_frame;
	struct content whole, joined, unit;
	struct error error;
	int count;

	require_ok(video_reader_open(first, "in", hints, &by_group, &error));
	require_ok(video_reader_open(second, "in", hints, &by_frame, &error));
	for (int before = 0; (count = read_content(by_group, MAX_FRAMES, &whole)); before = count) {
		for (int i = 0; i < count; i++) {
			require(read_content(by_frame, 1, &unit) == 1);
			if (!i && before % MAX_FRAMES)
				require(!content_join(&joined, before, &unit));
			require(content_join(&joined, i, &unit));
		}
		require(format_equal(&whole.format, &joined.format) &&
			whole.tags.size == joined.tags.size &&
			!memcmp(whole.tags.data, joined.tags.data, whole.tags.size));
	}
	video_reader_free(by_group);
	video_reader_free(by_frame);
}

static const char *take_hint(struct tape *tape, char text[MAX_HINT])
{
	return tape_line(tape, text, MAX_HINT)[0] ? text : NULL;
}

/* An input is the three hints, each on a line, a forgery, and the file. */
static bool run(struct tape tape)
{
	char size[MAX_HINT], layout[MAX_HINT], fps[MAX_HINT];
	uint8_t forged[MAX_FORGED];
	struct tape forgery = { .data = forged };
	struct video video = { 0 };
	struct video_hints hints;
	AUTO_CLOSE int fd = -1;
	bool read;

	hints.size = take_hint(&tape, size);
	hints.format = take_hint(&tape, layout);
	hints.fps = take_hint(&tape, fps);
	forgery.size = tape_number(&tape, MAX_FORGED);
	tape_bytes(&tape, forged, forgery.size);
	fd = fuzz_file(tape.data, tape.size);
	read = read_video(fd, &hints, &video);
	if (read && !hints.size && y4m_has_layout(&video.format))
		require_round_trip(&video);
	if (read) {
		require_readable(&video, &forgery);
		require_same_groups(&tape, &hints);
	}
	free(video.frames);
	return read;
}

static const struct {
	const char *hints;
	const char *header;
	const char *frame_header;
	size_t frame_size;
} samples[] = {
	{ "\n\n\n", "YUV4MPEG2 W4 H2\n", "FRAME\n", 12 },
	{ "\n\n\n", "YUV4MPEG2 W3 H3 F24000:1001 It A128:117 C420mpeg2 XYSCSS=420MPEG2\n",
	  "FRAME\n", 17 },
	{ "\n\n50\n", "YUV4MPEG2 W5 H1 F25:1 Im C411 XCOLORRANGE=FULL Zed\n", "FRAME Itpp Xa\n",
	  9 },
	{ "\n\n\n", "YUV4MPEG2 W2 H2 F0:0 I? A0:0 C422p10 XCOLORRANGE=LIMITED\n", "FRAME\n", 16 },
	{ "\n\n\n", "YUV4MPEG2 W1 H1 Ib A1:1 Cmono16\r\n", "FRAME\r\n", 2 },
	{ "\n\n\n", "YUV4MPEG2 W2 H2 C444alpha\n", "FRAME\n", 16 },
	{ "\n\n\n", "", "P5\n3 2\n255\n", 6 },
	{ "\n\n\n", "\xef\xbb\xbf", "P5\r\n# note\r\n2 2\r\n1000\r\n", 8 },
	{ "\n\n\n", "", "P2 2 2 15 # note\n0 7\n15 3\n", 0 },
	{ "4x2\nyuv420p\n30000/1001\n", "", "", 12 },
	{ "3x1\ngray12le\n29.97\n", "", "", 6 },
	{ "\n\n\n", "\x89PNG\r\n", "", 8 },
	{ "\n\n\n", "RIFF....AVI ", "", 8 },
};

static void put_noise(size_t size, uint64_t *random, FILE *out)
{
	while (size--)
		fputc((uint8_t)random_next(random), out);
}

static void put_clip(size_t sample, uint32_t frames, uint64_t *random, FILE *out)
{
	fputs(samples[sample].header, out);
	while (frames--) {
		fputs(samples[sample].frame_header, out);
		put_noise(samples[sample].frame_size, random, out);
	}
}

static void sow(uint32_t index, FILE *out)
{
	const size_t sample = index % ARRAY_SIZE(samples);
	uint64_t random = index;

	fputs(samples[sample].hints, out);
	tape_put(out, index % MAX_FORGED, MAX_FORGED);
	put_noise(index % MAX_FORGED, &random, out);
	put_clip(sample, 1 + index % 3, &random, out);
	/* Some go on with the same header, and then with their neighbour's. */
	for (uint32_t clip = 0; clip < index / 3 % 3; clip++)
		put_clip((sample + clip) % ARRAY_SIZE(samples), 1 + index % 2, &random, out);
}

const struct fuzz_target fuzz_media = { run, sow };
