/* What a job asks of the supervisor's registry. All of it is for the main thread. */
#ifndef JOB_WORKER_REGISTRY_H
#define JOB_WORKER_REGISTRY_H

#include "base/kind.h"
#include "base/message.h"

/* A sealed copy of a module, which stays the same whatever happens to its file. */
struct module_copy {
	struct module_copy *next;
	unsigned int references;
	int64_t generation;
	int fd;
	char name[];
};

/* One driver in one copy of a module. */
struct driver {
	enum wm_kind kind;
	struct module_copy *module;
	uint32_t revision;
	char algorithm[WM_MAX_NAME + 1];
	char name[WM_MAX_NAME + 1];
};

/* From now on no question waits long for the daemon. A name that it does not resolve in time means
 * what it meant before, if the job has used it lately. */
void registry_stop_waiting(void);

/* `name` ends at a colon; a revision of 0 takes any. */
int registry_resolve(enum wm_kind kind, const char *name, uint32_t revision, struct driver *driver,
		     struct error *error);
void driver_release(struct driver *driver);

/* The names of all drivers of this one's algorithm and revision, as a new array or NULL. */
json_t *registry_drivers(const struct driver *driver);

/* The supervisor's cache, which outlives jobs. registry_recall() returns NULL or a new reference.
 */
json_t *registry_recall(const char *key);
void registry_remember(const char *key, json_t *value);

#endif
