/* What jobs ask to have remembered: costly results that the next job would work out again.
 * Each user's entries are kept apart, so nobody can mislead another's jobs. */
#ifndef SUPERVISOR_CACHE_H
#define SUPERVISOR_CACHE_H

#include <jansson.h>
#include <sys/types.h>

#define CACHE_MAX_USERS	     8
#define CACHE_BYTES_PER_USER (128 << 10)

/* `cache` starts as an empty object. The entries and users unused for longest make room. */
void cache_remember(json_t *cache, uid_t user, const char *key, const json_t *value);

/* A new reference, or NULL. */
json_t *cache_recall(json_t *cache, uid_t user, const char *key);

#endif
