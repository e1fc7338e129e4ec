/* Every plugin in the build tree, so that a new one is fuzzed with no change here. */
#ifndef FUZZ_LIBRARY_H
#define FUZZ_LIBRARY_H

#include <wavemend/module.h>

/* Loads $WAVEMEND_BUILD/plugins at the first call. The list ends with NULL. */
const struct wm_algorithm *const *library_algorithms(void);

/* By the first `length` characters of `name`, or NULL. */
const struct wm_algorithm *library_find(enum wm_kind kind, const char *name, size_t length);

/* Goes round the algorithms of the kinds whose bits are set. */
const struct wm_algorithm *library_nth(uint32_t kinds, uint32_t index);

#endif
