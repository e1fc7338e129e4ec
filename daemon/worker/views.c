/* Maps shared buffers, and keeps those in use from one request to the next. */
#include "worker/views.h"

#include <sys/mman.h>
#include <sys/stat.h>

#include "base/util.h"

int view_map(int fd, bool writable, struct view *view, struct error *error)
{
	struct stat status;
	void *data = MAP_FAILED;

	if (!fstat(fd, &status))
		data = mmap(NULL, status.st_size, PROT_READ | (writable ? PROT_WRITE : 0),
			    MAP_SHARED, fd, 0);
	if (data == MAP_FAILED)
		return fail(error, -ENOMEM, "the worker cannot map a group: %m");
	*view = (struct view){ data, status.st_size };
	return 0;
}

static void forget(struct mapping *mapping)
{
	if (mapping->view.data)
		munmap(mapping->view.data, mapping->view.size);
	*mapping = (struct mapping){ 0 };
}

/* The buffer's mapping, or else a free one. There is room for every request that is remembered. */
static struct mapping *find(struct views *views, ino_t inode, bool writable)
{
	struct mapping *spare = NULL;

	for (struct mapping *m = views->mappings; m < views->mappings + ARRAY_SIZE(views->mappings);
	     m++) {
		if (!m->view.data)
			spare = m;
		else if (m->inode == inode && m->writable == writable)
			return m;
	}
	return spare;
}

int views_map(struct views *views, const int *fds, size_t count, struct view *result,
	      struct error *error)
{
	for (size_t i = 0; i < ARRAY_SIZE(views->mappings); i++)
		if (++views->mappings[i].idle > VIEWS_KEPT)
			forget(&views->mappings[i]);
	for (size_t i = 0; i < count; i++) {
		const bool writable = i == TASKS || i == OUTPUT;
		struct mapping *mapping;
		struct stat status;

		if (fstat(fds[i], &status) < 0)
			return fail(error, ERROR_FAILED, "the worker got no buffer: %m");
		mapping = find(views, status.st_ino, writable);
		if (!mapping->view.data || mapping->view.size != (uint64_t)status.st_size) {
			forget(mapping);
			if (view_map(fds[i], writable, &mapping->view, error) < 0)
				return error->code;
		}
		*mapping = (struct mapping){ mapping->view, status.st_ino, writable, 0 };
		result[i] = mapping->view;
	}
	return 0;
}
