/* Finds link frames in bytes or datagrams, whatever else is there. */
#ifndef LINK_PARSER_H
#define LINK_PARSER_H

#include "base/error.h"
#include "link/frame.h"

struct link_parser {
	bool datagrams; /* no frame goes on from one piece of input to the next */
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

void link_parser_init(struct link_parser *parser, bool datagrams);

/* Where the next piece of input goes, once every frame has been taken, and how much fits. */
uint8_t *link_parser_room(struct link_parser *parser, size_t *size);

/* Says that so many bytes were put there. Unless they are datagrams, 0 ends the input. */
void link_parser_add(struct link_parser *parser, size_t size);

/* Takes the next frame, which is valid until more room is asked for. */
bool link_parser_next(struct link_parser *parser, struct frame *frame);

/* Bytes of the input that are behind it. */
uint64_t link_parser_consumed(const struct link_parser *parser);

/* Says why an input that has ended gave no frame. */
int link_parser_explain(const struct link_parser *parser, const char *name, struct error *error);

#endif
