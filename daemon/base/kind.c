/* The table of kinds, and names for the ABI's other enumerations. */
#include "base/kind.h"

#include <string.h>

#define PICTURE_STAGE (KIND_STAGE | KIND_DECODES | KIND_PICTURES)

static const struct {
	const char *name;
	unsigned int flags;
} kinds[KIND_COUNT] = {
	[WM_KIND_TRANSFORM] = { "transform", PICTURE_STAGE | KIND_ESSENTIAL },
	[WM_KIND_PARTITIONER] = { "partitioner", PICTURE_STAGE },
	[WM_KIND_ENTROPY] = { "entropy", PICTURE_STAGE | KIND_ESSENTIAL },
	[WM_KIND_ALLOCATOR] = { "allocator", KIND_STAGE },
	[WM_KIND_ERASURE] = { "erasure", KIND_STAGE | KIND_DECODES },
	[WM_KIND_FEC] = { "fec", KIND_STAGE | KIND_DECODES | KIND_ESSENTIAL },
	[WM_KIND_CHANNEL] = { "channel", KIND_CHAINED },
	[WM_KIND_CONCEAL] = { "conceal", PICTURE_STAGE | KIND_RECEIVERS_CHOICE },
	[WM_KIND_MRF] = { "mrf", PICTURE_STAGE | KIND_RECEIVERS_CHOICE },
	[WM_KIND_PAYLOAD] = { "payload", KIND_STAGE | KIND_DECODES },
};

const char *const trait_names[TRAIT_COUNT] = {
	"pixels",     "coefficients", "embedded",    "partitioned",
	"bit-planes", "soft-output",  "soft-values", "narrow",
};

const char *const rank_names[WM_RANKS] = { "essential", "key", "reference", "disposable", "bulk" };

const char *const rule_names[RULE_COUNT] = {
	"contract", "parameters", "determinism", "concurrency", "agreement",
};

const char *kind_name(enum wm_kind kind)
{
	return kinds[kind].name;
}

bool kind_is(enum wm_kind kind, unsigned int flags)
{
	return (kinds[kind].flags & flags) == flags;
}

int kind_from_name(const char *name)
{
	for (int kind = 0; kind < KIND_COUNT; kind++)
		if (!strcmp(kinds[kind].name, name))
			return kind;
	return -1;
}

bool name_is_valid(const char *name)
{
	size_t length;

	if (!name || name[0] < 'a' || name[0] > 'z')
		return false;
	length = strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-_");
	return !name[length] && length <= WM_MAX_NAME;
}
