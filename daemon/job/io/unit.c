/* Points at units, and copies them. */
#include "job/io/unit.h"

#include <string.h>

struct unit unit_at(const struct content *content, const void *units, uint32_t index)
{
	return (struct unit){ content, index, (const uint8_t *)units + index * content->unit_size };
}

int unit_copy_set(struct unit_copy *copy, struct unit unit, struct error *error)
{
	void *data = buffer_fit(&copy->memory, unit.content->unit_size);

	if (!data)
		return fail_memory(error);
	if (unit.data)
		memcpy(data, unit.data, unit.content->unit_size);
	copy->content = *unit.content;
	copy->unit = (struct unit){ &copy->content, unit.index, data };
	return 0;
}
