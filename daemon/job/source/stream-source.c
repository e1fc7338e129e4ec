/* A payload from a file or a pipe. Only its plugin can tell the bytes' times, so the source has a
 * worker of its own to cut them. */
#include <math.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>

#include "base/timing.h"
#include "job/source/source.h"
#include "job/worker/payload-call.h"

#define BLOCK_SIZE (256u << 10) /* of one read */
#define MOST_UNCUT (8u << 20)	/* that a plugin may leave, in search of a clock */

/* Whatever the plugin says, a chunk takes a microsecond and one for each of so many bytes, which is
 * 1 Gbit/s. That bounds a group. */
#define BYTES_IN_MICROSECOND 125

struct stream_source {
	struct source source; /* first, so that a call finds the rest */
	struct input input;
	off_t start;
	off_t file_size; /* 0 for a pipe */
	bool is_live;

	struct worker worker;
	struct stage_list *cutter;
	struct payload_memory memory;
	struct shared uncut, out;
	uint32_t uncut_size;
	bool is_drained; /* all of the input has been cut */

	struct chunk_list cut; /* timed from the first unit's start */
	size_t taken;	       /* of those, which read() has given */
	int64_t latest;	       /* the time of the last */
	int64_t earliest;      /* that the next may have */
	int64_t shift;	       /* from the plugin's times to those */
	uint64_t units;
	struct chunk_list given;
};

static struct chunks waiting(const struct stream_source *stream)
{
	return (struct chunks){ (const uint8_t *)stream->cut.memory.data + stream->taken,
				stream->cut.size - stream->taken };
}

static bool has_bytes_by(const struct input *input, double deadline)
{
	struct pollfd pipe = { .fd = input->fd, .events = POLLIN };

	return input->end > input->start ||
	       poll(&pipe, 1, (int)ceil(1e3 * MAX(deadline - now(), 0))) > 0;
}

/* Reads a block, or what a live pipe gives in a moment. Returns whether the pipe has stalled. */
static bool read_block(struct stream_source *stream)
{
	struct input *input = &stream->input;
	const bool may_stall = stream->is_live && !stream->file_size;
	uint8_t *block = stream->uncut.data + stream->uncut_size;
	size_t size;
	double deadline;

	if (!may_stall) {
		stream->uncut_size += input_read(input, block, BLOCK_SIZE);
		return false;
	}
	if (stream->uncut_size && !has_bytes_by(input, now() + CUTTER_STALL))
		return true;
	size = input_read_some(input, block, BLOCK_SIZE);
	deadline = now() + CUTTER_GATHER;
	while (size < BLOCK_SIZE && !input->ended && now() < deadline &&
	       has_bytes_by(input, deadline))
		size += input_read_some(input, block + size, BLOCK_SIZE - size);
	stream->uncut_size += size;
	return false;
}

/* Takes the sizes and times from what the worker cut, and the bytes from our own copy. */
static int take_chunks(struct stream_source *stream, struct chunks chunks, struct error *error)
{
	const int64_t most_pause = llround(CUTTER_MAX_PAUSE * MICROSECONDS);
	struct wm_chunk chunk;
	uint32_t offset = 0;

	if (stream->taken)
		memmove(stream->cut.memory.data, waiting(stream).data, waiting(stream).size);
	stream->cut.size -= TAKE(stream->taken, 0);
	for (; chunks_next(&chunks, &chunk); offset += chunk.size) {
		if (chunk.size > stream->uncut_size - offset)
			return fail(error, ERROR_PLUGIN, "the worker cut more than it was given");
		stream->shift = MIN(stream->shift, stream->earliest + most_pause - chunk.time);
		chunk.time = stream->latest = MAX(chunk.time + stream->shift, stream->earliest);
		chunk.data = stream->uncut.data + offset;
		stream->earliest = chunk.time + 1 + chunk.size / BYTES_IN_MICROSECOND;
		if (!chunk_list_add(&stream->cut, &chunk))
			return fail_memory(error);
	}
	memmove(stream->uncut.data, stream->uncut.data + offset, stream->uncut_size -= offset);
	return 0;
}

static int cut(struct stream_source *stream, bool is_urgent, struct error *error)
{
	struct payload_call call = {
		.type = "cut",
		.list = stream->cutter,
		.task = { .size = stream->uncut_size,
			  .duration = INT64_MAX,
			  .is_final = is_urgent },
		.in = &stream->uncut,
		.out = &stream->out,
		.before = &stream->memory,
		.after = &stream->memory,
	};
	int r = payload_call_run(&stream->worker, &call, error);

	/* The worker may only have been killed. */
	if (r == ERROR_PLUGIN)
		r = payload_call_run(&stream->worker, &call, error);
	if (r >= 0)
		r = take_chunks(stream, (struct chunks){ stream->out.data, call.task.result.size },
				error);
	if (r >= 0 && is_urgent && stream->uncut_size)
		return fail(error, ERROR_PLUGIN, "the worker left urgent bytes uncut");
	return r;
}

static int cut_more(struct stream_source *stream, struct error *error)
{
	const struct input *input = &stream->input;
	bool has_stalled;

	if (shared_reserve(&stream->uncut, stream->uncut_size + BLOCK_SIZE, error) < 0)
		return error->code;
	has_stalled = read_block(stream);
	if (input->failure)
		return fail(error, ERROR_IO, "%s: %s", stream->source.name,
			    strerror(-input->failure));
	stream->is_drained = input->ended && input->start == input->end;
	if (!stream->uncut_size)
		return 0;
	return cut(stream, has_stalled || stream->is_drained || stream->uncut_size >= MOST_UNCUT,
		   error);
}

static int next_unit(struct source *source, struct error *error)
{
	struct stream_source *stream = (struct stream_source *)source;

	while (!waiting(stream).size && !stream->is_drained)
		if (cut_more(stream, error) < 0)
			return error->code;
	return waiting(stream).size > 0;
}

static int read_units(struct source *source, UNUSED void *units, uint32_t count,
		      struct content *content, struct error *error)
{
	struct stream_source *stream = (struct stream_source *)source;
	const int64_t start = content_time(&source->content, stream->units);
	const int64_t end = content_time(&source->content, stream->units + count);
	struct chunks rest, own;

	while (stream->latest < end && !stream->is_drained)
		if (cut_more(stream, error) < 0)
			return error->code;
	rest = waiting(stream);
	own = chunks_take_before(&rest, end);
	stream->taken += own.size;
	stream->given.size = 0;
	if (!chunk_list_append(&stream->given, own, -start))
		return fail_memory(error);
	source->chunks = chunk_list_view(&stream->given);
	source->has_ended = !rest.size;
	while (source->has_ended && count &&
	       content_time(&source->content, stream->units + count - 1) > stream->latest)
		count--;
	stream->units += count;
	*content = source->content;
	return (int)count;
}

/* The plugin sees a jump in the stream, and time goes on. */
static int go_to_start(struct source *source, struct error *error)
{
	struct stream_source *stream = (struct stream_source *)source;
	const int r = input_seek(&stream->input, stream->start);

	if (r < 0)
		return fail(error, ERROR_IO, "%s: %s", source->name, strerror(-r));
	stream->is_drained = source->has_ended = false;
	stream->earliest = MAX(stream->earliest, content_time(&source->content, stream->units));
	return 0;
}

static double progress(const struct source *source)
{
	const struct stream_source *stream = (const struct stream_source *)source;

	if (!stream->file_size)
		return -1;
	return MIN((double)input_position(&stream->input) / (double)stream->file_size, 1);
}

static const struct source_ops ops = { next_unit, read_units, go_to_start, progress, NULL };

/* It stays as the job began, since a swap cannot change what time the input keeps. */
static int start_cutter(struct stream_source *stream, const struct job *job, struct error *error)
{
	struct settings settings = job->settings;
	int r = settings_lack_pictures(&settings)
			? 0
			: settings_turn_to_payload(&settings, job->kind, job->kind_name, job->start,
						   PAYLOAD_MPEGTS, error);

	worker_init(&stream->worker, job);
	stream->worker.threads = 1;
	if (r >= 0)
		r = stage_list_new(ROLE_PARAMETERS, json_object_get(job->start, "data"),
				   &stream->cutter, error);
	if (r >= 0)
		r = stage_list_add(stream->cutter, WM_KIND_PAYLOAD, settings.specs[WM_KIND_PAYLOAD],
				   error);
	if (r >= 0)
		stream->source.content = content_of_payload(stream->cutter->drivers[0].algorithm);
	return r;
}

int stream_source_open(const struct job *job, const struct job_file *file, struct input *input,
		       struct source **source, struct error *error)
{
	struct stream_source *stream;
	struct stat status;

	if (input_peek(input, 0) == INPUT_END)
		return input->failure ? fail(error, ERROR_IO, "%s: %s", file->name,
					     strerror(-input->failure))
				      : fail(error, ERROR_INPUT, "%s: is empty", file->name);
	stream = calloc(1, sizeof(*stream));
	if (!stream)
		return fail_memory(error);
	*source = &stream->source;
	stream->source = (struct source){ .ops = &ops, .name = file->name };
	stream->input = *input;
	stream->start = input_position(input);
	stream->file_size =
		!fstat(file->fd, &status) && S_ISREG(status.st_mode) ? status.st_size : 0;
	stream->is_live = job->kind & JOBS_LIVE;
	if (start_cutter(stream, job, error) < 0)
		return error->code;
	stream->source.first = stream->source.content;
	return 0;
}
