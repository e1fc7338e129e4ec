/* A group's header: all that it takes to decode the group alone. */
#ifndef LINK_HEADER_H
#define LINK_HEADER_H

#include <wavemend/allocator.h>

#include "base/kind.h"
#include "link/content.h"
#include "link/framing.h"
#include "link/group-timing.h"

#define HEADER_MAX_RUNS 8192

/* A parameter that is not at its default. */
struct header_param {
	uint32_t index;
	uint32_t is_real;
	int64_t integer;
	double real;
};

/* Unused bytes are zeros, so that two can be compared as memory. */
struct header_algorithm {
	char name[WM_MAX_NAME + 1]; /* empty where the pipeline has no such stage */
	uint32_t revision;
	uint32_t param_count;
	struct header_param params[WM_MAX_PARAMS];
};

/* A wm_plan with its own memory. */
struct schedule {
	uint32_t count; /* of substreams */
	uint32_t leading;
	uint32_t code;
	uint32_t run_count;
	uint32_t layer_count;
	uint32_t sizes[WM_MAX_SUBSTREAMS + 1];
	struct wm_run runs[HEADER_MAX_RUNS];
	struct wm_layer layers[WM_MAX_LAYERS];
};

struct group_header {
	struct wm_format format;
	struct video_tags tags;
	struct header_algorithm algorithms[KIND_COUNT]; /* by kind; only those that are stages */
	uint32_t frame_size;
	uint32_t bytes; /* of the whole group on the link */
	struct schedule schedule;

	/* Tagged fields. */
	struct group_timing timing;
	struct content_payload payload; /* named only if the group has one */
	uint32_t unknown_field; /* the tag of one that a reader needs and this one lacks, or 0 */
};

/* A header's bytes as they were decoded from the link. Plain data. */
struct packed_header {
	uint32_t size;
	uint8_t data[HEADER_MAX_SIZE];
};

void header_set_content(struct group_header *header, const struct content *content);
struct content header_content(const struct group_header *header);

/* The bytes that the header needs, its check included. */
size_t header_measure(const struct group_header *header);

/* Fills `size` bytes, which is at least what it needs. */
void header_pack(const struct group_header *header, uint8_t *data, size_t size);

/* False unless the check passes and every count is within its array. The format and the schedule
 * may still be absurd. */
bool header_unpack(const uint8_t *data, size_t size, struct group_header *header);

/* Whether they carry a payload and no pictures. */
bool header_algorithms_lack_pictures(const struct header_algorithm algorithms[KIND_COUNT]);

bool header_same_algorithms(const struct header_algorithm a[KIND_COUNT],
			    const struct header_algorithm b[KIND_COUNT]);

/* How many bytes of its payload's ranks were sent. */
uint32_t header_payload_sent(const struct group_header *header);

uint64_t schedule_source_bytes(const struct schedule *schedule);

/* Source bits for each bit of the coded part. */
double schedule_code_rate(const struct schedule *schedule, const struct framing *framing);

#endif
