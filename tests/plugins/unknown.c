/* A module from a later minor version of the ABI, with algorithms that no host of today can use.
 * ALL_UNKNOWN leaves out the one that it can, and MALFORMED breaks that one. */
#include "tests/plugins/specimen.h"

/* Far past any value that the ABI will reach. */
#define UNKNOWN	      1000
#define UNKNOWN_TRAIT (1u << 31)

static const struct wm_transform_ops ops = { .struct_size = sizeof(ops) };

static int32_t never_create(UNUSED const struct wm_host *host, UNUSED const struct wm_value *values,
			    UNUSED void **self)
{
	__builtin_trap();
}

#define SKIPPED_FIELDS(word)                                                                \
	.struct_size = sizeof(struct wm_algorithm), .name = (word), .driver = word "-next", \
	.summary = "Needs a newer host", .priority = 1000, .revision = 1, .create = never_create

#define SKIPPED_TRANSFORM(word) \
	SKIPPED_FIELDS(word), .kind = WM_KIND_TRANSFORM, .offers = WM_TRAIT_PIXELS, .ops = &ops

static const struct wm_param typed_param = {
	.struct_size = sizeof(typed_param), .type = UNKNOWN, .name = "shape", .help = "a matrix"
};
static const struct wm_param scoped_param = WM_BOOL_PARAM("relayed", UNKNOWN, "no", "a flag");

static const struct wm_algorithm alien = { SKIPPED_FIELDS("alien"), .kind = UNKNOWN };
static const struct wm_algorithm needy = { SKIPPED_TRANSFORM("needy"), .needs = UNKNOWN_TRAIT };
static const struct wm_algorithm typed = { SKIPPED_TRANSFORM("typed"), .params = &typed_param,
					   .param_count = 1 };

/* It would outrank the stock driver of this name. */
static const struct wm_algorithm scoped = { SKIPPED_TRANSFORM("cdf97"), .params = &scoped_param,
					    .param_count = 1 };

#if defined(ALL_UNKNOWN)
WM_MODULE(&alien, &needy, &typed, &scoped);
#elif defined(MALFORMED)
static const struct wm_algorithm usable = { SPECIMEN_FIELDS(TRANSFORM, "usable", NULL) };

WM_MODULE(&alien, &needy, &usable, &typed, &scoped);
#else
static const struct wm_algorithm usable = { SPECIMEN_FIELDS(TRANSFORM, "usable", &ops),
					    .offers = WM_TRAIT_PIXELS | UNKNOWN_TRAIT };

WM_MODULE(&alien, &needy, &usable, &typed, &scoped);
#endif
