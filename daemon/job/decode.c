/* The decode job: a stream, however damaged, to video with the right number of frames. */
#include <math.h>
#include <string.h>

#include "job/decoding.h"
#include "job/screen.h"
#include "link/assembler.h"
#include "link/reader.h"

struct decode {
	struct worker worker;
	struct link_reader reader;
	struct assembler assembler;
	struct follower follower;
	struct screen screen;
	struct shared frames;
	struct shared pictures;
	struct tally tally;
	uint32_t sources; /* a bit for each that was seen */
	uint32_t next_picture;
	bool in_step;	    /* the group before was decoded */
	bool ended;	    /* the stream said that it was over */
	struct error cause; /* of the last group's loss */
};

static int decode_frames(struct job *job, struct decode *decode, const struct assembly *group,
			 struct error *error)
{
	struct follower *follower = &decode->follower;
	struct decode_task task;
	int changed, r = follower_load(follower, group->frames.data, group->size, &decode->frames,
				       error);

	if (r < 0)
		return r;
	if (job_take_modules_changed(job))
		setup_free(&follower->setup);
	changed = follower_follow(follower, &job->settings, job->data, error);
	if (changed < 0)
		return changed;
	task = follower_task(follower, &job->settings);
	task.fresh = !decode->in_step;
	r = follower_decode(follower, &decode->worker, &task, &decode->frames, &decode->pictures,
			    NULL, NULL, error);
	if (changed)
		follower_announce(follower, NULL);
	if (r >= 0)
		tally_add(&decode->tally, &follower->arrival, &task.result);
	return r;
}

static int decode_group(struct job *job, struct decode *decode, const struct assembly *group,
			struct error *error)
{
	const struct group_header *header = &decode->follower.arrival.header;
	const struct prefix *prefix = &group->prefix;
	/* A file's pictures count from 0, but a recording may begin anywhere in a live stream. */
	const uint32_t gap = !group->restart  ? screen_gap(decode->next_picture, prefix->picture)
			     : prefix->stream ? 0
					      : screen_gap(0, prefix->picture);
	int r = screen_repeat(&decode->screen, gap, error);

	decode->ended = prefix->last;
	decode->next_picture = decode->assembler.next_picture;
	if (r < 0 || frame_is_end(prefix))
		return r;
	decode->in_step &= !gap && !group->restart;
	r = decode_frames(job, decode, group, error);
	decode->in_step = r >= 0;
	if (r >= 0)
		return screen_show(&decode->screen, &header->format, &header->tags,
				   decode->pictures.data, prefix->pictures, error);
	if (r != ERROR_INPUT)
		return error_prefix(error, "%s", decode->reader.name);
	decode->cause = *error;
	tally_add(&decode->tally, &decode->follower.arrival, NULL);
	return screen_repeat(&decode->screen, prefix->pictures, error);
}

static int drain(struct job *job, struct decode *decode, double time, struct error *error)
{
	struct assembly *group;
	int r = 0;

	while (r >= 0 && (group = assembler_take(&decode->assembler, time))) {
		r = decode_group(job, decode, group, error);
		assembly_free(group);
		job_set_progress(job, decode->screen.frames, link_reader_progress(&decode->reader));
	}
	return r;
}

static int decode_all(struct job *job, struct decode *decode, struct error *error)
{
	struct frame frame;
	int r;

	while ((r = link_reader_read(&decode->reader, &frame, error)) > 0) {
		decode->sources |= 1u << frame.prefix.source;
		if (frame.prefix.source + 1u != job->settings.source)
			continue;
		if (!assembler_add(&decode->assembler, &frame, 0))
			return fail_memory(error);
		r = drain(job, decode, 0, error);
		if (r < 0)
			return r;
	}
	return r < 0 ? r : drain(job, decode, INFINITY, error);
}

static int conclude(const struct job *job, const struct decode *decode, json_t **report,
		    struct error *error)
{
	const struct link_reader *reader = &decode->reader;
	const struct job_status shown = { .frames = decode->screen.frames,
					  .frames_repeated = decode->screen.repeated };
	const int sources = 32 - __builtin_clz(decode->sources | 1);

	if (!(decode->sources >> (job->settings.source - 1) & 1))
		return fail(error, ERROR_OPTION, "%s: there is no source %u; the stream has %d",
			    reader->name, job->settings.source, sources);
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
	link_reader_init(&decode.reader, job->inputs[0].fd, job->inputs[0].name);
	decode.assembler.max_size = decode.worker.memory_cap / 4;
	decode.screen =
		(struct screen){ .file = job->output, .container = job->settings.container };
	r = decoding_check_wishes(&decode.worker, &job->settings, job->data, error);
	if (r >= 0) {
		job_started(job);
		r = decode_all(job, &decode, error);
	}
	worker_release(&decode.worker);
	return r < 0 ? r : conclude(job, &decode, report, error);
}
