/* Asks an entropy coder for its pictures undecoded, and checks what it gives. */
#include "pipeline/video/coded.h"

#include <string.h>
#include <wavemend/entropy.h>

#include "base/format.h"
#include "pipeline/video/shape.h"

static bool is_valid(const struct wm_coded_group *group, uint32_t frames)
{
	if (!group->codec || strlen(group->codec) >= sizeof((struct coded_head){ 0 }.codec) ||
	    group->delay > WM_MAX_FRAMES || group->count > frames ||
	    (group->count && !group->pictures))
		return false;
	for (uint32_t i = 0; i < group->count; i++)
		if (!group->pictures[i].data || group->pictures[i].shown >= frames ||
		    group->pictures[i].shown + group->delay < i)
			return false;
	return true;
}

static void store(const struct wm_coded_group *group, uint32_t index, uint8_t *unit, size_t room)
{
	struct coded_head head = { .delay = group->delay };

	memcpy(head.codec, group->codec, strlen(group->codec));
	if (index < group->count) {
		const struct wm_coded_picture *picture = &group->pictures[index];

		head.is_huge = picture->size > room - sizeof(head);
		head.size = head.is_huge ? 0 : picture->size;
		head.shown = picture->shown;
		memcpy(unit + sizeof(head), picture->data, head.size);
	}
	memcpy(unit, &head, sizeof(head));
}

int coded_extract(const struct shape *shape, struct instance *entropy,
		  struct wm_received *const *received, void *units, struct error *error)
{
	const struct wm_coded_ops *ops = instance_extension(entropy, WM_EXTENSION_CODED);
	const struct wm_volume *volume = &shape->pictures.abi;
	const size_t room = format_frame_size(volume->format);
	struct wm_coded_group group = { .struct_size = sizeof(group), .codec = "" };

	if (ops && WM_HAS(ops, extract) && ops->extract && shape->coded == &shape->pictures) {
		const int32_t r =
			INSIDE(entropy, ops->extract(entropy->self,
						     (const struct wm_received *const *)received,
						     volume, &group));

		if (instance_result(entropy, r, error) < 0)
			return error->code;
		if (!is_valid(&group, volume->frames))
			return instance_fail(entropy, error, "gave pictures that cannot be");
	}
	for (uint32_t i = 0; room >= sizeof(struct coded_head) && i < volume->frames; i++)
		store(&group, i, (uint8_t *)units + i * room, room);
	return 0;
}
