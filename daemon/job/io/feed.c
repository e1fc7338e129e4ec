/* Gathers groups from several sources in time order, straight into shared memory. */
#include "job/io/feed.h"

#include <math.h>

#include "job/worker/registry.h"

#define MAX_BATCH_GROUPS 16384

/* Times that differ by less than this share differ only by rounding. */
#define ROUNDING 1e-14

static bool is_pipe(const struct source *source)
{
	return source->ops->progress(source) < 0;
}

int feed_add(struct feed *feed, struct source *source, struct error *error)
{
	if (feed->loops && is_pipe(source))
		return fail(error, ERROR_OPTION, "%s: a pipe cannot loop", source->name);
	feed->inputs[feed->count++].source = source;
	feed->has_pipe |= is_pipe(source);
	return 0;
}

int feed_open(struct feed *feed, const struct job *job, struct error *error)
{
	int r = 0;

	for (uint32_t i = 0; r >= 0 && i < job->input_count; i++) {
		struct source *source;

		r = video_source_open(&job->inputs[i], &job->settings, &source, error);
		if (r >= 0)
			r = feed_add(feed, source, error);
	}
	return r;
}

void feed_fit_gof(const struct feed *feed, const struct job *job, uint32_t *gof)
{
	if (json_object_get(json_object_get(job->start, "options"), "gof"))
		return;
	for (uint32_t i = 0; i < feed->count; i++) {
		const struct source *source = feed->inputs[i].source;
		const uint32_t most = content_most_units(&source->content);

		if (*gof <= most)
			continue;
		while (*gof > most)
			*gof /= 2;
		job_warn("%s: its pictures are so large that a group has only %u of them",
			 source->name, *gof);
	}
}

static double time_at(const struct feed_input *input, uint64_t unit)
{
	return (double)unit * input->source->content.unit_seconds;
}

static bool is_before(double a, double b)
{
	return a < b * (1 - ROUNDING);
}

/* The source whose next group starts first, or NULL if all have ended. */
static struct feed_input *earliest(struct feed *feed)
{
	struct feed_input *best = NULL;

	for (struct feed_input *in = feed->inputs; in < feed->inputs + feed->count; in++)
		if (!in->ended &&
		    (!best || is_before(time_at(in, in->units), time_at(best, best->units))))
			best = in;
	return best;
}

/* Reads one group, and learns whether another follows if that takes no waiting. */
static int read_units(const struct feed *feed, struct feed_input *input, uint8_t *units,
		      uint32_t gof, struct content *content, struct error *error)
{
	struct source *source = input->source;
	const bool may_wait = !feed->is_live || !is_pipe(source);
	const int count = source->ops->read(source, units, gof, content, error);
	const char *warning;

	if (count < 0)
		return count;
	input->ended = (uint32_t)count < gof || (may_wait && !source->ops->has_more(source));
	while ((warning = source->ops->warning(source)))
		job_warn("%s", warning);
	if (!count && !input->units)
		return fail(error, ERROR_INPUT, "%s: it has no %s", source->name,
			    content_unit_name(&source->content));
	if (input->ended && feed->loops) {
		const int r = source->ops->rewind(source, error);

		input->ended = false;
		return r < 0 ? r : count;
	}
	return count;
}

static int make_room(struct batch *batch, const struct source *source, uint32_t gof,
		     struct error *error)
{
	const uint64_t size = batch->size + content_size(&source->content, gof);
	int r = content_check(&source->content, gof, error);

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
	return r < 0 ? r : shared_reserve(&batch->units, size, error);
}

static int read_group(struct feed *feed, struct feed_input *input, uint32_t gof, uint32_t round,
		      struct batch *batch, struct error *error)
{
	struct batch_group *group;
	int count = make_room(batch, input->source, gof, error);

	if (count < 0)
		return count;
	group = &batch->groups[batch->count];
	*group = (struct batch_group){ .first_unit = input->units, .round = round };
	count = read_units(feed, input, batch->units.data + batch->size, gof, &group->task.content,
			   error);
	if (count <= 0)
		return count;

	group->task.offset = batch->size;
	group->task.may_skip = input->units && (uint32_t)count < gof;
	group->task.prefix = (struct prefix){ .last = input->ended,
					      .source = input - feed->inputs,
					      .stream = feed->stream,
					      .pictures = count,
					      .picture = input->units & PICTURE_MASK };
	input->units += count;
	batch->count++;
	/* The next group's samples may be 16 bits wide. */
	batch->size = DIV_UP(batch->size + content_size(&group->task.content, count), 64) * 64;
	return 0;
}

/* At each moment the link is split between the sources that still run. */
static double airtime(const struct feed *feed, const struct feed_input *own, double from, double to)
{
	double total = 0;

	while (is_before(from, to)) {
		double until = to, rate = 0;

		for (const struct feed_input *in = feed->inputs; in < feed->inputs + feed->count;
		     in++) {
			const double end = in->ended ? time_at(in, in->units) : INFINITY;

			if (is_before(from, end)) {
				rate += source_weight_rate(in->source);
				until = MIN(until, end);
			}
		}
		total += (until - from) * source_weight_rate(own->source) / rate;
		from = until;
	}
	return total;
}

static int read_round(struct feed *feed, uint32_t gof, uint32_t round, struct batch *batch,
		      struct error *error)
{
	struct feed_input *input = earliest(feed);
	double end = 0;
	int r = 0;

	for (const struct feed_input *in = feed->inputs; in < feed->inputs + feed->count; in++)
		end = in->ended ? end : MAX(end, time_at(in, gof));
	end += time_at(input, input->units);
	for (; r >= 0 && input && is_before(time_at(input, input->units), end);
	     input = earliest(feed))
		r = read_group(feed, input, gof, round, batch, error);
	return r;
}

static void note_progress(const struct feed *feed, struct batch *batch)
{
	batch->units_read = 0;
	batch->progress = feed->loops ? -1 : 1;
	for (const struct feed_input *in = feed->inputs; in < feed->inputs + feed->count; in++) {
		batch->units_read += in->units;
		batch->progress = MIN(batch->progress, in->source->ops->progress(in->source));
	}
}

int feed_read(struct feed *feed, uint32_t gof, uint32_t rounds, struct batch *batch,
	      struct error *error)
{
	batch->size = batch->count = 0;
	batch->gof = gof;
	batch->seconds = 0;
	for (uint32_t round = 0; (round < rounds || !batch->count) && earliest(feed); round++) {
		const int r = read_round(feed, gof, round, batch, error);

		if (r < 0)
			return r;
	}
	for (struct batch_group *g = batch->groups; g < batch->groups + batch->count; g++) {
		const struct feed_input *input = &feed->inputs[g->task.prefix.source];

		g->airtime = airtime(feed, input, time_at(input, g->first_unit),
				     time_at(input, g->first_unit + g->task.prefix.pictures));
		batch->seconds += g->airtime;
	}
	note_progress(feed, batch);
	return (int)batch->count;
}

uint32_t feed_rounds(const struct settings *settings)
{
	return settings->joint & JOINT_TIME ? settings->window : 1;
}
