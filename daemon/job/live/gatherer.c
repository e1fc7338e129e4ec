/* Cuts captured units into groups, and gives them their time. */
#include "job/live/gatherer.h"

#include <math.h>
#include <string.h>

#include "base/timing.h"

/* Media times that differ by less than this differ only by rounding. */
#define ROUNDING 1e-6

/* What one input has for the next batch. */
struct portion {
	struct capture_state held;
	struct source_sample sample;
	uint32_t count; /* of the units that it holds */
	bool is_whole;
};

int gatherer_start(struct gatherer *gatherer, struct job *job, uint8_t stream, struct error *error)
{
	int r = 0;

	gatherer->stream = stream;
	for (; r >= 0 && gatherer->count < job->input_count; gatherer->count++)
		r = capture_start(&gatherer->inputs[gatherer->count].capture, job,
				  &job->inputs[gatherer->count], error);
	return r;
}

const struct feed *gatherer_feed(struct gatherer *gatherer)
{
	struct feed *feed = &gatherer->feed;

	for (uint32_t i = 0; i < gatherer->count; i++) {
		struct live_input *input = &gatherer->inputs[i];
		const struct capture_state held = capture_state(&input->capture);

		if (!held.source)
			return NULL;
		if (!TAKE(feed->inputs[i].source, &input->view))
			input->view = (struct source){ .name = held.source->name,
						       .first = held.source->first,
						       .preamble = held.source->preamble,
						       .content = held.source->first };
		if (held.count)
			input->view.content = held.first->content;
	}
	feed->count = gatherer->count;
	return feed;
}

static struct capture_state shed_units(struct gatherer *gatherer, struct live_input *input)
{
	const uint32_t count = MIN(input->to_shed, capture_state(&input->capture).count);

	capture_discard(&input->capture, count);
	input->to_shed -= count;
	gatherer->shed += count;
	return capture_state(&input->capture);
}

static uint32_t longest_group(const struct content *content, uint32_t gof)
{
	return MIN(gof, content_most_units(content));
}

/* How many of these units, from the first, go into one group, and with what content. */
static uint32_t join_units(const struct captured_unit *unit, uint32_t available, uint32_t gof,
			   struct content *content)
{
	const uint32_t most = MIN(available, longest_group(&unit->content, gof));
	uint32_t count = 1;

	for (*content = unit->content; count < most; count++)
		if (!content_join(content, count, &(unit = unit->next)->content))
			break;
	return count;
}

/* `start` is the media time of the portion's first unit. */
static void add_unit(struct portion *portion, const struct captured_unit *unit, double start)
{
	const struct source_sample before = portion->sample;
	const double period = unit->content.unit_seconds;
	const double made_up = before.made_up + before.arrival + period - unit->arrival;

	portion->sample = (struct source_sample){
		.media = start + portion->count * period,
		.arrival = unit->arrival,
		.made_up = portion->count ? MAX(made_up, 0) : 0,
		.seconds = (portion->count + 1) * period,
		.unit_seconds = period,
		.was_held = before.was_held || unit->was_held,
		.is_payload = unit->content.type == CONTENT_PAYLOAD,
	};
	portion->count++;
}

/* The groups that start before `end`; a change of content ends them early. Returns whether all of
 * their units are there. */
static bool survey(struct live_input *input, uint32_t gof, double end, struct portion *portion)
{
	const struct content *expected = &input->view.content;
	const uint32_t length = longest_group(expected, gof);
	const double period = expected->unit_seconds;
	const double groups = ceil((end - ROUNDING - input->media) / (length * period));
	const uint32_t wanted = (uint32_t)MIN(MAX(groups, 0), BATCH_MAX_GROUPS) * length;
	const struct captured_unit *unit = portion->held.first;
	bool is_cut = false;

	capture_want(&input->capture, MAX(wanted, 1));
	while (!is_cut && portion->count < MIN(wanted, portion->held.count)) {
		const uint32_t available = portion->held.count - portion->count;
		struct content content;
		const uint32_t count = join_units(unit, available, gof, &content);

		is_cut = count < MIN(available, length) || content.unit_seconds != period;
		for (uint32_t i = 0; i < count && content.unit_seconds == period; i++) {
			add_unit(portion, unit, input->media);
			unit = portion->count < portion->held.count ? unit->next : NULL;
		}
	}
	return is_cut || portion->count >= wanted || portion->held.has_ended;
}

static bool has_run_out(const struct portion *portion)
{
	return portion->held.has_ended && !portion->held.count;
}

static void survey_all(struct gatherer *gatherer, const struct settings *settings,
		       struct portion *portions)
{
	double start = INFINITY, absent_start = INFINITY, round = 0;

	for (uint32_t i = 0; i < gatherer->count; i++) {
		struct live_input *input = &gatherer->inputs[i];
		double *own_start = input->is_absent ? &absent_start : &start;

		portions[i] =
			(struct portion){ .held = shed_units(gatherer, input), .is_whole = true };
		if (portions[i].held.count)
			input->view.content = portions[i].held.first->content;
		if (has_run_out(&portions[i]))
			continue;
		*own_start = MIN(*own_start, input->media);
		round = MAX(round, settings->gof * input->view.content.unit_seconds);
	}
	start = isfinite(start) ? start : absent_start;
	for (uint32_t i = 0; isfinite(start) && i < gatherer->count; i++) {
		struct live_input *input = &gatherer->inputs[i];

		if (input->is_absent)
			input->media = MAX(input->media, start);
		portions[i].is_whole = survey(input, settings->gof,
					      start + feed_rounds(settings) * round, &portions[i]);
	}
}

static bool has_stalled(struct live_input *input, const struct portion *portion,
			bool holds_others_up, double time)
{
	const bool has_given = TAKE(input->last_count, portion->held.count) != portion->held.count;

	if (!TAKE(input->holds_others_up, holds_others_up) || !holds_others_up || has_given)
		input->quiet_since = time;
	return time > input->quiet_since + SOURCE_ABSENT + input->view.content.unit_seconds;
}

/* Whether every input has its portion, or has stalled while another has. */
static bool is_ready(struct gatherer *gatherer, const struct portion *portions, double time)
{
	bool any_has = false, ready = true;

	for (uint32_t i = 0; i < gatherer->count; i++)
		any_has |= portions[i].is_whole && portions[i].count;
	for (uint32_t i = 0; i < gatherer->count; i++) {
		struct live_input *input = &gatherer->inputs[i];
		const bool stalled =
			has_stalled(input, &portions[i], any_has && !portions[i].is_whole, time);

		ready &= portions[i].is_whole || (any_has && (stalled || input->is_absent));
	}
	return ready;
}

/* A source sends what it has as it goes absent, and then nothing until it has a whole portion. */
static void note_absence(struct live_input *input, struct portion *portion)
{
	const bool was_absent = TAKE(input->is_absent, !portion->is_whole);

	if (input->is_absent && !was_absent)
		job_warn("%s: it has stalled, so the other sources go on without it",
			 input->view.name);
	if (was_absent && !input->is_absent && portion->count)
		job_warn("%s: it is back", input->view.name);
	if (was_absent)
		input->clock = (struct source_clock){ .is_set = false };
	if (was_absent && input->is_absent)
		portion->count = 0;
}

static double running_weight_rate(const struct gatherer *gatherer, const struct portion *portions)
{
	double rate = 0;

	for (uint32_t i = 0; i < gatherer->count; i++)
		if (portions[i].count ||
		    (!has_run_out(&portions[i]) && !gatherer->inputs[i].is_absent))
			rate += source_weight_rate(&gatherer->inputs[i].view);
	return rate;
}

/* Into the batch's open group. Returns the last of them, or NULL on failure. */
static const struct captured_unit *copy_units(struct batch *batch, const struct source *source,
					      const struct captured_unit *unit, uint32_t count,
					      struct error *error)
{
	const struct content *content = &unit->content;
	const bool has_payload = content_has_payload(content);

	if (has_payload && batch_add_chunks(batch, source->preamble, 0, error) < 0)
		return NULL;
	for (uint32_t i = 0; i < count; i++) {
		unit = i ? unit->next : unit;
		memcpy(batch->units.data + batch->size + i * content->unit_size, unit->data,
		       content->unit_size);
		if (has_payload && batch_add_chunks(batch, captured_chunks(unit),
						    content_time(content, i), error) < 0)
			return NULL;
	}
	return unit;
}

/* Moves the next group of an input's portion to the batch. */
static int add_group(struct gatherer *gatherer, uint32_t source, struct portion *portion,
		     const struct settings *settings, double offset, struct error *error)
{
	struct live_input *input = &gatherer->inputs[source];
	uint64_t *number = &gatherer->feed.inputs[source].units;
	const struct captured_unit *unit = portion->held.first;
	struct batch *batch = &gatherer->batch;
	struct batch_group *group;
	struct content content;
	const uint32_t count = join_units(unit, portion->count, settings->gof, &content);

	if (batch_make_room(batch, &content, count, input->view.name, error) < 0)
		return error->code;
	group = &batch->groups[batch->count];
	*group = (struct batch_group){ .task.content = content,
				       .first_unit = *number,
				       .start = offset + input->media };
	unit = copy_units(batch, &input->view, unit, count, error);
	if (!unit)
		return error->code;
	batch->progress = MIN(batch->progress, unit->progress);
	portion->count -= count;
	portion->held.count -= count;
	portion->held.first = portion->count ? unit->next : NULL;
	capture_discard(&input->capture, count);

	group->task.may_skip = *number && count < settings->gof;
	group->task.prefix = (struct prefix){ .last = has_run_out(portion),
					      .source = source,
					      .stream = gatherer->stream,
					      .pictures = count,
					      .picture = *number & PICTURE_MASK };
	*number += count;
	input->media += count * content.unit_seconds;
	group->end = offset + input->media;
	batch_close_group(batch);
	return 0;
}

/* The input whose next group starts first, or -1. */
static int earliest(const struct gatherer *gatherer, const struct portion *portions)
{
	const struct live_input *inputs = gatherer->inputs;
	int best = -1;

	for (int i = 0; i < (int)gatherer->count; i++)
		/* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Branch): the count is fixed. */
		if (portions[i].count &&
		    (best < 0 || inputs[i].media < inputs[best].media - ROUNDING))
			best = i;
	return best;
}

static int fill_batch(struct gatherer *gatherer, const struct settings *settings,
		      struct portion *portions, double offset, struct error *error)
{
	const struct unit_lengths lengths = feed_unit_lengths(&gatherer->feed);
	const double rate = running_weight_rate(gatherer, portions);
	struct batch *batch = &gatherer->batch;

	batch_clear(batch);
	batch->progress = 1;
	for (int source; (source = earliest(gatherer, portions)) >= 0;) {
		struct batch_group *group;

		if (add_group(gatherer, source, &portions[source], settings, offset, error) < 0)
			return error->code;
		group = &batch->groups[batch->count - 1];
		group->round = (uint32_t)((group->start - batch->groups[0].start + ROUNDING) /
					  (settings->gof * lengths.longest));
		group->airtime =
			group->task.prefix.pictures * group->task.content.unit_weight / rate;
		batch->seconds += group->airtime;
	}
	return 1;
}

static void warn_of_pace(struct live_input *input)
{
	const double nominal = 1 / input->view.content.unit_seconds;

	if (input->clock.pace <= 0 || TAKE(input->has_warned, true))
		return;
	if (input->view.content.type == CONTENT_PAYLOAD)
		job_warn(
			"%s: it comes at %.3g times the pace of its own clock, which it is sent by",
			input->view.name, input->clock.pace);
	else
		job_warn(
			"%s: it gives about %.3g %ss a second, and is sent at %.4g; if it is live, "
			"give its rate with --fps",
			input->view.name, input->clock.pace * nominal,
			content_unit_name(&input->view.content), nominal);
}

/* Returns the offset that suits all the portions, and sets when their last unit is due. */
static double propose(const struct gatherer *gatherer, const struct portion *portions, double time,
		      double *due)
{
	double offset = -INFINITY, last = -INFINITY;

	for (uint32_t i = 0; i < gatherer->count; i++) {
		const struct live_input *input = &gatherer->inputs[i];

		if (!portions[i].count || (input->is_absent && !portions[i].is_whole))
			continue;
		offset = MAX(offset, source_clock_propose(&input->clock, &portions[i].sample));
		last = MAX(last, portions[i].sample.media);
	}
	*due = offset + last;
	return isfinite(last) && time > *due + SENDER_MAX_LATE ? time - last : offset;
}

int gatherer_gather(struct gatherer *gatherer, const struct settings *settings, double time,
		    double *deadline, struct error *error)
{
	struct portion portions[LINK_MAX_SOURCES];
	double offset, due;

	*deadline = INFINITY;
	survey_all(gatherer, settings, portions);
	if (!is_ready(gatherer, portions, time))
		return 0;
	offset = propose(gatherer, portions, time, &due);
	if (time < due - SENDER_AHEAD) {
		*deadline = due - SENDER_AHEAD;
		return 0;
	}
	for (uint32_t i = 0; i < gatherer->count; i++) {
		struct live_input *input = &gatherer->inputs[i];

		note_absence(input, &portions[i]);
		if (!portions[i].count)
			continue;
		input->to_shed = source_clock_commit(&input->clock, &portions[i].sample, offset);
		warn_of_pace(input);
	}
	return fill_batch(gatherer, settings, portions, offset, error);
}

int gatherer_finish(struct gatherer *gatherer, const struct settings *settings, double time,
		    struct error *error)
{
	struct portion portions[LINK_MAX_SOURCES];
	double offset, due;

	survey_all(gatherer, settings, portions);
	for (uint32_t i = 0; i < gatherer->count; i++)
		if (!portions[i].held.is_pipe || gatherer->inputs[i].is_absent)
			portions[i].count = 0;
	offset = propose(gatherer, portions, time, &due);
	if (!isfinite(due))
		return 0;
	if (fill_batch(gatherer, settings, portions, offset, error) < 0)
		return error->code;
	gatherer->batch.is_last = true;
	/* A stop must not fail because even the first group is too short for its header. */
	for (uint32_t i = 0; i < gatherer->batch.count; i++)
		gatherer->batch.groups[i].task.may_skip = true;
	return 1;
}

uint64_t gatherer_unsent(struct gatherer *gatherer)
{
	uint64_t count = 0;

	for (uint32_t i = 0; i < gatherer->count; i++) {
		const struct capture_state held = capture_state(&gatherer->inputs[i].capture);
		const struct captured_unit *unit = held.first;

		for (uint32_t k = 0; held.is_pipe && k < held.count; k++) {
			unit = k ? unit->next : unit;
			count += unit->content.unit_size || unit->chunk_size;
		}
	}
	return count;
}
