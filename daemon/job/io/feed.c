/* Gathers groups from several sources in time order, straight into shared memory. */
#include "job/io/feed.h"

#include <math.h>

/* Times that differ by less than this share differ only by rounding. */
#define ROUNDING 1e-14

/* Until `time`, that input claimed the link at this rate. */
struct pace_change {
	const struct feed_input *input;
	double time;
	double weight_rate;
};

void feed_add(struct feed *feed, struct source *source)
{
	feed->inputs[feed->count++] =
		(struct feed_input){ .source = source,
				     .unit_seconds = source->content.unit_seconds,
				     .weight_rate = source_weight_rate(source) };
	feed->has_pipe |= source_is_pipe(source);
}

int feed_open(struct feed *feed, const struct job *job, struct error *error)
{
	int r = 0;

	for (uint32_t i = 0; r >= 0 && i < job->input_count; i++) {
		struct source *source;

		r = source_open(job, &job->inputs[i], &source, error);
		if (r >= 0)
			feed_add(feed, source);
	}
	return r;
}

static uint32_t fit_gof(const struct source *source, uint32_t gof, bool warns)
{
	const uint32_t most = content_most_units(&source->content);

	if (gof <= most)
		return gof;
	while (gof > most)
		gof /= 2;
	if (warns)
		job_warn("%s: its pictures are so large that a group has only %u of them",
			 source->name, gof);
	return gof;
}

void feed_fit_gof(const struct feed *feed, const struct job *job, uint32_t *gof)
{
	if (json_object_get(json_object_get(job->start, "options"), "gof"))
		return;
	for (uint32_t i = 0; i < feed->count; i++)
		*gof = fit_gof(feed->inputs[i].source, *gof, true);
}

/* When its next unit starts. */
static double time_of(const struct feed_input *input)
{
	return input->since + (double)(input->units - input->since_unit) * input->unit_seconds;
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
		if (!in->ended && (!best || is_before(time_of(in), time_of(best))))
			best = in;
	return best;
}

static int follow_pace(struct feed *feed, struct feed_input *input, struct error *error)
{
	const struct source *source = input->source;
	struct pace_change *changes;

	if (input->unit_seconds == source->content.unit_seconds &&
	    input->weight_rate == source_weight_rate(source))
		return 0;
	changes = buffer_reserve(&feed->changes, feed->change_count + 1, sizeof(*changes));
	if (!changes)
		return fail_memory(error);
	input->since = time_of(input);
	input->since_unit = input->units;
	changes[feed->change_count++] =
		(struct pace_change){ input, input->since, input->weight_rate };
	input->unit_seconds = source->content.unit_seconds;
	input->weight_rate = source_weight_rate(source);
	return 0;
}

/* Learns whether the input has another unit, and what that is like. */
static int look_ahead(struct feed *feed, struct feed_input *input, struct error *error)
{
	struct source *source = input->source;
	const int r = source->ops->next(source, error);

	source_pass_on_warnings(source);
	if (!r && !input->units)
		return fail(error, ERROR_INPUT, "%s: it has no %s", source->name,
			    content_unit_name(&source->content));
	input->ended = !r;
	return r <= 0 ? r : follow_pace(feed, input, error);
}

/* Returns how many units it added to the batch, as one group. */
static int add_group(const struct feed *feed, struct feed_input *input, uint32_t gof,
		     uint32_t round, struct batch *batch, struct error *error)
{
	struct source *source = input->source;
	struct batch_group *group;
	int count = batch_make_room(batch, &source->content, gof, source->name, error);

	if (count < 0)
		return count;
	group = &batch->groups[batch->count];
	*group = (struct batch_group){ .first_unit = input->units,
				       .round = round,
				       .start = time_of(input) };
	count = source->ops->read(source, batch->units.data + batch->size, gof,
				  &group->task.content, error);
	if (count <= 0)
		return count;
	if (content_has_payload(&source->content) &&
	    (batch_add_chunks(batch, source->preamble, 0, error) < 0 ||
	     batch_add_chunks(batch, source->chunks, 0, error) < 0))
		return error->code;

	group->task.may_skip = input->units && (uint32_t)count < gof;
	group->task.prefix = (struct prefix){ .source = input - feed->inputs,
					      .pictures = count,
					      .picture = input->units & PICTURE_MASK };
	input->units += count;
	group->end = time_of(input);
	batch_close_group(batch);
	return count;
}

/* Reads one group, and learns whether another follows. */
static int read_group(struct feed *feed, struct feed_input *input, uint32_t gof, uint32_t round,
		      struct batch *batch, struct error *error)
{
	int count, r = look_ahead(feed, input, error);

	if (r < 0 || input->ended)
		return r;
	/* Pictures that grow on the way do not end the job, whoever chose the groups' length. */
	if (input->units && gof > content_most_units(&input->source->content))
		gof = fit_gof(input->source, gof, !TAKE(input->has_warned, true));
	count = add_group(feed, input, gof, round, batch, error);
	if (count < 0)
		return count;
	source_pass_on_warnings(input->source);
	r = look_ahead(feed, input, error);
	if (count)
		batch->groups[batch->count - 1].task.prefix.last = input->ended;
	return r;
}

/* An input's claim on the link at `time`. Lowers `until` to when that is known to change. */
static double claim_at(const struct feed *feed, const struct feed_input *input, double time,
		       double *until)
{
	const struct pace_change *changes = feed->changes.data;
	const double end = input->ended ? time_of(input) : INFINITY;

	if (!is_before(time, end))
		return 0;
	*until = MIN(*until, end);
	for (uint32_t i = 0; i < feed->change_count; i++) {
		if (changes[i].input == input && is_before(time, changes[i].time)) {
			*until = MIN(*until, changes[i].time);
			return changes[i].weight_rate;
		}
	}
	return input->weight_rate;
}

/* At each moment the link is split between the sources that still run. */
static double airtime(const struct feed *feed, const struct batch_group *group)
{
	const struct content *own = &group->task.content;
	double total = 0, from = group->start;

	while (is_before(from, group->end)) {
		double until = group->end, rate = 0;

		for (uint32_t i = 0; i < feed->count; i++)
			rate += claim_at(feed, &feed->inputs[i], from, &until);
		total += (until - from) * (own->unit_weight / own->unit_seconds) / rate;
		from = until;
	}
	return total;
}

static void forget_past_changes(struct feed *feed)
{
	const struct feed_input *input = earliest(feed);
	struct pace_change *changes = feed->changes.data;
	uint32_t kept = 0;

	for (uint32_t i = 0; input && i < feed->change_count; i++)
		if (is_before(time_of(input), changes[i].time))
			changes[kept++] = changes[i];
	feed->change_count = kept;
}

static int read_round(struct feed *feed, uint32_t gof, uint32_t round, struct batch *batch,
		      struct error *error)
{
	struct feed_input *input = earliest(feed);
	double end = 0;
	int r = 0;

	for (const struct feed_input *in = feed->inputs; in < feed->inputs + feed->count; in++)
		end = in->ended ? end : MAX(end, gof * in->unit_seconds);
	end += time_of(input);
	for (; r >= 0 && input && is_before(time_of(input), end); input = earliest(feed))
		r = read_group(feed, input, gof, round, batch, error);
	return r;
}

static void note_progress(const struct feed *feed, struct batch *batch)
{
	batch->units_read = 0;
	batch->progress = 1;
	for (const struct feed_input *in = feed->inputs; in < feed->inputs + feed->count; in++) {
		batch->units_read += in->units;
		batch->progress = MIN(batch->progress, in->source->ops->progress(in->source));
	}
}

int feed_read(struct feed *feed, uint32_t gof, uint32_t rounds, struct batch *batch,
	      struct error *error)
{
	batch_clear(batch);
	for (uint32_t round = 0; (round < rounds || !batch->count) && earliest(feed); round++) {
		const int r = read_round(feed, gof, round, batch, error);

		if (r < 0)
			return r;
	}
	for (struct batch_group *g = batch->groups; g < batch->groups + batch->count; g++) {
		g->airtime = airtime(feed, g);
		batch->seconds += g->airtime;
	}
	forget_past_changes(feed);
	note_progress(feed, batch);
	return (int)batch->count;
}

uint32_t feed_rounds(const struct settings *settings)
{
	return settings->joint & JOINT_TIME ? settings->window : 1;
}

struct unit_lengths feed_unit_lengths(const struct feed *feed)
{
	struct unit_lengths lengths = { 0 };

	for (uint32_t i = 0; i < feed->count; i++) {
		const double seconds = feed->inputs[i].source->content.unit_seconds;

		lengths.of_payload |= feed->inputs[i].source->content.type == CONTENT_PAYLOAD;
		if (seconds != lengths.longest)
			lengths.shorter = MAX(lengths.shorter, MIN(seconds, lengths.longest));
		lengths.longest = MAX(lengths.longest, seconds);
	}
	return lengths;
}
