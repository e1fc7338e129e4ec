/* A transform that puts off its self-test, and then fails it. */
#include <string.h>

#include "tests/plugins/specimen.h"

static int32_t create(const struct wm_host *host, UNUSED const struct wm_value *values,
		      UNUSED void **self)
{
	return host->fail(host, -EINVAL, "overslept");
}

static const void *extension(const char *id)
{
	return strcmp(id, WM_EXTENSION_SLOW_START) ? NULL : id;
}

static const struct wm_transform_ops ops = { .struct_size = sizeof(ops) };

static const struct wm_algorithm slow = { SPECIMEN_FIELDS(TRANSFORM, "slow", &ops),
					  .offers = WM_TRAIT_PIXELS, .create = create,
					  .extension = extension };

WM_MODULE(&slow);
