/* Profiles: named sets of options, from INI files.
 *
 * The set is an object by name. A profile has `description`, `options` and the `origins` of those,
 * or, if its file is wrong, an error as json_get_error() reads it.
 */
#ifndef SUPERVISOR_PROFILE_H
#define SUPERVISOR_PROFILE_H

#include "base/message.h"

/* Reads every folder's profiles. One whose file has gone wrong keeps its place in `old`, which
 * may be NULL. Returns NULL only if memory ran out. */
json_t *profiles_load(const json_t *folders, const json_t *old);

/* A usable profile, or NULL and the reason. */
const json_t *profile_find(const json_t *profiles, const char *name, struct error *error);

#endif
