/* Loads a module, and checks all that the host will take on trust from its declarations. */
#ifndef WORKER_MODULE_H
#define WORKER_MODULE_H

#include <wavemend/module.h>

#include "base/message.h"

#define MODULE_MAX_ALGORITHMS 32
#define MODULE_MAX_TEXT	      255 /* bytes of a summary, a help line, a default or a choice */

/* The caller keeps `fd` open for good, even on failure: dlopen() would answer a second use of its
 * number with the first module. Nothing is ever unloaded. */
int module_load(int fd, const struct wm_module **module, struct error *error);

/* The same from a path, by which a debugger finds the symbols. */
int module_open(const char *path, const struct wm_module **module, struct error *error);

/* The checks alone. */
int module_check(const struct wm_module *module, struct error *error);

/* Whether an algorithm of a checked module has a kind, a needed trait or a parameter that this
 * host does not know. Nothing of such a one may be used but its names. */
bool module_skips(const struct wm_algorithm *algorithm, struct error *reason);

/* Those algorithms, as `skipped` in base/protocol.h. */
json_t *module_list_skipped(const struct wm_module *module);

#endif
