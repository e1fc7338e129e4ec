/* A link frame: a prefix, which stands for a physical layer's framing, and a body, which the
 * channel may damage. wavemend-stream(5) has the layout. */
#ifndef LINK_FRAME_H
#define LINK_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LINK_NEWEST_VERSION 2
#define PREFIX_SIZE	    16
#define FRAME_DEFAULT_SIZE  1316
#define FRAME_MIN_SIZE	    64
#define FRAME_MAX_SIZE	    8192
#define FRAME_MAX_STORED    (PREFIX_SIZE + 8 * (FRAME_MAX_SIZE - PREFIX_SIZE)) /* when soft */
#define GROUP_MAX_FRAMES    (1u << 18)
#define LINK_MAX_SOURCES    16
#define LINK_STRENGTHS	    32
#define HEADER_MAX_SIZE	    9200
#define PICTURE_MASK	    0xffffffu

/* A longer jump in picture numbers is a break in the stream, not a loss to be filled. */
#define PICTURE_MAX_GAP 2048

struct prefix {
	bool soft;     /* the body has a soft value for each of its bits */
	bool last;     /* the source ends with this group */
	bool final;    /* the group ends with this link frame */
	bool lead;     /* the group's first link frame has an extra share of the header */
	bool overlaps; /* its link frames are among its neighbours', which takes format 2 */
	bool is_newer; /* it takes format 2 though they are not, as its header needs a field */
	uint8_t source;
	uint8_t stream;	      /* 0 in a file; a live sender draws one */
	uint8_t pictures;     /* in the group */
	uint8_t strength;     /* of the header code */
	uint32_t picture;     /* number of the group's first, modulo 2^24 */
	uint32_t index;	      /* of this link frame in the group */
	uint32_t length;      /* of the body, in bytes of hard bits */
	uint32_t header_size; /* as header_size_round() gives */
};

struct frame {
	struct prefix prefix;
	const uint8_t *body;
};

/* The least header size from `size` up that a prefix can state. */
uint32_t header_size_round(uint32_t size);

void prefix_write(const struct prefix *prefix, uint8_t data[PREFIX_SIZE]);

/* Returns the format version of a sound prefix, or 0. Fills `prefix` if the version is known. */
unsigned int prefix_read(const uint8_t data[PREFIX_SIZE], struct prefix *prefix);

static inline bool link_version_is_known(unsigned int version)
{
	return version && version <= LINK_NEWEST_VERSION;
}

/* The oldest format that can carry the frame. */
static inline unsigned int prefix_version(const struct prefix *prefix)
{
	return prefix->overlaps || prefix->is_newer ? 2 : 1;
}

/* Prefix and body together, as stored or sent. */
size_t frame_size(const struct prefix *prefix);

/* Fills frame_size() bytes. */
void frame_write(const struct frame *frame, uint8_t *data);

/* A frame with no body tells why a live source has nothing from picture `picture` on. */
enum notice {
	NOTICE_NONE,
	NOTICE_IDLE, /* its input has stalled */
	NOTICE_STOP, /* its sender was told to stop */
	NOTICE_END,  /* its input has ended */
};

enum notice prefix_notice(const struct prefix *prefix);
struct prefix prefix_of_notice(enum notice notice, uint8_t stream, uint8_t source,
			       uint32_t picture);

static inline bool frame_is_notice(const struct prefix *prefix)
{
	return !prefix->length;
}

/* Whether the sender meant the source to go no further than this frame's group. */
static inline bool frame_closes_source(const struct prefix *prefix)
{
	return prefix->last || prefix_notice(prefix) == NOTICE_STOP;
}

bool frame_same_group(const struct prefix *a, const struct prefix *b);

/* Takes the next frame from whole ones laid end to end. False at the end, or at anything else. */
bool frame_next(const uint8_t *data, size_t size, size_t *offset, struct frame *frame);

/* How far picture number `to` is ahead of `from`, which is negative if it is behind. */
int32_t picture_distance(uint32_t from, uint32_t to);

/* How many pictures are missing between the one expected and the one that came. */
uint32_t picture_gap(uint32_t expected, uint32_t picture);

#endif
