/* Uncompressed video as a sink, which shows its last picture again in place of lost ones. */
#include "job/sink/sink.h"

struct video_sink {
	struct sink sink; /* first, so that a call finds the rest */
	struct job_file file;
	enum container container;
	struct video_writer *writer;
	struct wm_format latest; /* of the last picture that was written */
	struct unit_copy last;
	uint32_t owed; /* pictures lost before there was any, which come out grey */
};

static void warn_of_scaling(const struct video_sink *video, const struct wm_format *format)
{
	const struct wm_format *own = &video->sink.first.format;
	char from[32], to[32];

	if (format_same_layout(format, &video->latest) || format_same_layout(format, own))
		return;
	video_format_name(format, from, sizeof(from));
	video_format_name(own, to, sizeof(to));
	job_warn("%s: the video is now %ux%u %s, which this output cannot follow; scaling it to "
		 "%ux%u %s",
		 video->file.name, format->width, format->height, from, own->width, own->height,
		 to);
}

static bool same_rate(const struct wm_format *a, const struct wm_format *b)
{
	return (uint64_t)a->rate_num * b->rate_den == (uint64_t)b->rate_num * a->rate_den;
}

static void warn_of_rate(const struct video_sink *video, const struct wm_format *format,
			 const char *remedy)
{
	const struct wm_format *own = &video->sink.first.format;

	if (!video->writer || same_rate(format, &video->latest) || same_rate(format, own))
		return;
	job_warn("%s: the frame rate is now %g, which this output cannot follow; %s at %g a second",
		 video->file.name, 1 / format_frame_seconds(format), remedy,
		 1 / format_frame_seconds(own));
}

static int write_picture(struct sink *sink, struct unit unit, struct error *error)
{
	struct video_sink *video = (struct video_sink *)sink;
	const struct content *content = unit.content;

	if (!video->writer) {
		const int r =
			video_writer_open(video->file.fd, video->file.name, video->container,
					  &content->format, &content->tags, &video->writer, error);

		if (r < 0)
			return r;
		sink->first = *content;
	}
	warn_of_scaling(video, &content->format);
	video->latest = content->format;
	sink->written++;
	return video_writer_write(video->writer, &content->format, unit.data, &content->tags,
				  unit.index, error);
}

static int write_in_time(struct sink *sink, struct unit unit, struct error *error)
{
	warn_of_rate((struct video_sink *)sink, &unit.content->format,
		     "frames are left out or repeated, to stay");
	return write_picture(sink, unit, error);
}

static int repeat(struct sink *sink, uint32_t count, struct error *error)
{
	struct video_sink *video = (struct video_sink *)sink;
	int r = 0;

	if (!video->last.unit.data) {
		video->owed = MIN(video->owed + count, PICTURE_MAX_GAP);
		return 0;
	}
	for (sink->stand_ins += count; r >= 0 && count; count--)
		r = write_picture(sink, video->last.unit, error);
	return r;
}

static int write_grey(struct video_sink *video, const struct content *content, struct error *error)
{
	const int r = unit_copy_set(&video->last, (struct unit){ .content = content }, error);

	if (r < 0)
		return r;
	format_fill_grey(&content->format, video->last.memory.data);
	return repeat(&video->sink, TAKE(video->owed, 0), error);
}

static int write_group(struct sink *sink, const struct unit_group *group, struct error *error)
{
	const struct content *content = group->content;
	struct video_sink *video = (struct video_sink *)sink;
	int r = video->owed ? write_grey(video, content, error) : 0;

	warn_of_rate(video, &content->format, "every frame is kept, and plays");
	for (uint32_t i = 0; r >= 0 && i < group->count; i++)
		r = write_picture(sink, unit_at(content, group->data, i), error);
	return r < 0 ? r
		     : unit_copy_set(&video->last, unit_at(content, group->data, group->count - 1),
				     error);
}

static const struct sink_ops ops = { write_in_time, write_group, repeat, NULL };

int video_sink_new(const struct job_file *file, enum container container, struct sink **sink,
		   struct error *error)
{
	struct video_sink *made = malloc(sizeof(*made));

	if (!made)
		return fail_memory(error);
	*made = (struct video_sink){ .sink.ops = &ops, .file = *file, .container = container };
	*sink = &made->sink;
	return 0;
}
