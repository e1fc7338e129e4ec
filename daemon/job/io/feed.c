/* Gathers groups from several sources in time order, straight into shared memory. */
#include "job/io/feed.h"

#include <math.h>

#include "job/worker/registry.h"

#define MAX_BATCH_GROUPS 16384

/* Times that differ by less than this share differ only by rounding. */
#define ROUNDING 1e-14

static const char *hint(const char *text)
{
	return text[0] ? text : NULL;
}

void feed_init(struct feed *feed, const struct settings *settings)
{
	*feed = (struct feed){ .settings = *settings, .is_stored = true };
}

int feed_open(struct feed *feed, const struct job *job, struct error *error)
{
	const struct settings *settings = &feed->settings;
	const struct video_hints hints = { hint(settings->size), hint(settings->format),
					   hint(settings->fps) };

	for (feed->count = 0; feed->count < job->input_count; feed->count++) {
		const struct job_file *file = &job->inputs[feed->count];
		struct feed_source *source = &feed->sources[feed->count];
		const int r =
			video_reader_open(file->fd, file->name, &hints, &source->reader, error);

		if (r < 0)
			return r;
		source->name = file->name;
		source->format = *video_reader_format(source->reader);
		feed->is_stored &= video_reader_progress(source->reader) >= 0;
		if (settings->loop && !feed->is_stored)
			return fail(error, ERROR_OPTION, "%s: a pipe cannot loop", file->name);
	}
	return 0;
}

void feed_fit_gof(const struct feed *feed, struct job *job)
{
	uint32_t *gof = &job->settings.gof;

	if (json_object_get(json_object_get(job->start, "options"), "gof"))
		return;
	for (const struct feed_source *s = feed->sources; s < feed->sources + feed->count; s++) {
		if (*gof <= format_most_frames(&s->format))
			continue;
		while (*gof > format_most_frames(&s->format))
			*gof /= 2;
		job_warn("%s: its pictures are so large that a group has only %u of them", s->name,
			 *gof);
	}
}

static double time_at(const struct feed_source *source, uint64_t frame)
{
	return (double)frame * format_frame_seconds(&source->format);
}

static bool is_before(double a, double b)
{
	return a < b * (1 - ROUNDING);
}

/* The source whose next group starts first, or NULL if all have ended. */
static struct feed_source *earliest(struct feed *feed)
{
	struct feed_source *best = NULL;

	for (struct feed_source *s = feed->sources; s < feed->sources + feed->count; s++)
		if (!s->ended &&
		    (!best || is_before(time_at(s, s->frames), time_at(best, best->frames))))
			best = s;
	return best;
}

/* Reads one group, and learns whether another follows if that takes no waiting. */
static int read_frames(const struct feed *feed, struct feed_source *source, uint8_t *pictures,
		       uint32_t gof, struct video_tags *tags, struct error *error)
{
	const bool may_wait = !feed->live || video_reader_progress(source->reader) >= 0;
	const int count = video_reader_read(source->reader, pictures, gof, tags, error);
	const char *warning;

	if (count < 0)
		return count;
	source->ended =
		(uint32_t)count < gof || (may_wait && !video_reader_has_more(source->reader));
	while ((warning = video_reader_warning(source->reader)))
		job_warn("%s", warning);
	if (!count && !source->frames)
		return fail(error, ERROR_INPUT, "%s: it has no frame", source->name);
	if (source->ended && feed->settings.loop) {
		const int r = video_reader_rewind(source->reader, error);

		source->ended = false;
		return r < 0 ? r : count;
	}
	return count;
}

static int make_room(struct batch *batch, const struct feed_source *source, uint32_t gof,
		     struct error *error)
{
	const uint64_t size = batch->size + (uint64_t)format_frame_size(&source->format) * gof;
	int r = format_check(&source->format, gof, error);

	if (r < 0)
		return error_prefix(error, "%s", source->name);
	if (batch->count == MAX_BATCH_GROUPS)
		return fail(error, ERROR_LIMIT,
			    "over %d groups would be coded together; lower --window, or give "
			    "the sources closer frame rates",
			    MAX_BATCH_GROUPS);
	batch->groups = buffer_reserve(&batch->memory, batch->count + 1, sizeof(*batch->groups));
	if (!batch->groups)
		return fail_memory(error);
	r = registry_reserve(size, error);
	return r < 0 ? r : shared_reserve(&batch->pictures, size, error);
}

static int read_group(struct feed *feed, struct feed_source *source, uint32_t gof, uint32_t round,
		      struct batch *batch, struct error *error)
{
	struct batch_group *group;
	int count = make_room(batch, source, gof, error);

	if (count < 0)
		return count;
	group = &batch->groups[batch->count];
	*group = (struct batch_group){ .first_frame = source->frames, .round = round };
	count = read_frames(feed, source, batch->pictures.data + batch->size, gof,
			    &group->task.tags, error);
	if (count <= 0)
		return count;

	group->task.format = source->format;
	group->task.offset = batch->size;
	group->task.may_skip = source->frames && (uint32_t)count < gof;
	group->task.prefix = (struct prefix){ .last = source->ended,
					      .source = source - feed->sources,
					      .stream = feed->stream,
					      .pictures = count,
					      .picture = source->frames & PICTURE_MASK };
	source->frames += count;
	batch->count++;
	/* The next group's samples may be 16 bits wide. */
	batch->size = DIV_UP(batch->size + format_frame_size(&source->format) * count, 64) * 64;
	return 0;
}

static double pixel_rate(const struct feed_source *source)
{
	return (double)source->format.width * source->format.height / time_at(source, 1);
}

/* At each moment the link is split between the sources that still run. */
static double airtime(const struct feed *feed, const struct feed_source *own, double from,
		      double to)
{
	double total = 0;

	while (is_before(from, to)) {
		double until = to, rate = 0;

		for (const struct feed_source *s = feed->sources; s < feed->sources + feed->count;
		     s++) {
			const double end = s->ended ? time_at(s, s->frames) : INFINITY;

			if (is_before(from, end)) {
				rate += pixel_rate(s);
				until = MIN(until, end);
			}
		}
		total += (until - from) * pixel_rate(own) / rate;
		from = until;
	}
	return total;
}

static int read_round(struct feed *feed, uint32_t gof, uint32_t round, struct batch *batch,
		      struct error *error)
{
	struct feed_source *source = earliest(feed);
	double end = 0;
	int r = 0;

	for (const struct feed_source *s = feed->sources; s < feed->sources + feed->count; s++)
		end = s->ended ? end : MAX(end, time_at(s, gof));
	end += time_at(source, source->frames);
	for (; r >= 0 && source && is_before(time_at(source, source->frames), end);
	     source = earliest(feed))
		r = read_group(feed, source, gof, round, batch, error);
	return r;
}

int feed_read(struct feed *feed, uint32_t gof, uint32_t rounds, struct batch *batch,
	      struct error *error)
{
	batch->size = batch->count = 0;
	batch->seconds = 0;
	for (uint32_t round = 0; (round < rounds || !batch->count) && earliest(feed); round++) {
		const int r = read_round(feed, gof, round, batch, error);

		if (r < 0)
			return r;
	}
	for (struct batch_group *g = batch->groups; g < batch->groups + batch->count; g++) {
		const struct feed_source *source = &feed->sources[g->task.prefix.source];

		g->airtime = airtime(feed, source, time_at(source, g->first_frame),
				     time_at(source, g->first_frame + g->task.prefix.pictures));
		batch->seconds += g->airtime;
	}
	return (int)batch->count;
}

uint32_t feed_rounds(const struct settings *settings)
{
	return settings->joint & JOINT_TIME ? settings->window : 1;
}

uint64_t feed_frames(const struct feed *feed)
{
	uint64_t frames = 0;

	for (uint32_t i = 0; i < feed->count; i++)
		frames += feed->sources[i].frames;
	return frames;
}

double feed_progress(const struct feed *feed)
{
	double least = 1;

	for (uint32_t i = 0; i < feed->count; i++)
		least = MIN(least, video_reader_progress(feed->sources[i].reader));
	return feed->settings.loop ? -1 : least;
}
