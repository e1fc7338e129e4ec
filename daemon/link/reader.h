/* Finds link frames in a file, a pipe or a socket's datagrams, whatever else is there. */
#ifndef LINK_READER_H
#define LINK_READER_H

#include "base/error.h"
#include "link/frame.h"

struct link_reader {
	int fd;
	const char *name;
	bool datagrams;
	bool ended;
	bool cut;		      /* the input ended inside a link frame */
	unsigned int foreign_version; /* of a sound prefix that is not ours, or 0 */
	uint64_t bytes;
	uint64_t skipped;
	uint64_t frames;

	size_t position;
	size_t fallback; /* where to search from if no frame starts at `position` */
	size_t claimed;	 /* bytes before here belong to a frame */
	size_t end;
	uint8_t opening[12]; /* the input's first bytes, to tell the user what it is instead */
	uint8_t data[4 * FRAME_MAX_STORED];
};

void link_reader_init(struct link_reader *reader, int fd, const char *name);

/* Takes the next frame that is already in memory. It is valid until the next fill. */
bool link_reader_next(struct link_reader *reader, struct frame *frame);

/* Waits for one datagram, some bytes or the end. */
int link_reader_fill(struct link_reader *reader, struct error *error);

/* Both in turn. Returns 1, or 0 at the end of an input that had frames. */
int link_reader_read(struct link_reader *reader, struct frame *frame, struct error *error);

/* Says why an input that has ended gave no frame. */
int link_reader_explain(const struct link_reader *reader, struct error *error);

/* The share of a regular file that was read, or negative. */
double link_reader_progress(const struct link_reader *reader);

bool fd_has_datagrams(int fd);

#endif
