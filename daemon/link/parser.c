/* Parses link frames, and resynchronises after damage. */
#include "link/parser.h"

#include <string.h>

#include "base/util.h"

void link_parser_init(struct link_parser *parser, bool datagrams)
{
	memset(parser, 0, offsetof(struct link_parser, data));
	parser->datagrams = datagrams;
}

/* Bytes may have gone missing from the frame before, so the search starts inside it. */
static void step_past_damage(struct link_parser *parser)
{
	const size_t from = MIN(parser->fallback, parser->position + 1);
	const uint8_t *sync = memchr(parser->data + from, 'W', parser->end - from);

	parser->position = sync ? (size_t)(sync - parser->data) : parser->end;
	parser->fallback = SIZE_MAX;
}

static void claim(struct link_parser *parser, size_t from, size_t to)
{
	if (from > parser->claimed)
		parser->skipped += from - parser->claimed;
	parser->claimed = MAX(parser->claimed, to);
}

/* Takes the frame at the position, or as much of it as there is. */
static void take(struct link_parser *parser, struct frame *frame)
{
	const size_t start = parser->position, left = parser->end - start;
	struct prefix *prefix = &frame->prefix;

	if (frame_size(prefix) > left) {
		prefix->length = (left - PREFIX_SIZE) / (prefix->soft ? 8 : 1);
		prefix->final = false;
	}
	frame->body = parser->data + start + PREFIX_SIZE;
	parser->position += frame_size(prefix);
	/* Searching the same bytes again would let nested prefixes multiply the input. */
	parser->fallback = MAX(start + PREFIX_SIZE, parser->claimed);
	parser->frames++;
	claim(parser, start, parser->position);
}

bool link_parser_next(struct link_parser *parser, struct frame *frame)
{
	const bool all_here = parser->ended || parser->datagrams;

	/* A frame that lost bytes may have swallowed the prefix of a short last one. */
	if (parser->ended && parser->end - parser->position < PREFIX_SIZE &&
	    (parser->cut || parser->position < parser->end) && parser->fallback < parser->position)
		step_past_damage(parser);
	while (parser->end - parser->position >= PREFIX_SIZE) {
		const size_t left = parser->end - parser->position;
		const unsigned int version =
			prefix_read(parser->data + parser->position, &frame->prefix);
		const bool is_cut =
			link_version_is_known(version) && frame_size(&frame->prefix) > left;

		if (!link_version_is_known(version)) {
			parser->foreign_version = version ? version : parser->foreign_version;
			step_past_damage(parser);
			continue;
		}
		if (is_cut && !all_here)
			return false;
		parser->cut = is_cut && parser->ended;
		if (is_cut && left < PREFIX_SIZE + (frame->prefix.soft ? 8 : 1))
			break;
		take(parser, frame);
		return true;
	}
	if (all_here) {
		claim(parser, parser->end, parser->end);
		parser->position = parser->fallback = parser->end;
	}
	return false;
}

uint8_t *link_parser_room(struct link_parser *parser, size_t *size)
{
	const size_t used = MIN(parser->position, parser->fallback);

	claim(parser, used, used);
	memmove(parser->data, parser->data + used, parser->end - used);
	parser->position -= used;
	parser->claimed -= used;
	parser->end -= used;
	if (parser->fallback != SIZE_MAX)
		parser->fallback -= used;
	*size = sizeof(parser->data) - parser->end;
	return parser->data + parser->end;
}

void link_parser_add(struct link_parser *parser, size_t size)
{
	if (parser->bytes < sizeof(parser->opening))
		memcpy(parser->opening + parser->bytes, parser->data + parser->end,
		       MIN(size, sizeof(parser->opening) - parser->bytes));
	parser->ended = !size && !parser->datagrams;
	parser->bytes += size;
	parser->end += size;
}

uint64_t link_parser_consumed(const struct link_parser *parser)
{
	return parser->bytes - (parser->end - parser->position);
}

int link_parser_explain(const struct link_parser *parser, const char *name, struct error *error)
{
	const char *opening = (const char *)parser->opening;

	if (!parser->bytes)
		return fail(error, ERROR_INPUT, "%s: it is empty", name);
	if (!strncmp(opening, "YUV4MPEG2", 9) || !strncmp(opening, "P5", 2) ||
	    !strncmp(opening, "P2", 2))
		return fail(error, ERROR_INPUT,
			    "%s: this is uncompressed video, not a wavemend stream; "
			    "`wavemendctl encode` makes one from it",
			    name);
	if (!strncmp(opening, "WM", 2) && parser->foreign_version)
		return fail(
			error, ERROR_INPUT,
			"%s: the stream has format version %u and this wavemend reads up to %d; "
			"upgrade it",
			name, parser->foreign_version, LINK_NEWEST_VERSION);
	if (!strncmp(opening, "WM", 2) && parser->bytes <= PREFIX_SIZE)
		return fail(error, ERROR_INPUT, "%s: the stream is cut off in its first link frame",
			    name);
	return fail(error, ERROR_INPUT, "%s: not a wavemend stream: it has no link frame", name);
}
