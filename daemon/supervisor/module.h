/* One module: a private copy of its file, and the algorithms found in that. */
#ifndef SUPERVISOR_MODULE_H
#define SUPERVISOR_MODULE_H

#include <stdbool.h>
#include <sys/queue.h>

#include "base/message.h"
#include "base/module-file.h"

#define AUTO_MODULE CLEANUP(module_freep)

struct module {
	TAILQ_ENTRY(module) link;
	char *name;
	char *path;
	int copy; /* a sealed memfd, or -1 */
	uint64_t generation;
	json_t *algorithms; /* each one's Algorithm1 properties; NULL if rejected */
	json_t *skipped;    /* as in base/protocol.h, or NULL */
	char *reason;	    /* for rejecting it */
	struct error_stage at_fault;
};

/* `path` ends with MODULE_SUFFIX. Returns NULL if memory ran out. */
struct module *module_new(const char *path);
void module_freep(struct module **module);

/* Makes the copy. With `guarded`, refuses a file that anyone but root and the daemon's user could
 * have written or put there. */
int module_copy_file(struct module *module, bool guarded, struct error *error);

void module_reject(struct module *module, const struct error *error);

/* Whether it has an algorithm with this name or driver name, or by the KIND-NAME convention for
 * file names should have. `kind` may be NULL for any. */
bool module_offers(const struct module *module, const char *kind, const char *name);
bool module_name_suggests(const char *module, const char *kind, const char *name);

#endif
