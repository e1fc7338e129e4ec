/* The decode job: a stream, however damaged, to video with the right number of frames. */
#include "job/io/group-reader.h"
#include "job/io/video-sink.h"
#include "job/worker/decoding.h"

struct decode {
	struct worker worker;
	struct groups groups;
	struct follower follower;
	struct screen screen;
	struct shared frames;
	struct shared pictures;
	struct tally tally;
	bool in_step;	    /* the group before was decoded */
	bool ended;	    /* the stream said that it was over */
	struct error cause; /* of the last group's loss */
};

static int decode_frames(struct job *job, struct decode *decode, const struct settings *settings,
			 struct error *error)
{
	const struct assembly *group = decode->groups.current;
	struct follower *follower = &decode->follower;
	struct decode_task task;
	int changed, r = follower_load(follower, group->frames.data, group->size, &decode->frames,
				       error);

	if (r < 0)
		return r;
	if (job_take_modules_changed(job))
		setup_free(&follower->setup);
	changed = follower_follow(follower, settings, job->data, error);
	if (changed < 0)
		return changed;
	task = follower_task(follower, settings);
	task.fresh = !decode->in_step;
	r = follower_decode(follower, &decode->worker, &task, &decode->frames, &decode->pictures,
			    NULL, NULL, error);
	if (changed)
		follower_announce(follower, NULL);
	if (r >= 0)
		tally_add(&decode->tally, &follower->arrival, &task.result);
	return r;
}

/* A header can name an unknown plugin or a bad parameter as well as a user can. It is bad usage
 * only if the group decodes without the user's options. */
static int give_up(struct job *job, struct decode *decode, struct error *error)
{
	static const struct settings none;
	struct error own;

	if (error_is_usage(error->code)) {
		setup_free(&decode->follower.setup);
		if (decode_frames(job, decode, &none, &own) < 0)
			error_format(error, error_is_usage(own.code) ? ERROR_INPUT : own.code, "%s",
				     own.message);
	}
	return error_prefix(error, "%s", decode->groups.reader.name);
}

static int decode_group(struct job *job, struct decode *decode, struct error *error)
{
	const struct group_header *header = &decode->follower.arrival.header;
	const struct assembly *group = decode->groups.current;
	const struct prefix *prefix = &group->prefix;
	int r = screen_repeat(&decode->screen, decode->groups.gap, error);

	decode->ended = prefix->last;
	if (r < 0 || frame_is_end(prefix))
		return r;
	decode->in_step &= !decode->groups.gap && !group->restart;
	r = decode_frames(job, decode, &job->settings, error);
	decode->in_step = r >= 0;
	if (r >= 0)
		return screen_show(&decode->screen, &header->format, &header->tags,
				   decode->pictures.data, prefix->pictures, error);
	if (r != ERROR_INPUT)
		return give_up(job, decode, error);
	decode->cause = *error;
	tally_add(&decode->tally, &decode->follower.arrival, NULL);
	return screen_repeat(&decode->screen, prefix->pictures, error);
}

/* Sources are numbered without gaps, so one below another that came was lost. */
static int explain_absence(const struct job *job, const struct groups *groups, struct error *error)
{
	const uint32_t source = job->settings.source, sources = 32 - __builtin_clz(groups->seen);

	if (source > sources)
		return fail(error, ERROR_OPTION, "%s: there is no source %u; the stream has %u",
			    groups->reader.name, source, sources);
	return fail(error, ERROR_INPUT,
		    "%s: every link frame of source %u is lost; --source %u picks one that came",
		    groups->reader.name, source, sources);
}

static int conclude(const struct job *job, const struct decode *decode, json_t **report,
		    struct error *error)
{
	const struct link_reader *reader = &decode->groups.reader;
	const struct job_status shown = { .frames = decode->screen.frames,
					  .frames_repeated = decode->screen.repeated };

	if (!(decode->groups.seen & decode->groups.wanted))
		return explain_absence(job, &decode->groups, error);
	if (!decode->screen.frames)
		return fail(error, ERROR_INPUT,
			    "%s: too damaged or too short to give any video: %s", reader->name,
			    decode->cause.code ? decode->cause.message : "it has no group");
	*report = decoding_report(&decode->tally, &decode->screen.format, &shown, reader->skipped,
				  reader->cut || !decode->ended);
	return 0;
}

int decode_run(struct job *job, json_t **report, struct error *error)
{
	static struct decode decode;
	int r;

	worker_init(&decode.worker, job);
	groups_init(&decode.groups, &job->inputs[0], 1u << (job->settings.source - 1),
		    decode.worker.memory_cap / 4);
	decode.screen =
		(struct screen){ .file = job->output, .container = job->settings.container };
	r = decoding_check_wishes(&decode.worker, &job->settings, job->data, error);
	if (r >= 0)
		job_started(job);
	while (r >= 0 && (r = groups_read(&decode.groups, error)) > 0) {
		r = decode_group(job, &decode, error);
		job_set_progress(job, decode.screen.frames,
				 link_reader_progress(&decode.groups.reader));
	}
	worker_release(&decode.worker);
	return r < 0 ? r : conclude(job, &decode, report, error);
}
