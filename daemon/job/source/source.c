/* Picks the source that suits an input. */
#include "job/source/source.h"

#include <string.h>

#include "link/transport/transport.h"
#include "media/foreign.h"
#include "media/reader.h"

/* Of a file, in which to look for a transport stream behind other bytes. */
#define SEARCHED_BYTES (1u << 20)

static bool file_has_transport_stream(const struct input *input)
{
	AUTO_FREE uint8_t *data = malloc(SEARCHED_BYTES);
	const ssize_t size =
		data ? pread(input->fd, data, SEARCHED_BYTES, input_position(input)) : 0;

	return size > 0 && foreign_find_transport_stream(data, size);
}

/* A pipe is waited for only until the answer is yes. */
static bool is_transport_stream(struct input *input)
{
	if (foreign_has_signature(input))
		return false;
	for (size_t size = 0; size < sizeof(input->ahead); size = input->end - input->start) {
		if (input_peek(input, size) == INPUT_END)
			return false;
		if (foreign_find_transport_stream(input->ahead + input->start,
						  input->end - input->start))
			return true;
	}
	return file_has_transport_stream(input);
}

static bool is_plain_video(struct input *input)
{
	return y4m_detect(input) || pgm_detect(input);
}

/* Whoever names the payload may carry anything with it. */
static int open_payload(const struct job *job, const struct job_file *file, struct input *input,
			struct source **source, struct error *error)
{
	const bool is_named = json_object_get(json_object_get(job->start, "options"), "payload");

	if (!is_named && spec_has_name(job->settings.specs[WM_KIND_PAYLOAD], PAYLOAD_MPEGTS) &&
	    (is_plain_video(input) || foreign_has_signature(input)))
		return fail(
			error, ERROR_INPUT,
			"%s: is not a transport stream, which is what --overhead and profile tv "
			"carry; leave them out to code its pictures",
			file->name);
	return stream_source_open(job, file, input, source, error);
}

int source_open(const struct job *job, const struct job_file *file, struct source **source,
		struct error *error)
{
	const struct transport transport = transport_of(file->fd, file->name);
	const struct settings *settings = &job->settings;
	struct input input;

	if (transport_has_datagrams(&transport))
		return datagram_source_open(job, file, source, error);
	input_init(&input, file->fd);
	if (settings_lack_pictures(settings))
		return open_payload(job, file, &input, source, error);
	if (settings->size[0] || input_peek(&input, 0) == INPUT_END || is_plain_video(&input))
		return video_source_open(job, file, &input, source, error);
	if (settings->may_lack_pictures && is_transport_stream(&input))
		return stream_source_open(job, file, &input, source, error);
	return av_source_open(job, file, &input, source, error);
}
