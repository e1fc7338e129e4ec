/* A group, as both ends see it, and its packed form. docs/mpegts.md has the format.
 *
 * A slot is the place of one packet, or of up to as much junk. A track is the slots of one PID. A
 * unit is what is of use only if whole: a PES packet, a frame in several of those, or the sections
 * that start in one packet. A piece is as much of a unit as lies in the group.
 */
#ifndef MPEGTS_GROUP_H
#define MPEGTS_GROUP_H

#include <wavemend/payload.h>

#include "bits.h"
#include "framing.h"
#include "picture.h"

#define MAX_TRACKS 514

/* At most, a slot packs into this many bytes, and the rest of a header into that many. */
#define PACKED_SLOT_SIZE   (MAX_STRIDE + 80)
#define PACKED_HEADER_SIZE 8192
#define MAX_SLOTS	   460000

_Static_assert(MAX_SLOTS *PACKED_SLOT_SIZE + PACKED_HEADER_SIZE <= WM_MAX_PAYLOAD, "ranks fit");

#define LONGEST_GROUP (1 << 30) /* microseconds */
#define NO_INDEX      UINT32_MAX

enum slot_state {
	SLOT_FREE, /* in no piece: a null packet like the group's model, or lost */
	SLOT_FILLED,
	SLOT_DROPPED,
	SLOT_STATES
};

#define SLOT_PCR	   0x01
#define SLOT_DISCONTINUITY 0x02
#define SLOT_RENUMBER	   0x04 /* packets of its PID are missing before it */
#define SLOT_REJOIN	   0x08 /* the same, at a receiver that is only now joining */
#define SLOT_VIDEO	   0x10 /* at the sender, it starts a piece of video */

struct slot {
	uint32_t offset; /* in the group's bytes */
	int32_t time;	 /* microseconds from the group's start */
	uint16_t pid;
	uint8_t size;
	uint8_t lead; /* bytes before its sync byte */
	uint8_t state;
	uint8_t flags;
	uint8_t rank;
	uint8_t weight;
};

enum track_form {
	FORM_PES,
	FORM_SECTIONS,
	FORM_VIDEO,
	FORMS
};

/* How a track's first piece stands to the last one of the groups before. */
enum track_start {
	START_CLEAN,
	START_TIED, /* a new unit, whose first packet ends the last one's section */
	START_WITHIN,
	STARTS
};

struct track {
	uint16_t pid;
	uint8_t form;
	uint8_t start;
	uint32_t first_piece; /* the pieces are in the order of their tracks */
	uint32_t piece_count;
};

struct piece {
	uint32_t first, last; /* slots */
	uint32_t count;	      /* 0 if it is lost */
	uint16_t pid;
	bool open; /* the track's next piece may have more of its unit */
	struct picture picture;
};

/* What the free slots hold. */
struct null_model {
	bool given;
	bool counts; /* its continuity counter goes up from one to the next */
	uint8_t packet[MAX_STRIDE];
};

struct group {
	bool first; /* nothing came before it */
	bool last;
	uint32_t layout;
	uint32_t weights[WM_RANKS];
	struct null_model null;
	struct slot *slots;
	uint32_t slot_count;
	struct track *tracks;
	uint32_t track_count;
	struct piece *pieces;
	uint32_t piece_count;
};

/* Where the sender's pieces find their repeats. Zeroed for each rank. */
struct repeats {
	uint32_t slots[1024]; /* from 1 */
};

void header_write(struct writer *out, const struct group *group, const uint8_t *bytes);

/* Reads as far as the counts, for which the caller then makes room. */
void header_read_counts(struct reader *in, struct group *group);

/* The slots must have their offsets. Puts PCRs and arrival stamps in their places in `bytes`. */
void header_read(struct reader *in, struct group *group, uint8_t *bytes);

void times_write(struct writer *out, const struct group *group);
void times_read(struct reader *in, struct group *group);

/* `next` leads from each of the piece's slots to the next. */
void piece_write(struct writer *out, const struct group *group, uint32_t index,
		 const uint32_t *next, const uint8_t *bytes, struct repeats *repeats);

/* Fills slots only if all of the piece is there. `positions` has room for every slot. */
void piece_read(struct reader *in, struct group *group, uint32_t rank, uint32_t *positions,
		uint8_t *bytes);

/* Chooses the group's null model, and frees the slots that it predicts. */
void nulls_free(struct group *group, const uint8_t *bytes);

/* Of a slot that is in a piece. */
uint32_t slot_weight(const struct slot *slot, const uint8_t *bytes);

#endif
