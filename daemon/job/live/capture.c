/* Reads a source into a queue. */
#include "job/live/capture.h"

#include <math.h>

#include "base/timing.h"

/* Beyond the units that are wanted. */
#define MAX_READ_AHEAD (64u << 20)

static size_t memory_of(const struct content *content)
{
	return sizeof(struct captured_unit) + content->unit_size;
}

static size_t memory_held_by(const struct captured_unit *unit)
{
	return memory_of(&unit->content) + unit->chunk_size;
}

static bool is_full(const struct capture *capture, const struct source *source)
{
	const double ahead = (double)capture->state.count - capture->wanted;
	const double each = (double)capture->bytes / MAX(capture->state.count, 1);

	return ahead >= 0 && (!source_is_pipe(source) ||
			      ahead * source->content.unit_seconds >= SOURCE_READ_AHEAD ||
			      ahead * each >= MAX_READ_AHEAD);
}

/* Returns whether it had to wait. Reading ahead is given up if the user's memory has no room. */
static int await_room(struct capture *capture, const struct source *source, struct error *error)
{
	bool is_short = false, has_waited = false;

	for (;;) {
		uint64_t bytes;
		bool is_wanted;

		monitor_enter(&capture->monitor);
		for (;
		     is_short ? capture->state.count >= capture->wanted : is_full(capture, source);
		     has_waited = true)
			monitor_wait(&capture->monitor, INFINITY);
		bytes = capture->bytes + memory_of(&source->content);
		is_wanted = capture->state.count < capture->wanted;
		monitor_leave(&capture->monitor);
		if (claim_set(&capture->claim, bytes, error) >= 0)
			return has_waited;
		if (is_wanted)
			return error->code;
		is_short = true;
	}
}

/* Returns 1 once a unit has begun, or 0 at the end. */
static int look_ahead(const struct capture *capture, struct source *source, struct error *error)
{
	int r = source->ops->next(source, error);

	if (!r && capture->job->settings.loop) {
		r = source->ops->rewind(source, error);
		if (r >= 0)
			r = source->ops->next(source, error);
	}
	source_pass_on_warnings(source);
	if (r > 0 && content_check(&source->content, 1, error) < 0)
		return error_prefix(error, "%s", source->name);
	return r;
}

/* `unit` may be NULL. */
static void publish(struct capture *capture, struct captured_unit *unit, bool has_ended)
{
	bool is_news;

	monitor_enter(&capture->monitor);
	if (unit) {
		*(capture->last ? &capture->last->next : &capture->first) = unit;
		capture->last = unit;
		capture->bytes += memory_held_by(unit);
		capture->state.count++;
	}
	capture->state.has_ended = has_ended;
	is_news = has_ended || capture->state.count == capture->wanted || capture->state.count == 1;
	monitor_leave(&capture->monitor);
	if (is_news)
		control_wake(&capture->job->control);
}

/* Sets `*unit` unless the one that began proves to be cut short. */
static int read_unit(struct capture *capture, struct source *source, struct captured_unit **unit,
		     struct error *error)
{
	AUTO_FREE struct captured_unit *made = NULL;
	int r = await_room(capture, source, error);

	if (r < 0)
		return r;
	made = malloc(memory_of(&source->content));
	if (!made)
		return fail_memory(error);
	made->was_held = r || !source_is_pipe(source);
	r = source->ops->read(source, made->data, 1, &made->content, error);
	made->next = NULL;
	made->arrival = source->arrival ?: now();
	made->progress = capture->job->settings.loop ? -1 : source->ops->progress(source);
	if (r <= 0)
		return r;
	made->chunk_size = source->chunks.size;
	*unit = realloc(made, memory_held_by(made));
	if (!*unit)
		return fail_memory(error);
	made = NULL;
	chunks_copy((*unit)->data + (*unit)->content.unit_size, source->chunks, 0);
	return r;
}

/* A file tells of its end with its last unit, and a pipe mostly later. */
static int read_all(struct capture *capture, struct source *source, struct error *error)
{
	bool has_unit = false;
	int r = look_ahead(capture, source, error);

	while (r > 0) {
		struct captured_unit *unit = NULL;

		r = read_unit(capture, source, &unit, error);
		has_unit |= unit != NULL;
		if (r < 0 || !has_unit)
			break;
		if (source_is_pipe(source) && !source->has_ended)
			publish(capture, TAKE(unit, NULL), false);
		r = look_ahead(capture, source, error);
		publish(capture, unit, !r);
	}
	source_pass_on_warnings(source);
	if (r >= 0 && !has_unit)
		return fail(error, ERROR_INPUT, "%s: it has no %s", source->name,
			    content_unit_name(&source->first));
	return r;
}

static int open_source(struct capture *capture, struct source **source, struct error *error)
{
	const struct job *job = capture->job;
	const int r = source_open(job, capture->file, source, error);

	if (r < 0)
		return r;
	if (job->settings.loop && source_is_pipe(*source))
		return fail(error, ERROR_OPTION, "%s: a pipe cannot loop", capture->file->name);
	monitor_enter(&capture->monitor);
	capture->state.source = *source;
	capture->state.is_pipe = source_is_pipe(*source);
	monitor_leave(&capture->monitor);
	control_wake(&capture->job->control);
	return 0;
}

static void *run(void *argument)
{
	struct capture *capture = argument;
	struct source *source;
	struct error error;

	if (open_source(capture, &source, &error) < 0 || read_all(capture, source, &error) < 0)
		control_fail(&capture->job->control, &error);
	return NULL;
}

int capture_start(struct capture *capture, struct job *job, const struct job_file *file,
		  struct error *error)
{
	*capture = (struct capture){ .job = job, .file = file, .wanted = 1 };
	monitor_init(&capture->monitor);
	return thread_start(run, capture, error);
}

void capture_want(struct capture *capture, uint32_t count)
{
	bool has_them;

	monitor_enter(&capture->monitor);
	has_them = count != capture->wanted && capture->state.count >= count;
	capture->wanted = count;
	monitor_notify(&capture->monitor);
	monitor_leave(&capture->monitor);
	if (has_them)
		control_wake(&capture->job->control);
}

struct capture_state capture_state(struct capture *capture)
{
	struct capture_state state;

	monitor_enter(&capture->monitor);
	state = capture->state;
	state.first = capture->first;
	monitor_leave(&capture->monitor);
	return state;
}

void capture_discard(struct capture *capture, uint32_t count)
{
	monitor_enter(&capture->monitor);
	for (; count && capture->first; count--) {
		struct captured_unit *unit = capture->first;

		capture->first = unit->next;
		capture->last = capture->first ? capture->last : NULL;
		capture->bytes -= memory_held_by(unit);
		capture->state.count--;
		free(unit);
	}
	monitor_notify(&capture->monitor);
	monitor_leave(&capture->monitor);
}
