/* Picks a sink once the stream has shown what it carries, and keeps other contents from it. */
#include "job/sink/sink.h"

#include "job/av/av-process.h"
#include "link/transport/transport.h"

struct chooser {
	struct sink sink; /* first, so that a call finds the rest */
	const struct job *job;
	struct sink *chosen;
	bool takes_sound;
	uint32_t gap; /* units that were lost before the first */
	bool has_warned;
};

static bool is_plain_video(enum container container)
{
	return container >= CONTAINER_SAME && container <= CONTAINER_RAW;
}

static int choose_for_payload(struct chooser *chooser, const struct content *content,
			      struct error *error)
{
	const struct job *job = chooser->job;
	const enum container container = job->settings.container;

	if (container != CONTAINER_AUTO && container != CONTAINER_SAME && container != CONTAINER_TS)
		return fail(error, ERROR_INCOMPATIBLE,
			    "%s: the stream carries payload %s, which comes out as it went in and "
			    "not as %s; name an output such as out.ts",
			    job->output.name, content->payload.name, container_names[container]);
	return payload_sink_new(&job->output, &chooser->chosen, error);
}

bool sink_takes_coded(const struct job *job)
{
	const struct transport output = transport_of(job->output.fd, job->output.name);

	return job->settings.container == CONTAINER_TS ||
	       (job->settings.container == CONTAINER_AUTO && transport_has_datagrams(&output));
}

static int choose_for_pictures(struct chooser *chooser, const struct content *content,
			       struct error *error)
{
	const struct job *job = chooser->job;
	const struct transport output = transport_of(job->output.fd, job->output.name);
	enum container container = sink_takes_coded(job) ? CONTAINER_TS : job->settings.container;

	if (container == CONTAINER_AUTO &&
	    (!content_has_payload(content) || !av_process_is_installed(job)))
		container = CONTAINER_Y4M;
	if (container != CONTAINER_TS && transport_has_datagrams(&output))
		return fail(error, ERROR_OPTION, "%s: %s cannot go in datagrams", job->output.name,
			    container_names[container]);
	chooser->takes_sound = !is_plain_video(container);
	return chooser->takes_sound
		       ? av_sink_new(job, container, &chooser->chosen, error)
		       : video_sink_new(&job->output, container, &chooser->chosen, error);
}

static int choose(struct chooser *chooser, const struct content *content, struct error *error)
{
	const int r = content->type == CONTENT_PAYLOAD
			      ? choose_for_payload(chooser, content, error)
			      : choose_for_pictures(chooser, content, error);

	chooser->sink.first = *content;
	return r < 0 || !chooser->gap
		       ? r
		       : chooser->chosen->ops->fill_gap(chooser->chosen, chooser->gap, error);
}

/* Returns 1 if the chosen sink can take the content. */
static int admit(struct chooser *chooser, const struct content *content, struct error *error)
{
	const char *name = chooser->job->output.name;
	bool fits, loses_sound;

	if (!chooser->chosen && choose(chooser, content, error) < 0)
		return error->code;
	fits = content->type == chooser->sink.first.type;
	loses_sound = content_has_sound(content) && !chooser->takes_sound;
	if (TAKE(chooser->has_warned, !fits || loses_sound))
		return fits;
	if (!fits)
		job_warn("%s: the stream now carries %s, which this output cannot follow; leaving "
			 "it out",
			 name, content_name(content));
	else if (loses_sound)
		job_warn(
			"%s: this output holds only pictures, so the sound is left out; for sound, "
			"write .mkv or .nut, or give --container matroska",
			name);
	return fits;
}

static int follow_counts(struct chooser *chooser, int result)
{
	chooser->sink.written = chooser->chosen->written;
	chooser->sink.stand_ins = chooser->chosen->stand_ins;
	return result;
}

static int write_unit(struct sink *sink, struct unit unit, struct error *error)
{
	struct chooser *chooser = (struct chooser *)sink;
	const int r = admit(chooser, unit.content, error);

	return r <= 0 ? r
		      : follow_counts(chooser, chooser->chosen->ops->write_unit(chooser->chosen,
										unit, error));
}

static int write_group(struct sink *sink, const struct unit_group *group, struct error *error)
{
	struct chooser *chooser = (struct chooser *)sink;
	const int r = admit(chooser, group->content, error);

	return r <= 0 ? r
		      : follow_counts(chooser, chooser->chosen->ops->write_group(chooser->chosen,
										 group, error));
}

static int fill_gap(struct sink *sink, uint32_t count, struct error *error)
{
	struct chooser *chooser = (struct chooser *)sink;

	if (chooser->chosen)
		return follow_counts(chooser,
				     chooser->chosen->ops->fill_gap(chooser->chosen, count, error));
	chooser->gap = MIN(chooser->gap + count, PICTURE_MAX_GAP);
	return 0;
}

static int finish(struct sink *sink, struct error *error)
{
	struct chooser *chooser = (struct chooser *)sink;

	return chooser->chosen ? sink_finish(chooser->chosen, error) : 0;
}

static const struct sink_ops ops = { write_unit, write_group, fill_gap, finish };

int sink_new(const struct job *job, struct sink **sink, struct error *error)
{
	struct chooser *made = malloc(sizeof(*made));

	if (!made)
		return fail_memory(error);
	*made = (struct chooser){ .sink.ops = &ops, .job = job };
	*sink = &made->sink;
	return 0;
}
