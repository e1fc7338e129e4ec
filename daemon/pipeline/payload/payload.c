/* Presents ranks to an allocator, and takes them back from a recovery. */
#include "pipeline/payload/payload.h"

#include <string.h>

#include "base/util.h"

/* To an allocator that knows no ranks, a byte is worth so many of the next rank's. */
#define RANK_RATIO 4

struct outline {
	struct wm_rd_point points[WM_RANKS + 1];
};

static void *create(void)
{
	return calloc(1, sizeof(struct outline));
}

static int check(UNUSED void *self, UNUSED const struct pipeline *pipeline,
		 UNUSED const struct raw_group *group, UNUSED struct error *error)
{
	return 0;
}

/* Returns how many points it drew. */
static uint32_t draw_curve(const uint32_t ranks[WM_RANKS], struct wm_rd_point *points)
{
	double losses[WM_RANKS + 1] = { 0 }, worth = 1;
	uint32_t count = 1;

	for (int i = WM_RANKS; i--;) {
		losses[i] = losses[i + 1] + worth * ranks[i];
		worth *= RANK_RATIO;
	}
	points[0] = (struct wm_rd_point){ 0, losses[0] };
	for (int i = 0; i < WM_RANKS; i++) {
		if (!ranks[i])
			continue;
		points[count] =
			(struct wm_rd_point){ points[count - 1].bytes + ranks[i], losses[i + 1] };
		count++;
	}
	return count;
}

/* An allocator may cut an embedded source to gain protection, so it is offered one only if it can
 * take no other, or if a link of a fixed rate would not carry all. Returns 1 for that. */
static int is_embedded(const struct pipeline *pipeline, const struct raw_group *group,
		       const struct room *room, struct error *error)
{
	struct instance *allocator = pipeline->stages[WM_KIND_ALLOCATOR];
	struct wm_demand sure = { .struct_size = sizeof(sure) };

	if (allocator->algorithm->needs & WM_TRAIT_EMBEDDED)
		return 1;
	if (!group->may_shed)
		return 0;
	return CALL(error, allocator, allocator, demand, &room->abi, 1, false, &sure)
		       ?: sure.total < content_payload_size(group->content);
}

static int encode(void *self, const struct pipeline *pipeline, const struct raw_group *group,
		  const struct room *room, struct substreams *substreams, struct error *error)
{
	const struct content_payload *payload = &group->content->payload;
	const uint32_t size = content_payload_size(group->content);
	const int embedded = is_embedded(pipeline, group, room, error);
	struct wm_source source = { .count = 1, .embedded = embedded > 0, .samples = MAX(size, 1) };
	struct outline *outline = self;

	memcpy(source.ranks, payload->ranks, sizeof(source.ranks));
	if (embedded < 0 || substreams_begin(substreams, &source, error) < 0)
		return error->code;
	substreams->list[0]->size = size;
	substreams->list[0]->data = group->payload;
	substreams->list[0]->complete = 1;
	substreams->list[0]->points = outline->points;
	substreams->list[0]->point_count = draw_curve(payload->ranks, outline->points);
	return substreams_keep(substreams, error);
}

const struct source_encoder payload_encoder = { create, free, check, encode };

static int count_substreams(UNUSED void *self, UNUSED const struct pipeline *pipeline,
			    UNUSED const struct raw_group *group, UNUSED struct error *error)
{
	return 1;
}

/* Unpacking is a request of its own, since it depends on the groups before. */
static int leave_packed(UNUSED void *self, UNUSED const struct pipeline *pipeline,
			UNUSED const struct received_substreams *received,
			UNUSED const struct decode_task *task, UNUSED struct error *error)
{
	return 0;
}

const struct source_decoder payload_decoder = { create, free, count_substreams, leave_packed,
						NULL };

bool payload_extract(const struct content *content, struct wm_received *first, uint8_t *out)
{
	const uint32_t size = MIN(content_payload_size(content), first->size);
	const bool is_damaged = first->prefix < size;
	const uint8_t *gap;

	memcpy(out, first->data, size);
	if (is_damaged)
		memcpy(out + size, first->sound, size);
	first->data += size;
	first->sound += size;
	first->size -= size;
	gap = memchr(first->sound, 0, first->size);
	first->prefix = gap ? (uint32_t)(gap - first->sound) : first->size;
	return is_damaged;
}
