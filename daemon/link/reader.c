/* Feeds a parser from a transport. */
#include "link/reader.h"

#include "base/util.h"

void link_reader_init(struct link_reader *reader, int fd, const char *name)
{
	reader->transport = transport_of(fd, name);
	link_parser_init(&reader->parser, transport_has_datagrams(&reader->transport));
}

int link_reader_fill(struct link_reader *reader, struct error *error)
{
	size_t size;
	uint8_t *room = link_parser_room(&reader->parser, &size);
	const ssize_t got = transport_receive(&reader->transport, room, size, error);

	if (got < 0)
		return (int)got;
	link_parser_add(&reader->parser, got);
	return got > 0;
}

int link_reader_read(struct link_reader *reader, struct frame *frame, struct error *error)
{
	struct link_parser *parser = &reader->parser;

	while (!link_parser_next(parser, frame)) {
		if (parser->ended && !parser->frames)
			return link_parser_explain(parser, reader->transport.name, error);
		if (parser->ended)
			return 0;
		if (link_reader_fill(reader, error) < 0)
			return error->code;
	}
	return 1;
}

double link_reader_progress(const struct link_reader *reader)
{
	const double size = (double)transport_size(&reader->transport);

	return size > 0 ? MIN(1.0, (double)link_parser_consumed(&reader->parser) / size) : -1;
}
