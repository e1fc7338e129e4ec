/* Calls one of a payload's callbacks along a stream as the host does, keeping its memory, and holds
 * what it gives to the ABI's limits. */
#ifndef SELFTEST_CALLER_H
#define SELFTEST_CALLER_H

#include "base/buffer.h"
#include "selftest/checkup.h"

enum manner {
	MANNER_PLAIN,
	MANNER_MOVING,	/* every call goes to a new instance */
	MANNER_GARBLED, /* the memory comes back damaged */
};

/* Set the first three. A call's results are valid until the next. */
struct caller {
	struct checkup *checkup;
	struct instance *instance;
	enum manner manner;

	uint64_t digest; /* of all that the calls gave, but for their memory */
	struct instance *fresh;
	struct wm_memory memory;
	struct buffer large; /* holds a memory that is too large for the checkup's own */
};

void caller_release(struct caller *caller);

int caller_cut(struct caller *caller, struct wm_cutting *cutting);
int caller_pack(struct caller *caller, struct wm_packing *packing);
int caller_unpack(struct caller *caller, struct wm_unpacking *unpacking);

#endif
