/* Keeps settings to go back to. */
#include "job/live/proven.h"

#include <string.h>

static bool same_algorithms(const struct settings *a, const struct settings *b)
{
	for (int kind = 0; kind < KIND_COUNT; kind++) {
		const size_t length = spec_name_length(a->specs[kind]);

		if (length != spec_name_length(b->specs[kind]) ||
		    strncmp(a->specs[kind], b->specs[kind], length) != 0)
			return false;
	}
	return true;
}

void proven_add(struct proven *proven, const struct settings *settings)
{
	size_t replaced = 0;

	while (replaced < proven->count && !same_algorithms(&proven->settings[replaced], settings))
		replaced++;
	replaced = MIN(replaced, PROVEN_MAX - 1);
	proven->count = MAX(proven->count, replaced + 1);
	memmove(proven->settings + 1, proven->settings, replaced * sizeof(*settings));
	proven->settings[0] = *settings;
}

bool proven_take(struct proven *proven, struct settings *settings)
{
	if (!proven->count)
		return false;
	*settings = proven->settings[0];
	memmove(proven->settings, proven->settings + 1, --proven->count * sizeof(*settings));
	return true;
}
