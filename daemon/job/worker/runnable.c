/* Reads the states of a process's threads from /proc. */
#include "job/worker/runnable.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "base/util.h"

/* The line starts "ID (NAME) STATE", and only the name can hold a bracket. */
static bool thread_is_runnable(int threads, const char *id)
{
	char path[NAME_MAX + sizeof("/stat")], line[64] = "";
	AUTO_CLOSE int fd = -1;
	const char *name_end;

	snprintf(path, sizeof(path), "%s/stat", id);
	fd = openat(threads, path, O_RDONLY | O_CLOEXEC);
	if (fd < 0 || read(fd, line, sizeof(line) - 1) < 0)
		return false;
	name_end = strrchr(line, ')');
	return name_end && (!strncmp(name_end, ") R", 3) || !strncmp(name_end, ") D", 3));
}

int process_is_runnable(pid_t pid)
{
	bool is_runnable = false;
	char path[32];
	DIR *threads;

	snprintf(path, sizeof(path), "/proc/%d/task", (int)pid);
	threads = opendir(path);
	if (!threads)
		return -errno;
	for (const struct dirent *entry; !is_runnable && (entry = readdir(threads));)
		is_runnable = entry->d_name[0] != '.' &&
			      thread_is_runnable(dirfd(threads), entry->d_name);
	closedir(threads);
	return is_runnable;
}
