/* Finds the motion of a group. */
#ifndef MCTF_SEARCH_H
#define MCTF_SEARCH_H

#include "group.h"

/* Starts zeroed, but for `passes`. */
struct search {
	uint32_t passes;
	struct scratch shared;
	struct scratch slots;
};

/* Fills the group's fields to suit a budget in bytes, which is 0 if unknown. False if memory ran
 * out. */
bool search_run(struct search *search, const struct group *group, const struct wm_volume *pictures,
		uint64_t budget);

void search_release(struct search *search);

#endif
