/* Opens what a command names: files, pipes and "-". */
#ifndef CTL_FILES_H
#define CTL_FILES_H

#include "ctl/command.h"

#define FILE_CLOSED ((struct file){ .fd = -1 })
#define AUTO_FILE   CLEANUP(file_close)

struct file {
	const char *name; /* for messages */
	char *own_name;	  /* what `name` points to, if that is not borrowed */
	int fd;
	bool standard;	 /* it is standard input or output, under whatever name */
	char *target;	 /* the path that file_commit() gives it, or NULL if written in place */
	char *temporary; /* the path that it has until then, or NULL for none */
};

int file_open_input(struct file *file, const char *path, struct error *error);

/* A regular file appears only with file_commit(). Refuses to write over any of `others`. */
int file_open_output(struct file *file, const char *path, const struct file *others,
		     size_t other_count, struct error *error);
int file_commit(struct file *file, struct error *error);

/* Discards an output that was not committed. */
void file_close(struct file *file);

bool paths_are_one_file(const char *a, const char *b);

/* Whether it looks like HOST:PORT, and so like an address that lacks its scheme. */
bool path_is_host_and_port(const char *path);

/* Ignoring case; `extension` has its dot. */
bool path_has_extension(const char *path, const char *extension);

#endif
