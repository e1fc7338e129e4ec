/* Gathers units that were read one by one into a group. Apart from content.c, so that a worker
 * links no code for video files. */
#include "link/content.h"

#include "media/tags.h"

bool content_join(struct content *group, uint32_t count, const struct content *unit)
{
	if (!count) {
		*group = *unit;
		return true;
	}
	if (group->type != unit->type || content_has_payload(group) != content_has_payload(unit) ||
	    count >= content_most_units(group) || !format_equal(&group->format, &unit->format) ||
	    !tags_same_stream(&group->tags, &unit->tags))
		return false;
	/* Parameters for which there is no room are left out, as a reader leaves them. */
	tags_join(&group->tags, count, &unit->tags);
	return true;
}
