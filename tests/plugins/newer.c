/* A sound module from a later minor version of the ABI, in which every struct has grown. */
#include "tests/plugins/specimen.h"

#define GROWN(type)                \
	struct {                   \
		struct type known; \
		uint64_t added[3]; \
	}

static const GROWN(wm_param) params[] = {
	{ .known = { sizeof(params[0]), WM_PARAM_INT, WM_SCOPE_FORMAT, "first", "a number", "3",
		     NULL, -1, 9 } },
	{ .known = { sizeof(params[0]), WM_PARAM_CHOICE, WM_SCOPE_DECODER, "second", "a word", "b",
		     (const char *const[]){ "a", "b", NULL }, 0, 0 } },
};

static int32_t create(UNUSED const struct wm_host *host, UNUSED const struct wm_value *values,
		      UNUSED void **self)
{
	return 0;
}

static const GROWN(wm_transform_ops) ops = { .known = { .struct_size = sizeof(ops) } };

static const GROWN(wm_algorithm) newer = {
	.known = { .struct_size = sizeof(newer),
		   .kind = WM_KIND_TRANSFORM,
		   .name = "newer",
		   .driver = "newer-c",
		   .summary = "Comes from the future",
		   .priority = -5,
		   .revision = 7,
		   .offers = WM_TRAIT_PIXELS | 1u << 31,
		   .params = &params[0].known,
		   .param_count = ARRAY_SIZE(params),
		   .ops = &ops,
		   .create = create },
};

static const struct wm_algorithm *const algorithms[] = { &newer.known, NULL };

WM_EXPORT const GROWN(wm_module) wavemend_module = {
	.known = { sizeof(wavemend_module), WM_ABI_MAJOR, WM_ABI_MINOR + 1, algorithms },
};
