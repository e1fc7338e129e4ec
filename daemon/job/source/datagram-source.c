/* A socket as a source. Each unit has the datagrams that came in its time, by our own clock. */
#include <math.h>
#include <string.h>

#include "base/timing.h"
#include "job/source/datagram-queue.h"
#include "job/source/source.h"
#include "job/worker/registry.h"
#include "link/transport/ts-datagram.h"
#include "media/foreign.h"

/* A unit holds about a gigabit a second. Each datagram counts for a least size, so that the longest
 * group stays within the limits on both bytes and chunks. */
#define UNIT_MAX_BYTES	   (3u << 20)
#define DATAGRAM_MIN_BYTES 128u
_Static_assert(WM_MAX_FRAMES *(uint64_t)UNIT_MAX_BYTES <= WM_MAX_PAYLOAD, "a group's bytes");
_Static_assert(UNIT_MAX_BYTES / DATAGRAM_MIN_BYTES * WM_MAX_FRAMES <= WM_MAX_CHUNKS, "its chunks");

/* Enough of the input to tell what it is. */
#define PROBE_BYTES 4096

struct datagram_source {
	struct source source; /* first, so that a call finds the rest */
	struct datagram_queue queue;
	struct chunk_list read;
	double timeout; /* the silence that ends it, or infinite */

	int64_t unit_start; /* of the next unit, by now() in microseconds */
	bool has_unit;	    /* it has begun */

	double tell_silence_at;
	double tell_overflow_at;
};

static double seconds_of(int64_t time)
{
	return (double)time / MICROSECONDS;
}

static void start_clock(struct datagram_source *input)
{
	struct chunks waiting = chunk_list_view(&input->queue.chunks);
	struct wm_chunk first;

	if (chunks_next(&waiting, &first))
		input->unit_start = MAX(input->unit_start, first.time);
}

/* Returns 1 once the queue has a datagram, or 0 at the deadline. */
static int await_datagram(struct datagram_queue *queue, double deadline, struct error *error)
{
	while (!queue->chunks.size && !datagram_queue_reaches(queue, deadline))
		if (datagram_queue_await(queue, deadline, error) < 0)
			return error->code;
	return queue->chunks.size > 0;
}

/* Television is never silent by design. Other traffic may always be, and must not fill the log. */
static int sit_out_silence(struct datagram_source *input, struct error *error)
{
	struct datagram_queue *queue = &input->queue;
	const double since = seconds_of(queue->latest), end = since + input->timeout;
	int r = await_datagram(queue, MIN(input->tell_silence_at, end), error);

	if (r || datagram_queue_reaches(queue, end))
		return r;
	job_warn("%s: the input has fallen silent; waiting for it", input->source.name);
	r = await_datagram(queue, end, error);
	if (r > 0)
		job_warn("%s: the input is back, after %.1f s", input->source.name,
			 seconds_of(queue->latest) - since);
	if (strcmp(input->source.content.payload.name, PAYLOAD_MPEGTS) != 0)
		input->tell_silence_at = now() + GATEWAY_WARN_AGAIN;
	return r;
}

/* Empty units go on for a while, so that the groups that are open fill up and leave. */
static int next_unit(struct source *source, struct error *error)
{
	struct datagram_source *input = (struct datagram_source *)source;
	const double silence = seconds_of(input->unit_start - input->queue.latest);

	if (!input->has_unit && !input->queue.chunks.size &&
	    silence >= MIN(GATEWAY_SILENCE, input->timeout)) {
		const int r = source->has_ended ? 0 : sit_out_silence(input, error);

		source->has_ended = !r;
		if (r <= 0)
			return r;
		start_clock(input);
	}
	input->has_unit = true;
	return 1;
}

static void tell_of_overflow(struct datagram_source *input)
{
	if (now() < input->tell_overflow_at)
		return;
	input->tell_overflow_at = now() + GATEWAY_WARN_AGAIN;
	job_warn("%s: more comes in %d ms than the limit of %u MiB or %u datagrams; leaving "
		 "the rest out",
		 input->source.name, 1000 / PAYLOAD_UNIT_RATE, UNIT_MAX_BYTES >> 20,
		 UNIT_MAX_BYTES / DATAGRAM_MIN_BYTES);
}

/* Moves what came before `end` out of the queue, as far as there is `room`, timed from `origin`. */
static int take_due(struct datagram_source *input, int64_t origin, int64_t end, size_t *room,
		    struct error *error)
{
	struct chunks waiting = chunk_list_view(&input->queue.chunks);
	struct chunks due = chunks_take_before(&waiting, end);
	const size_t size = due.size;
	struct wm_chunk chunk;

	while (chunks_next(&due, &chunk)) {
		const size_t cost = MAX(chunk_room(chunk.size), DATAGRAM_MIN_BYTES);

		if (cost > *room) {
			tell_of_overflow(input);
			break;
		}
		*room -= cost;
		chunk.time = MAX(chunk.time, input->unit_start) - origin;
		if (!chunk_list_add(&input->read, &chunk))
			return fail_memory(error);
	}
	datagram_queue_discard(&input->queue, size);
	return 0;
}

static int read_unit(struct datagram_source *input, int64_t origin, struct error *error)
{
	const int64_t end = input->unit_start + content_time(&input->source.content, 1);
	size_t room = UNIT_MAX_BYTES;
	int r = take_due(input, origin, end, &room, error);

	while (r >= 0 && !datagram_queue_reaches(&input->queue, seconds_of(end))) {
		r = datagram_queue_gather(&input->queue, seconds_of(end), error);
		if (r >= 0)
			r = take_due(input, origin, end, &room, error);
	}
	input->unit_start = end;
	input->has_unit = false;
	return r;
}

static int read_units(struct source *source, UNUSED void *units, uint32_t count,
		      struct content *content, struct error *error)
{
	struct datagram_source *input = (struct datagram_source *)source;
	const int64_t origin = input->unit_start;

	input->read.size = 0;
	for (uint32_t i = 0; i < count; i++)
		if (read_unit(input, origin, error) < 0)
			return error->code;
	source->chunks = chunk_list_view(&input->read);
	source->arrival = seconds_of(input->unit_start);
	*content = source->content;
	return (int)count;
}

static int refuse_rewind(struct source *source, struct error *error)
{
	return fail(error, ERROR_OPTION, "%s: a socket cannot loop", source->name);
}

static double no_progress(UNUSED const struct source *source)
{
	return -1;
}

/* A silence must be told of while next() waits, so all its warnings go straight to the job. */
static const struct source_ops ops = {
	.next = next_unit, .read = read_units, .rewind = refuse_rewind, .progress = no_progress
};

/* Whether the datagrams, or their RTP payloads, lie end to end as a transport stream. */
static bool holds_transport_stream(struct chunks datagrams, bool in_rtp)
{
	uint8_t start[PROBE_BYTES];
	size_t size = 0;
	bool are_packets = true;
	struct wm_chunk chunk;

	while (size < sizeof(start) && chunks_next(&datagrams, &chunk)) {
		struct rtp_packet part = { .payload = chunk.data, .size = chunk.size };

		if (in_rtp && rtp_parse(chunk.data, chunk.size, &part) != RTP_DATA)
			continue;
		are_packets &= ts_datagram_packet_size(part.payload, part.size) > 0;
		part.size = MIN(part.size, sizeof(start) - size);
		memcpy(start + size, part.payload, part.size);
		size += part.size;
	}
	return size && (are_packets || foreign_find_transport_stream(start, size));
}

/* A piece from the middle of a packet may pass for a header, but whole packets do not follow it. */
static bool has_packets_in_rtp(struct chunks datagrams)
{
	struct rtp_packet packet;
	struct wm_chunk chunk;

	while (chunks_next(&datagrams, &chunk)) {
		const enum rtp_verdict verdict = rtp_parse(chunk.data, chunk.size, &packet);

		if (verdict != RTP_CONTROL)
			return verdict == RTP_DATA &&
			       ts_datagram_packet_size(packet.payload, packet.size);
	}
	return false;
}

static bool are_all_rtp(struct chunks datagrams)
{
	struct rtp_packet packet;
	struct wm_chunk chunk;

	while (chunks_next(&datagrams, &chunk))
		if (rtp_parse(chunk.data, chunk.size, &packet) == RTP_INVALID)
			return false;
	return true;
}

static const char *pick_payload(const struct source *source, struct chunks first, bool is_rtp)
{
	if (is_rtp && holds_transport_stream(first, true))
		return PAYLOAD_MPEGTS;
	if (has_packets_in_rtp(first) && are_all_rtp(first)) {
		job_warn(
			"%s: this is a transport stream in RTP, and goes as plain datagrams; write "
			"rtp:// to have its sound and key pictures protected first",
			source->name);
		return PAYLOAD_DATAGRAM;
	}
	return holds_transport_stream(first, false) ? PAYLOAD_MPEGTS : PAYLOAD_DATAGRAM;
}

static int await_probe(struct datagram_queue *queue, struct error *error)
{
	const double deadline = seconds_of(queue->latest) + GATEWAY_PROBE;

	while (queue->chunks.size < PROBE_BYTES && !datagram_queue_reaches(queue, deadline))
		if (datagram_queue_await(queue, deadline, error) < 0)
			return error->code;
	return 0;
}

/* The user may have named a driver. Leaves `name` empty if the input is to decide. */
static int find_chosen(const struct settings *settings, char name[WM_MAX_NAME + 1],
		       struct error *error)
{
	const char *spec = settings->specs[WM_KIND_PAYLOAD];
	struct driver driver;

	name[0] = '\0';
	if (!spec[0] || settings->payload_is_assumed)
		return 0;
	if (registry_resolve(WM_KIND_PAYLOAD, spec, 0, &driver, error) < 0)
		return error->code;
	snprintf(name, WM_MAX_NAME + 1, "%s", driver.algorithm);
	driver_release(&driver);
	return 0;
}

static int settle_content(struct datagram_source *input, const struct settings *settings,
			  bool is_rtp, struct error *error)
{
	struct source *source = &input->source;
	struct datagram_queue *queue = &input->queue;
	char name[WM_MAX_NAME + 1];
	struct chunks first;

	if (find_chosen(settings, name, error) < 0 || await_probe(queue, error) < 0)
		return error->code;
	first = chunk_list_view(&queue->chunks);
	if (!name[0])
		snprintf(name, sizeof(name), "%s", pick_payload(source, first, is_rtp));
	source->first = source->content = content_of_payload(name);
	if (!is_rtp || strcmp(name, PAYLOAD_MPEGTS) != 0)
		return 0;
	if (are_all_rtp(first) || !holds_transport_stream(first, false) ||
	    has_packets_in_rtp(first))
		return datagram_queue_strip_rtp(queue, error);
	job_warn("%s: this transport stream is not in RTP; reading it as udp:// would",
		 source->name);
	return 0;
}

static int open_input(struct datagram_source *input, const struct job *job,
		      const struct job_file *file, struct error *error)
{
	struct error ignored;
	struct url url;
	const bool has_url = url_parse(file->name, NULL, &url, &ignored) >= 0;
	int r = datagram_queue_init(&input->queue, file, error);

	input->source = (struct source){ .ops = &ops, .name = file->name };
	input->timeout = has_url && url.timeout > 0 ? seconds_of(url.timeout) : INFINITY;
	if (r >= 0 && job->settings.loop)
		r = refuse_rewind(&input->source, error);
	if (r >= 0)
		r = await_datagram(&input->queue, now() + input->timeout, error);
	if (!r)
		return fail(error, ERROR_INPUT, "%s: nothing came in %g s", file->name,
			    input->timeout);
	if (r < 0)
		return r;
	start_clock(input);
	return settle_content(input, &job->settings, url_is_rtp(file->name), error);
}

int datagram_source_open(const struct job *job, const struct job_file *file, struct source **source,
			 struct error *error)
{
	struct datagram_source *made = calloc(1, sizeof(*made));

	if (!made)
		return fail_memory(error);
	if (open_input(made, job, file, error) < 0) {
		datagram_queue_release(&made->queue);
		free(made);
		return error->code;
	}
	*source = &made->source;
	return 0;
}
