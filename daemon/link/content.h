/* What a stream carries, as a run of units that last equally long. A unit of video is a picture and
 * any sound that goes with it, and a unit of a payload is the chunks of a short time. Budgets,
 * pacing and playout go by the figures for one unit, and only sources, sinks and their coders look
 * further. */
#ifndef LINK_CONTENT_H
#define LINK_CONTENT_H

#include <wavemend/payload.h>

#include "media/video.h"

#define PAYLOAD_UNIT_RATE 50 /* in a second */

/* The payloads that the host picks by itself. Sound goes as datagrams. */
#define PAYLOAD_MPEGTS	 "mpegts"
#define PAYLOAD_DATAGRAM "datagram"

enum content_type {
	CONTENT_VIDEO,
	CONTENT_PAYLOAD, /* with no pictures */
};

/* A payload alone, or the sound of pictures. */
struct content_payload {
	char name[WM_MAX_NAME + 1]; /* of its algorithm; empty if there is none */

	/* Of one group, once that is packed. */
	uint32_t ranks[WM_RANKS]; /* in bytes */
	double hold;		  /* seconds of the latency that are left for wm_unpacking.hold */
};

/* Plain data. */
struct content {
	enum content_type type;
	double unit_seconds;
	double unit_weight; /* in proportion to which units share a link: a picture's pixels */
	size_t unit_size;   /* in memory, uncoded, and without its chunks */

	struct wm_format format;
	struct video_tags tags;
	struct content_payload payload;
};

/* `tags` may be NULL, for the defaults. The format need not have been checked. */
struct content content_of_video(const struct wm_format *format, const struct video_tags *tags);

struct content content_of_payload(const char *name);

static inline bool content_has_payload(const struct content *content)
{
	return content->payload.name[0];
}

static inline bool content_has_sound(const struct content *content)
{
	return content->type == CONTENT_VIDEO && content_has_payload(content);
}

/* Of all its ranks, in bytes. */
uint64_t content_payload_size(const struct content *content);

/* When a unit starts, in the microseconds of chunks. */
int64_t content_time(const struct content *content, uint64_t unit);

/* For messages: "pictures", or the payload's name. */
const char *content_name(const struct content *content);

/* For messages: "frame" and "pixel". */
const char *content_unit_name(const struct content *content);
const char *content_weight_name(const struct content *content);

/* A unit's length within the bounds of a clock that a forged header can neither stop nor spin. */
double content_period(const struct content *content);

/* Refuses what is impossible or past the limits, for groups of so many units. */
int content_check(const struct content *content, uint32_t units, struct error *error);

/* The rest are for a content that has passed. The most units in one group: */
uint32_t content_most_units(const struct content *content);

/* Makes the content of a group that has `count` units what one read of them and of one more would
 * have given. `unit` is what reading that one alone gave. False, with nothing changed, if it is of
 * another format or the group can hold no more. */
bool content_join(struct content *group, uint32_t count, const struct content *unit);

/* Of so many units in memory. */
uint64_t content_size(const struct content *content, uint32_t units);

/* No group is larger on the link, whatever its budget. */
uint64_t content_max_link_bytes(const struct content *content, uint32_t units);

#endif
