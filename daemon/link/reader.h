/* Link frames from a transport. */
#ifndef LINK_READER_H
#define LINK_READER_H

#include "link/parser.h"
#include "link/transport/transport.h"

struct link_reader {
	struct transport transport;
	struct link_parser parser;
};

void link_reader_init(struct link_reader *reader, int fd, const char *name);

/* Gives the parser one datagram, some bytes or the end. Returns whether it got any bytes. */
int link_reader_fill(struct link_reader *reader, struct error *error);

/* Waits for the next frame. Returns 1, or 0 at the end of an input that had frames. */
int link_reader_read(struct link_reader *reader, struct frame *frame, struct error *error);

/* The share of a regular file that was read, or negative. */
double link_reader_progress(const struct link_reader *reader);

#endif
