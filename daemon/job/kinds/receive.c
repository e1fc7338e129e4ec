/* The receive job: link frames to a live output. The intake gathers groups, the main thread has
 * them decoded and takes swaps between them, the player keeps time and the output queue writes. */
#include "job/kinds/kinds.h"
#include "job/live/link-meter.h"
#include "job/live/live-decoder.h"
#include "job/live/player.h"
#include "job/measure/tally.h"

/* Of a group that the receiver joined part-way, for it to be worth showing. */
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
	uint32_t next_picture;
	bool has_overrun;
	bool in_step;
	bool ended;
};

static const struct settings *settings_of(const struct receiver *receiver)
{
	return &receiver->decoder.swapper.current.settings;
}

/* What a receiver misses of the group that it joins says nothing of the link. */
static bool is_joined_late(const struct assembly *group)
{
	return group->restart && group->prefix.picture && group->prefix.index;
}

/* Returns NULL if there is nothing to show. */
static const struct decode_result *decode(struct receiver *receiver, const struct assembly *group,
					  struct decoded_group *decoded)
{
	const struct arrival *arrival = &receiver->decoder.stream.arrival;
	const struct decode_result *result =
		live_decoder_decode(&receiver->decoder, group, receiver->in_step, &decoded->units);

	if (receiver->decoder.has_header)
		link_meter_learn(&receiver->meter, arrival);
	if (!result || (is_joined_late(group) && usable_share(result) < LEAST_USABLE_JOINED))
		return NULL;
	decoded->content = arrival->content;
	if (!TAKE(receiver->has_shown, true))
		receiver->first = arrival->content;
	return result;
}

static void account(struct receiver *receiver, const struct assembly *group,
		    const struct decode_result *result)
{
	const struct arrival *arrival = &receiver->decoder.stream.arrival;

	if (result || !is_joined_late(group))
		tally_add(&receiver->tally, arrival, result);
	if (!is_joined_late(group))
		link_meter_add_group(&receiver->meter, group->prefix.pictures, arrival,
				     receiver->decoder.has_header, result);
}

/* With `overrun`, the gap before the group is the receiver's own doing. */
static void take_group(struct receiver *receiver, const struct assembly *group, bool overrun,
		       struct decoded_group *decoded)
{
	const struct prefix *prefix = &group->prefix;
	const uint32_t gap =
		group->restart ? 0 : picture_gap(receiver->next_picture, prefix->picture);
	const bool is_end = frame_is_end(prefix);
	const struct decode_result *result;

	receiver->in_step &= !gap && !group->restart;
	result = is_end ? NULL : decode(receiver, group, decoded);
	if (!overrun)
		link_meter_add_gap(&receiver->meter, gap);
	else if (!TAKE(receiver->has_overrun, true))
		job_warn("decoding cannot keep up with the stream, so groups are left out");
	if (!is_end)
		account(receiver, group, result);
	decoded->picture = prefix->picture;
	decoded->count = is_end ? 0 : prefix->pictures;
	decoded->lost = !is_end && !result;
	decoded->last = receiver->ended = prefix->last;
	decoded->restart = group->restart;
	decoded->arrival = link_meter_arrival(&receiver->meter, group);
	receiver->next_picture = prefix->picture + decoded->count;
	receiver->in_step = result;
}

static void collect_status(struct receiver *receiver)
{
	const struct player_state player = player_state(&receiver->player);
	const struct output_counts output = output_queue_counts(&receiver->output);
	const bool is_expected = intake_is_paced(&receiver->intake) && !receiver->ended;
	struct job_status *status = &receiver->job->status;

	status->state = player.name;
	status->frames = output.written;
	status->frames_repeated = player.repeated;
	status->frames_dropped = output.dropped;
	link_meter_show(&receiver->meter,
			is_expected ? now() - intake_state(&receiver->intake).last_heard : 0,
			status);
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
	intake_follow(&receiver->intake, settings_of(receiver)->source,
		      receiver->meter.unit_seconds);
	decoded = player_spare_group(&receiver->player);
	group = decoded ? intake_take(&receiver->intake, &overrun) : NULL;
	if (!group) {
		if (decoded && live_decoder_rest(&receiver->decoder))
			player_release_spares(&receiver->player);
		control_wait(control, next_status);
		return;
	}
	take_group(receiver, group, overrun, decoded);
	assembly_free(group);
	/* In this order, the player never finds that the group is nowhere. */
	player_submit(&receiver->player);
	intake_settle(&receiver->intake);
}

static bool is_over(struct receiver *receiver)
{
	return control_is_over(&receiver->job->control) ||
	       (intake_outlook(&receiver->intake, receiver->next_picture).is_over &&
		player_state(&receiver->player).is_empty);
}

static int explain_nothing(struct receiver *receiver, struct error *error)
{
	const uint32_t heard = intake_state(&receiver->intake).sources_heard;
	const char *complaint = receiver->decoder.swapper.last_complaint;
	const struct settings *settings = settings_of(receiver);
	const char *name = receiver->job->inputs[0].name;

	if (!heard)
		return fail(error, ERROR_INPUT, "%s: no stream came within %g s", name,
			    settings->timeout);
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
	*report = decoding_report(&receiver->tally, &receiver->first, &job->status, input.skipped,
				  !stopped && (input.cut || !receiver->ended));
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
	intake_init(&receiver->intake, job, (struct intake_listener){ wake, receiver });
	r = live_decoder_start(&receiver->decoder, job, &receiver->intake, error);
	if (r >= 0)
		r = video_sink_new(&job->output, &job->settings, &sink, error);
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
	const int r = start(&receiver, job, error);

	if (r >= 0)
		job_started(job);
	while (r >= 0 && !is_over(&receiver))
		step(&receiver);
	live_decoder_release(&receiver.decoder);
	return r < 0 ? r : conclude(&receiver, report, error);
}
