/* Uncompressed video as a source, whose unit is a picture. */
#include "job/source/source.h"

struct video_source {
	struct source source; /* first, so that a call finds the rest */
	struct video_reader *reader;
};

static struct video_reader *reader_of(const struct source *source)
{
	return ((const struct video_source *)source)->reader;
}

static void describe(struct source *source)
{
	const struct video_reader *reader = reader_of(source);

	source->content = content_of_video(video_reader_format(reader), video_reader_tags(reader));
}

static int next_picture(struct source *source, struct error *error)
{
	const int r = video_reader_next(reader_of(source), error);

	if (r > 0)
		describe(source);
	return r;
}

static int read_pictures(struct source *source, void *units, uint32_t count,
			 struct content *content, struct error *error)
{
	*content = source->content;
	return video_reader_read(reader_of(source), units, count, &content->tags, error);
}

static int go_to_start(struct source *source, struct error *error)
{
	return video_reader_rewind(reader_of(source), error);
}

static double progress(const struct source *source)
{
	return video_reader_progress(reader_of(source));
}

static const char *warning(struct source *source)
{
	return video_reader_warning(reader_of(source));
}

static const struct source_ops ops = { next_picture, read_pictures, go_to_start, progress,
				       warning };

static const char *hint(const char *text)
{
	return text[0] ? text : NULL;
}

int video_source_open(const struct job *job, const struct job_file *file, struct input *input,
		      struct source **source, struct error *error)
{
	const struct settings *settings = &job->settings;
	const struct video_hints hints = { hint(settings->size), hint(settings->format),
					   hint(settings->fps), settings->rate_matters };
	AUTO_FREE struct video_source *made = malloc(sizeof(*made));
	const int r = made ? video_reader_adopt(input, file->name, &hints, &made->reader, error)
			   : fail_memory(error);

	if (r < 0)
		return r;
	made->source = (struct source){ .ops = &ops, .name = file->name };
	describe(&made->source);
	made->source.first = made->source.content;
	*source = &TAKE(made, NULL)->source;
	return 0;
}
