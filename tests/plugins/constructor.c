/* Commits MISDEED as it is loaded, before the host has called anything. If it lives, create()
 * fails with how that went. */
#include "tests/plugins/misdeed.h"
#include "tests/plugins/specimen.h"

#ifndef MISDEED
#define MISDEED MISDEED_INIT
#endif

static int outcome;

__attribute__((constructor)) static void on_load(void)
{
	outcome = misdeed_commit(MISDEED);
}

static int32_t create(const struct wm_host *host, UNUSED const struct wm_value *values,
		      UNUSED void **self)
{
	return misdeed_confess(host, MISDEED, outcome);
}

static const struct wm_transform_ops ops = { .struct_size = sizeof(ops) };
static const struct wm_algorithm eager = { SPECIMEN_FIELDS(TRANSFORM, "eager", &ops),
					   .offers = WM_TRAIT_PIXELS, .create = create };

WM_MODULE(&eager);
