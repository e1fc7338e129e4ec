/* Any picture may refer to those coded before it, so the first that is damaged ends the group. */
#include "extract.h"

#include "units.h"

struct extraction {
	struct wm_coded_picture *pictures;
	uint32_t delay;
	uint32_t count; /* that have begun */
	uint32_t seen;	/* a bit for each place in the order shown */
	uint8_t *begin, *end;
};

/* Returns false for a tag that no encoder would have put there. */
static bool follow_tag(struct extraction *extraction, uint32_t tag, uint32_t frames)
{
	struct wm_coded_picture *next = &extraction->pictures[extraction->count];

	if (extraction->count && tag == next[-1].shown)
		return true;
	if (tag >= frames || extraction->seen >> tag & 1 || (!extraction->count && tag) ||
	    tag + extraction->delay < extraction->count)
		return false;
	*next = (struct wm_coded_picture){ .data = extraction->count ? extraction->end
								     : extraction->begin,
					   .shown = tag };
	extraction->seen |= 1u << tag;
	extraction->count++;
	return true;
}

/* Returns whether it took all the sound bytes. */
static bool gather(struct extraction *extraction, const struct wm_received *received,
		   uint32_t frames)
{
	for (struct unit unit = { 0 }; unit_next(received->data, received->prefix, &unit);) {
		const uint32_t tag = unit_tag(received->data, &unit);
		struct wm_coded_picture *picture;

		if (tag == TAG_SHARED && extraction->count)
			continue;
		if (tag != TAG_SHARED && !follow_tag(extraction, tag, frames))
			return false;
		extraction->end =
			mempcpy(unit_write_start_code(extraction->end),
				received->data + unit.start + 1, unit.end - unit.start - 1);
		if (tag == TAG_SHARED)
			continue;
		picture = &extraction->pictures[extraction->count - 1];
		picture->size = extraction->end - picture->data;
	}
	return true;
}

int32_t extract_group(struct lavc *coder, const struct wm_received *received, uint32_t frames,
		      struct wm_coded_group *group)
{
	struct extraction extraction = { .pictures = coder->pictures,
					 .delay = coder->codec->delay };
	bool is_whole;

	extraction.begin = extraction.end =
		scratch_reserve(&coder->packet, (size_t)received->prefix + 1, 1);
	if (!extraction.begin)
		return out_of_memory(coder->host);
	/* The encoder cuts a group that does not fit, so only one that has them all ends well. */
	is_whole = gather(&extraction, received, frames) && received->prefix == received->size &&
		   extraction.count == frames;
	group->codec = coder->codec->name;
	group->delay = coder->codec->delay;
	group->count = extraction.count - (extraction.count && !is_whole);
	group->pictures = coder->pictures;
	return 0;
}
