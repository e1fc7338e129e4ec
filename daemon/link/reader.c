/* Reads link frames, and resynchronises after damage. */
#include "link/reader.h"

#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "base/io.h"
#include "base/util.h"

bool fd_has_datagrams(int fd)
{
	socklen_t size = sizeof(int);
	int type;

	return !getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &size) && type == SOCK_DGRAM;
}

void link_reader_init(struct link_reader *reader, int fd, const char *name)
{
	memset(reader, 0, offsetof(struct link_reader, data));
	reader->fd = fd;
	reader->name = name;
	reader->datagrams = fd_has_datagrams(fd);
}

/* Bytes may have gone missing from the frame before, so the search starts inside it. */
static void step_past_damage(struct link_reader *reader)
{
	const size_t from = MIN(reader->fallback, reader->position + 1);
	const uint8_t *sync = memchr(reader->data + from, 'W', reader->end - from);

	reader->position = sync ? (size_t)(sync - reader->data) : reader->end;
	reader->fallback = SIZE_MAX;
}

static void claim(struct link_reader *reader, size_t from, size_t to)
{
	if (from > reader->claimed)
		reader->skipped += from - reader->claimed;
	reader->claimed = MAX(reader->claimed, to);
}

/* Takes the frame at the position, or as much of it as there is. */
static void take(struct link_reader *reader, struct frame *frame)
{
	const size_t start = reader->position, left = reader->end - start;
	struct prefix *prefix = &frame->prefix;

	if (frame_size(prefix) > left) {
		prefix->length = (left - PREFIX_SIZE) / (prefix->soft ? 8 : 1);
		prefix->final = false;
	}
	frame->body = reader->data + start + PREFIX_SIZE;
	reader->position += frame_size(prefix);
	/* Searching the same bytes again would let nested prefixes multiply the input. */
	reader->fallback = MAX(start + PREFIX_SIZE, reader->claimed);
	reader->frames++;
	claim(reader, start, reader->position);
}

bool link_reader_next(struct link_reader *reader, struct frame *frame)
{
	const bool all_here = reader->ended || reader->datagrams;

	/* A frame that lost bytes may have swallowed the prefix of a short last one. */
	if (reader->ended && reader->end - reader->position < PREFIX_SIZE &&
	    (reader->cut || reader->position < reader->end) && reader->fallback < reader->position)
		step_past_damage(reader);
	while (reader->end - reader->position >= PREFIX_SIZE) {
		const size_t left = reader->end - reader->position;
		const unsigned int version =
			prefix_read(reader->data + reader->position, &frame->prefix);
		const bool is_cut = version == LINK_VERSION && frame_size(&frame->prefix) > left;

		if (version != LINK_VERSION) {
			reader->foreign_version = version ? version : reader->foreign_version;
			step_past_damage(reader);
			continue;
		}
		if (is_cut && !all_here)
			return false;
		reader->cut = is_cut && reader->ended;
		if (is_cut && left < PREFIX_SIZE + (frame->prefix.soft ? 8 : 1))
			break;
		take(reader, frame);
		return true;
	}
	if (all_here) {
		claim(reader, reader->end, reader->end);
		reader->position = reader->fallback = reader->end;
	}
	return false;
}

static void discard_used(struct link_reader *reader)
{
	const size_t used = MIN(reader->position, reader->fallback);

	claim(reader, used, used);
	memmove(reader->data, reader->data + used, reader->end - used);
	reader->position -= used;
	reader->claimed -= used;
	reader->end -= used;
	if (reader->fallback != SIZE_MAX)
		reader->fallback -= used;
}

int link_reader_fill(struct link_reader *reader, struct error *error)
{
	uint8_t *to;
	ssize_t got;

	discard_used(reader);
	to = reader->data + reader->end;
	if (reader->datagrams) {
		/* poll() can report a datagram that then fails its checksum, so never wait. */
		got = recv(reader->fd, to, sizeof(reader->data) - reader->end, MSG_DONTWAIT);
		got = MAX(got, 0);
	} else {
		got = io_read_some(reader->fd, to, sizeof(reader->data) - reader->end);
		if (got < 0)
			return fail(error, ERROR_IO, "%s: cannot read: %s", reader->name,
				    strerror((int)-got));
		reader->ended = !got;
	}
	if (reader->bytes < sizeof(reader->opening))
		memcpy(reader->opening + reader->bytes, to,
		       MIN((size_t)got, sizeof(reader->opening) - reader->bytes));
	reader->bytes += got;
	reader->end += got;
	return 0;
}

int link_reader_read(struct link_reader *reader, struct frame *frame, struct error *error)
{
	while (!link_reader_next(reader, frame)) {
		int r;

		if (reader->ended)
			return reader->frames ? 0 : link_reader_explain(reader, error);
		r = link_reader_fill(reader, error);
		if (r < 0)
			return r;
	}
	return 1;
}

int link_reader_explain(const struct link_reader *reader, struct error *error)
{
	const char *opening = (const char *)reader->opening;

	if (!reader->bytes)
		return fail(error, ERROR_INPUT, "%s: it is empty", reader->name);
	if (!strncmp(opening, "YUV4MPEG2", 9) || !strncmp(opening, "P5", 2) ||
	    !strncmp(opening, "P2", 2))
		return fail(error, ERROR_INPUT,
			    "%s: this is uncompressed video, not a wavemend stream; "
			    "`wavemendctl encode` makes one from it",
			    reader->name);
	if (!strncmp(opening, "WM", 2) && reader->foreign_version)
		return fail(error, ERROR_INPUT,
			    "%s: the stream has format version %u and this wavemend reads %d; "
			    "upgrade it",
			    reader->name, reader->foreign_version, LINK_VERSION);
	if (!strncmp(opening, "WM", 2) && reader->bytes <= PREFIX_SIZE)
		return fail(error, ERROR_INPUT, "%s: the stream is cut off in its first link frame",
			    reader->name);
	return fail(error, ERROR_INPUT, "%s: not a wavemend stream: it has no link frame",
		    reader->name);
}

double link_reader_progress(const struct link_reader *reader)
{
	struct stat status;

	if (fstat(reader->fd, &status) < 0 || !S_ISREG(status.st_mode) || !status.st_size)
		return -1;
	return MIN(1.0,
		   (double)(reader->bytes - (reader->end - reader->position)) / status.st_size);
}
