/* Where the daemon's programs and files are, installed or in the build tree. */
#ifndef SUPERVISOR_LAYOUT_H
#define SUPERVISOR_LAYOUT_H

#include <jansson.h>

#include "base/error.h"

enum mode {
	MODE_SYSTEM,
	MODE_USER,
	MODE_PRIVATE,
};

struct layout {
	char *job;
	char *worker;
	char *plugins;
	char *config;	  /* NULL for a user who has no home */
	json_t *profiles; /* folders; a file hides its namesakes in earlier ones */
};

int layout_find(struct layout *layout, enum mode mode, struct error *error);
void layout_release(struct layout *layout);

/* Sets `files[NAME]` to the path of each NAME + `suffix` in the folder, in order of name.
 * A folder that does not exist has none. */
int layout_list(const char *folder, const char *suffix, json_t *files, struct error *error);

/* The name that layout_list() would give this path, to free; or NULL. */
char *layout_stem(const char *path, const char *suffix);

#endif
