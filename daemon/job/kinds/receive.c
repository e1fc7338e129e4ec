/* The receive job: link frames to a live output. The intake gathers groups, the main thread has
 * them decoded and takes swaps between them, the player keeps time and the output queue writes. */
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/timing.h"
#include "job/kinds/kinds.h"
#include "job/live/link-meter.h"
#include "job/live/live-decoder.h"
#include "job/live/player.h"
#include "job/measure/tally.h"

/* Of a group of pictures that the receiver joined part-way, for it to be worth showing. */
#define LEAST_USABLE_JOINED 0.5

struct receiver {
	struct job *job;
	struct intake intake;
	struct live_decoder decoder;
	struct player player;
	struct output_queue output;
	struct link_meter meter;
	struct tally tally;
	struct content first; /* of the first group that was shown */
	bool has_shown;
	bool has_joined; /* a group of the present stream has been shown */
	uint32_t next_picture;
	bool in_step;
	bool ended;

	double latency; /* of the last group that told */
	double excused_until;
	double overrun_quiet_until;
	double skip_quiet_until;
	uint64_t skipped;
	double drop_quiet_until;
	uint64_t dropped;

	char name[PATH_MAX]; /* of the input, for messages */
	double timeout;
	enum reception reception;
	double lost_at;
	double source_due; /* when to say that the stream lacks its source */
	uint32_t tuning;
	bool is_tuning; /* the new input has shown no picture yet */
};

static const struct settings *settings_of(const struct receiver *receiver)
{
	return &receiver->decoder.swapper.current.settings;
}

/* Returns NULL if there is nothing to show. */
static const struct decode_result *decode(struct receiver *receiver, const struct assembly *group,
					  struct decoded_group *decoded)
{
	const struct arrival *arrival = &receiver->decoder.stream.arrival;
	struct rank_tally *ranks = &receiver->decoder.unpacker.tally;
	const struct rank_tally before = *ranks;
	const struct decode_result *result =
		live_decoder_decode(&receiver->decoder, group, receiver->in_step, decoded);

	if (receiver->decoder.has_header)
		link_meter_learn(&receiver->meter, arrival);
	if (group->joined_late)
		memcpy(ranks->lost, before.lost, sizeof(ranks->lost));
	if (!result ||
	    (!receiver->has_joined && group->joined_late &&
	     arrival->content.type == CONTENT_VIDEO && usable_share(result) < LEAST_USABLE_JOINED))
		return NULL;
	receiver->has_joined = true;
	decoded->content = arrival->content;
	if (!TAKE(receiver->has_shown, true))
		receiver->first = arrival->content;
	return result;
}

/* What a receiver misses of the groups that it joins says nothing of the link. */
static void account(struct receiver *receiver, const struct assembly *group,
		    const struct decode_result *result)
{
	const struct arrival *arrival = &receiver->decoder.stream.arrival;

	if (group->joined_late) {
		if (result)
			tally_add_joined(&receiver->tally, result, arrival->frames);
		return;
	}
	tally_add(&receiver->tally, arrival, result);
	link_meter_add_group(&receiver->meter, group->prefix.pictures, arrival,
			     receiver->decoder.has_header, result);
}

/* The pictures that a shorter latency has no time for are no sign of trouble. */
static void follow_latency(struct receiver *receiver, const struct assembly *group)
{
	const double latency = group->times.latency;
	const double before = latency > 0 ? TAKE(receiver->latency, latency) : 0;

	if (group->restart || latency > before - PLAYOUT_MAX_SURPLUS)
		return;
	job_inform("the latency is cut to %.3g s, so pictures are hurried or left out", latency);
	receiver->excused_until = now() + before;
}

static void warn_of_omission(const struct receiver *receiver, double *quiet_until, const char *text)
{
	const double time = now();

	if (time > receiver->excused_until && time > TAKE(*quiet_until, time + RECEIVER_WARN_AGAIN))
		job_warn("%s", text);
}

/* With `overrun`, the gap before the group is the receiver's own doing. */
static void take_group(struct receiver *receiver, const struct assembly *group, bool overrun,
		       struct decoded_group *decoded)
{
	const struct prefix *prefix = &group->prefix;
	const uint32_t gap =
		group->restart ? 0 : picture_gap(receiver->next_picture, prefix->picture);
	const bool is_end = frame_is_notice(prefix);
	const struct decode_result *result;
	const bool counts_gap = receiver->has_joined;

	receiver->has_joined &= !group->restart;
	receiver->in_step &= !gap && !group->restart;
	result = is_end ? NULL : decode(receiver, group, decoded);
	follow_latency(receiver, group);
	if (!overrun)
		link_meter_add_gap(&receiver->meter, counts_gap ? gap : 0);
	else
		warn_of_omission(receiver, &receiver->overrun_quiet_until,
				 "decoding cannot keep up with the stream, so groups are left out");
	if (!is_end)
		account(receiver, group, result);
	decoded->picture = prefix->picture;
	decoded->count = is_end ? 0 : prefix->pictures;
	decoded->lost = !is_end && !result;
	if (counts_gap)
		receiver->decoder.unpacker.tally.units_lost +=
			gap + (decoded->lost ? decoded->count : 0);
	decoded->last = prefix->last;
	decoded->restart = group->restart;
	decoded->tuning = group->tuning;
	decoded->times = group->times;
	receiver->ended = frame_closes_source(prefix);
	receiver->next_picture = prefix->picture + decoded->count;
	receiver->in_step = result;
}

static void follow_reception(struct receiver *receiver, const struct intake_state *input)
{
	const enum reception before = TAKE(receiver->reception, input->reception);
	const char *name = receiver->name;

	if (before == input->reception)
		return;
	if (input->reception == RECEPTION_LOST) {
		receiver->lost_at = input->last_fed;
		job_warn("%s: the stream has fallen silent", name);
	} else if (before == RECEPTION_LOST && input->reception != RECEPTION_NONE) {
		job_warn("%s: the stream is back after %.1f s", name, now() - receiver->lost_at);
	} else if (input->reception == RECEPTION_STOPPED) {
		job_inform("%s: the sender was stopped", name);
	}
}

static void follow_sources(struct receiver *receiver, uint32_t heard)
{
	const uint32_t source = settings_of(receiver)->source;

	if (!heard || heard >> (source - 1) & 1) {
		receiver->source_due = now() + RECEIVER_NO_SOURCE;
	} else if (now() > receiver->source_due) {
		receiver->source_due = INFINITY;
		job_warn("%s: source %u does not come, though others do", receiver->name, source);
	}
}

/* A reader of pictures may well want fewer of them, but one of a payload misses every byte. */
static void follow_omissions(struct receiver *receiver, uint64_t skipped, uint64_t dropped)
{
	if (skipped != TAKE(receiver->skipped, skipped))
		warn_of_omission(receiver, &receiver->skip_quiet_until,
				 "pictures are too late to show, so parts of groups are left out");
	if (dropped != TAKE(receiver->dropped, dropped) &&
	    receiver->first.type == CONTENT_PAYLOAD && !control_is_over(&receiver->job->control))
		warn_of_omission(receiver, &receiver->drop_quiet_until,
				 "the output's reader does not keep up, so bytes are left out");
}

static void collect_status(struct receiver *receiver)
{
	static const char *const receptions[] = {
		[RECEPTION_NONE] = "none",	 [RECEPTION_GOOD] = "good",
		[RECEPTION_STALLED] = "stalled", [RECEPTION_STOPPED] = "stopped",
		[RECEPTION_ENDED] = "ended",	 [RECEPTION_LOST] = "lost",
	};
	const struct player_state player = player_state(&receiver->player);
	const struct output_counts output = output_queue_counts(&receiver->output);
	const struct intake_state input = intake_state(&receiver->intake);
	struct job_status *status = &receiver->job->status;

	follow_reception(receiver, &input);
	follow_sources(receiver, input.sources_heard);
	if (player.tuning == receiver->tuning && TAKE(receiver->is_tuning, false))
		job_tell("tuned", json_pack("{ss}", "name", receiver->name));
	follow_omissions(receiver, player.skipped, output.dropped);
	status->state = player.name;
	status->reception = receptions[input.reception];
	status->latency = player.latency;
	status->frames = output.written;
	status->frames_repeated = player.repeated;
	status->frames_dropped = output.dropped + player.skipped;
	link_meter_show(&receiver->meter,
			input.reception > RECEPTION_GOOD ? now() - input.last_fed : 0,
			input.reception == RECEPTION_LOST, status);
}

/* Anyone may read a job's properties, so a file's name is left out. */
static void name_input(struct receiver *receiver, const char *name)
{
	snprintf(receiver->name, sizeof(receiver->name), "%s", name);
	text_make_plain(receiver->name);
	job_set_property("Address", json_string(url_is_udp(name) ? receiver->name : ""));
}

/* The old stream plays on from what is decoded until the new one is due. */
static void take_tune(struct receiver *receiver)
{
	struct swapper *swapper = &receiver->decoder.swapper;
	struct tune tune;

	if (!control_take_tune(&receiver->job->control, &tune))
		return;
	name_input(receiver, tune.name);
	receiver->timeout = tune.timeout = tune.timeout ?: receiver->timeout;
	if (tune.source)
		swapper_set_source(swapper, tune.source);
	receiver->tuning = intake_tune(&receiver->intake, &tune, settings_of(receiver)->source);
	receiver->is_tuning = true;
	receiver->meter = (struct link_meter){ 0 };
	control_answer_swap(NULL);
}

/* Without it, a payload that breaks off would end in the middle of its packets. The player is idle.
 */
static int write_rest(struct receiver *receiver, struct error *error)
{
	const struct unit rest = { .content = &receiver->first,
				   .chunks = live_decoder_flush(&receiver->decoder),
				   .time = now() };

	if (!rest.chunks.size || rest.content->type != CONTENT_PAYLOAD)
		return 0;
	return output_queue_put(&receiver->output, rest, now(), now() + OUTPUT_CLOSING, error);
}

/* A sender that was stopped sends no last group, and the next one may be long in coming. */
static void follow_stop(struct receiver *receiver)
{
	struct error error;

	if (receiver->reception != RECEPTION_STOPPED || receiver->first.type != CONTENT_PAYLOAD ||
	    intake_outlook(&receiver->intake).next.is_known ||
	    !player_state(&receiver->player).is_empty)
		return;
	if (write_rest(receiver, &error) < 0)
		control_fail(&receiver->job->control, &error);
}

static void step(struct receiver *receiver)
{
	struct control *control = &receiver->job->control;
	struct decoded_group *decoded;
	struct assembly *group;
	double next_status;
	bool overrun;

	collect_status(receiver);
	next_status = job_publish(receiver->job);
	swapper_take_orders(&receiver->decoder.swapper, control);
	take_tune(receiver);
	intake_follow(&receiver->intake, settings_of(receiver)->source,
		      receiver->decoder.workload.seconds);
	decoded = player_spare_group(&receiver->player);
	group = decoded ? intake_take(&receiver->intake, &overrun) : NULL;
	if (!group) {
		follow_stop(receiver);
		if (decoded && live_decoder_rest(&receiver->decoder))
			player_release_spares(&receiver->player);
		control_wait(control, next_status);
		return;
	}
	take_group(receiver, group, overrun, decoded);
	assembly_free(group);
	player_submit(&receiver->player);
}

static bool is_over(struct receiver *receiver)
{
	return control_is_over(&receiver->job->control) ||
	       (intake_outlook(&receiver->intake).is_over &&
		player_state(&receiver->player).is_empty);
}

static int explain_nothing(struct receiver *receiver, struct error *error)
{
	const uint32_t heard = intake_state(&receiver->intake).sources_heard;
	const char *complaint = receiver->decoder.swapper.last_complaint;
	const struct settings *settings = settings_of(receiver);
	const char *name = receiver->name;

	if (!heard)
		return fail(error, ERROR_INPUT, "%s: no stream came within %g s", name,
			    receiver->timeout);
	if (!(heard >> (settings->source - 1) & 1))
		return fail(error, ERROR_INPUT, "%s: the stream has no source %u", name,
			    settings->source);
	return fail(error, ERROR_INPUT, "%s: no group could be decoded%s%s", name,
		    complaint[0] ? ": " : "", complaint);
}

static int conclude(struct receiver *receiver, json_t **report, struct error *error)
{
	struct job *job = receiver->job;
	struct intake_state input;
	bool stopped;

	player_close(&receiver->player);
	output_queue_close(&receiver->output);
	collect_status(receiver);
	input = intake_state(&receiver->intake);
	stopped = control_is_stopping(&job->control);
	if (control_failure(&job->control, error) < 0)
		return error->code;
	if (!receiver->has_shown && !stopped)
		return explain_nothing(receiver, error);
	*report = decoding_report(
		&receiver->tally, &receiver->decoder.unpacker.tally, &receiver->first, &job->status,
		input.skipped,
		!stopped &&
			(input.cut || (!receiver->ended && input.reception != RECEPTION_STOPPED)));
	return 0;
}

static void wake(void *context)
{
	struct receiver *receiver = context;

	player_wake(&receiver->player);
	control_wake(&receiver->job->control);
}

static int start(struct receiver *receiver, struct job *job, struct error *error)
{
	struct sink *sink;
	int r;

	receiver->job = job;
	receiver->timeout = job->settings.timeout;
	receiver->source_due = now() + RECEIVER_NO_SOURCE;
	name_input(receiver, job->inputs[0].name);
	intake_init(&receiver->intake, job, (struct intake_listener){ wake, receiver });
	r = live_decoder_start(&receiver->decoder, job, &receiver->intake, error);
	if (r >= 0)
		r = sink_new(job, &sink, error);
	if (r >= 0)
		r = output_queue_start(&receiver->output, sink, &job->control, error);
	if (r >= 0)
		r = player_start(&receiver->player, &receiver->intake, &receiver->output,
				 &job->control, error);
	return r < 0 ? r : intake_start(&receiver->intake, error);
}

int receive_run(struct job *job, json_t **report, struct error *error)
{
	static struct receiver receiver;
	int r = start(&receiver, job, error);

	if (r >= 0)
		job_started(job);
	while (r >= 0 && !is_over(&receiver))
		step(&receiver);
	if (r >= 0 && !control_is_over(&job->control))
		r = write_rest(&receiver, error);
	live_decoder_release(&receiver.decoder);
	return r < 0 ? r : conclude(&receiver, report, error);
}
