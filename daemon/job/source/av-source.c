/* A container as a source. wavemend-av makes the units, and this file checks them. */
#include <string.h>
#include <sys/stat.h>

#include "base/io.h"
#include "job/av/av-process.h"
#include "job/source/source.h"
#include "media/foreign.h"

#define DECODER_PICTURES 12 /* that a decoder usually holds */

/* A demultiplexer that reads this much for one picture goes round in circles. */
#define MAX_PASSES 8
#define MAX_REREAD (1u << 30)

enum ahead {
	AHEAD_NOTHING_YET,
	AHEAD_A_PICTURE, /* all but its samples has been received */
	AHEAD_THE_END,
};

struct av_source {
	struct source source; /* first, so that a call finds the rest */
	struct av_process process;
	struct input input;
	off_t start;
	int64_t size;	  /* negative for a pipe */
	int64_t position; /* in a file, after the last read */
	uint64_t served;  /* bytes since the last picture */

	enum ahead ahead;
	bool has_told_tracks; /* in this pass */
	bool is_last;
	bool has_changed; /* `coming` is not the source's content */
	struct content coming;
	struct chunk_list preamble, waiting, chunks;
	struct buffer body;
};

static const void *read_body(struct av_source *av, const struct av_record *record, size_t most,
			     struct error *error)
{
	void *body = record->size <= most ? buffer_reserve(&av->body, record->size + 1, 1) : NULL;

	if (record->size > most)
		av_process_reject(&av->process, error);
	else if (!body)
		error_format(error, -ENOMEM, "out of memory");
	return body && av_process_read(&av->process, body, record->size, error) >= 0 ? body : NULL;
}

/* Never waits for more than a pipe has. */
static ssize_t fetch(struct av_source *av, int64_t position, void *data, size_t size)
{
	struct input *input = &av->input;
	ssize_t got;

	if (av->size >= 0) {
		got = position < av->size ? pread(input->fd, data, size, av->start + position) : 0;
		return got < 0 ? -errno : got;
	}
	if (input->start < input->end)
		return (ssize_t)input_read(input, data, MIN(size, input->end - input->start));
	return input->ended ? input->failure : io_read_some(input->fd, data, size);
}

static int serve_read(struct av_source *av, const struct av_record *request, struct error *error)
{
	void *data = buffer_reserve(&av->body, AV_MAX_READ, 1);
	ssize_t got;

	if (!data)
		return fail_memory(error);
	if (request->size || request->position < 0 || request->length < 1 ||
	    request->length > AV_MAX_READ)
		return av_process_reject(&av->process, error);
	got = fetch(av, request->position, data, request->length);
	if (got < 0)
		return fail(error, ERROR_IO, "%s: %s", av->source.name, strerror((int)-got));
	if (got && av->size >= 0)
		av->position = request->position + got;
	av->served += (size_t)got ?: AV_MAX_READ;
	if ((av->size >= 0 || !got) &&
	    av->served / MAX_PASSES > (uint64_t)MAX(av->size, MAX_REREAD))
		return fail(error, ERROR_INPUT, "%s: reading it leads to no picture and no end",
			    av->source.name);
	return av_process_send(&av->process, (struct av_record){ .type = AV_DATA, .size = got },
			       data, error);
}

/* They come again after a rewind, but a preamble never changes. */
static int take_tracks(struct av_source *av, const struct av_record *record, struct error *error)
{
	const uint8_t *body = read_body(av, record, SOUND_MAX_DESCRIPTION, error);
	struct tracks tracks;

	if (!body)
		return error->code;
	if (TAKE(av->has_told_tracks, true))
		return av_process_reject(&av->process, error);
	if (av->source.first.unit_size)
		return 0;
	if (av->coming.unit_size || !sound_read_description(body, record->size, &tracks))
		return av_process_reject(&av->process, error);
	if (!chunk_list_add(&av->preamble, &(struct wm_chunk){ body, record->size, 0 }))
		return fail_memory(error);
	av->source.preamble = chunk_list_view(&av->preamble);
	return 0;
}

static int take_format(struct av_source *av, const struct av_record *record, struct error *error)
{
	struct av_picture picture;
	struct video_tags tags;

	if (record->size != sizeof(picture) || av->has_changed)
		return av_process_reject(&av->process, error);
	if (av_process_read(&av->process, &picture, sizeof(picture), error) < 0)
		return error->code;
	picture.format.struct_size = sizeof(picture.format);
	if (format_check(&picture.format, 1, error) < 0)
		return error_prefix(error, "%s", av->source.name);
	if (picture.format.depth < 8 || !av_picture_tags(&picture, &tags))
		return av_process_reject(&av->process, error);
	av->coming = content_of_video(&picture.format, &tags);
	if (av->preamble.size)
		strcpy(av->coming.payload.name, PAYLOAD_DATAGRAM);
	av->has_changed = true;
	return av_process_claim(&av->process, DECODER_PICTURES, av->coming.unit_size, error);
}

static int take_chunk(struct av_source *av, const struct av_record *record, struct error *error)
{
	const uint8_t *body = read_body(av, record, SOUND_MAX_HEAD + SOUND_MAX_PACKET, error);
	struct sound_packet packet;

	if (!body)
		return error->code;
	if (!av->preamble.size || av->waiting.size > AV_MAX_UNIT_CHUNKS ||
	    !sound_read_packet(body, record->size, &packet))
		return av_process_reject(&av->process, error);
	return chunk_list_add(&av->waiting, &(struct wm_chunk){ body, record->size, 0 })
		       ? 0
		       : fail_memory(error);
}

static int take_record(struct av_source *av, const struct av_record *record, struct error *error)
{
	switch (record->type) {
	case AV_READ:
		return serve_read(av, record, error);
	case AV_TRACKS:
		return take_tracks(av, record, error);
	case AV_FORMAT:
		return take_format(av, record, error);
	case AV_CHUNK:
		return take_chunk(av, record, error);
	case AV_PICTURE:
		if (!record->size || record->size != av->coming.unit_size)
			break;
		av->ahead = AHEAD_A_PICTURE;
		av->is_last = record->flags & AV_LAST;
		av->served = 0;
		return 0;
	case AV_END:
		if (record->size || !av->source.first.unit_size)
			break;
		av->ahead = AHEAD_THE_END;
		return 0;
	}
	return av_process_reject(&av->process, error);
}

/* Returns 1 once a picture has begun, or 0 at the end. */
static int look_ahead(struct av_source *av, struct error *error)
{
	while (av->ahead == AHEAD_NOTHING_YET) {
		struct av_record record;
		int r = av_process_receive(&av->process, &record, error);

		if (r >= 0)
			r = take_record(av, &record, error);
		if (r < 0)
			return r;
	}
	return av->ahead == AHEAD_A_PICTURE;
}

static int next_unit(struct source *source, struct error *error)
{
	struct av_source *av = (struct av_source *)source;
	const int r = look_ahead(av, error);

	if (r > 0 && TAKE(av->has_changed, false))
		source->content = av->coming;
	return r;
}

/* Coders count on samples that fit their depth. */
static void clamp_samples(const struct wm_format *format, uint16_t *samples)
{
	const uint16_t peak = (1u << format->depth) - 1;

	for (size_t i = format_frame_samples(format); i--;)
		samples[i] = MIN(samples[i], peak);
}

/* Its chunks are timed at its middle, so that no rounding on the link moves them to another. */
static int read_unit(struct av_source *av, void *units, uint32_t index, struct error *error)
{
	const struct content *content = &av->source.content;
	const int64_t time = (content_time(content, index) + content_time(content, index + 1)) / 2;
	void *picture = (uint8_t *)units + index * content->unit_size;

	if (av_process_read(&av->process, picture, content->unit_size, error) < 0)
		return error->code;
	if (content->format.depth > 8)
		clamp_samples(&content->format, picture);
	if (!chunk_list_append(&av->chunks, chunk_list_view(&av->waiting), time))
		return fail_memory(error);
	av->waiting.size = 0;
	av->ahead = AHEAD_NOTHING_YET;
	return 0;
}

static int read_units(struct source *source, void *units, uint32_t count, struct content *content,
		      struct error *error)
{
	struct av_source *av = (struct av_source *)source;
	uint32_t done = 0;

	*content = source->content;
	av->chunks.size = 0;
	for (; done < count; done++) {
		const int r = look_ahead(av, error);

		if (r < 0)
			return r;
		if (!r || av->has_changed)
			break;
		if (read_unit(av, units, done, error) < 0)
			return error->code;
	}
	source->chunks = chunk_list_view(&av->chunks);
	source->has_ended =
		av->ahead == AHEAD_THE_END || (av->is_last && av->ahead == AHEAD_NOTHING_YET);
	return (int)done;
}

/* wavemend-av listens only at the end, so anything that is left is read first. */
static int go_to_start(struct source *source, struct error *error)
{
	struct av_source *av = (struct av_source *)source;
	int r;

	if (av->size < 0)
		return fail(error, ERROR_OPTION, "%s: a pipe cannot be read twice; name a file",
			    source->name);
	while ((r = next_unit(source, error)) > 0) {
		void *picture = buffer_reserve(&av->body, source->content.unit_size, 1);

		av->chunks.size = 0;
		r = picture ? read_unit(av, picture, 0, error) : fail_memory(error);
		if (r < 0)
			break;
	}
	if (r < 0)
		return r;
	av->ahead = AHEAD_NOTHING_YET;
	av->has_changed = av->has_told_tracks = false;
	av->process.is_quiet = true;
	return av_process_send(&av->process, (struct av_record){ .type = AV_REWIND }, NULL, error);
}

static double progress(const struct source *source)
{
	const struct av_source *av = (const struct av_source *)source;

	if (av->size < 0)
		return -1;
	return av->ahead == AHEAD_THE_END || av->is_last
		       ? 1
		       : MIN((double)av->position / (double)MAX(av->size, 1), 1);
}

/* Warnings are passed on as they come, since opening a pipe may take long. */
static const struct source_ops ops = { next_unit, read_units, go_to_start, progress, NULL };

static int refuse(struct input *input, const char *name, struct error *error)
{
	foreign_refuse(input, name, false, error);
	return error_prefix(error, "%s", name);
}

static int start(struct av_source *av, const struct job *job, struct error *error)
{
	struct wm_format rate = { 0 };
	struct av_input request;
	struct stat status;
	int r = job->settings.fps[0] ? video_parse_rate(job->settings.fps, &rate, error) : 0;

	if (r < 0)
		return r;
	if (fstat(av->input.fd, &status) < 0)
		return fail(error, ERROR_IO, "%s: %m", av->source.name);
	av->start = input_position(&av->input);
	av->size = S_ISREG(status.st_mode) ? MAX(status.st_size - av->start, 0) : -1;
	request = (struct av_input){ av->size, rate.rate_num, rate.rate_den, job->control.is_live };
	r = av_process_start(&av->process, job, av->source.name, error);
	if (r >= 0)
		r = av_process_send(&av->process,
				    (struct av_record){ .type = AV_DEMUX, .size = sizeof(request) },
				    &request, error);
	return r < 0 ? r : next_unit(&av->source, error);
}

int av_source_open(const struct job *job, const struct job_file *file, struct input *input,
		   struct source **source, struct error *error)
{
	AUTO_FREE struct av_source *made = NULL;

	if (!av_process_is_installed(job) || foreign_is_ours(input, file->name))
		return refuse(input, file->name, error);
	made = malloc(sizeof(*made));
	if (!made)
		return fail_memory(error);
	*made = (struct av_source){ .source = { .ops = &ops, .name = file->name },
				    .process.socket = -1,
				    .input = *input };
	if (start(made, job, error) < 0) {
		av_process_end(&made->process);
		buffer_release(&made->body);
		buffer_release(&made->preamble.memory);
		buffer_release(&made->waiting.memory);
		if (made->process.found_no_media)
			return fail(error, ERROR_INPUT,
				    "%s: is not Y4M or PGM video, nor in any format that FFmpeg "
				    "knows (raw YUV needs --size, --format and --fps)",
				    file->name);
		return error->code;
	}
	made->source.first = made->source.content;
	*source = &TAKE(made, NULL)->source;
	return 0;
}
