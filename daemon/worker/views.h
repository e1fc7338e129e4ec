/* The job's shared buffers as the worker sees them.
 *
 * A job passes the same few again and again, and faulting a 1080p group in takes longer than
 * reading it. So a mapping stays until VIEWS_KEPT requests have gone by without it. */
#ifndef WORKER_VIEWS_H
#define WORKER_VIEWS_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "base/error.h"
#include "base/protocol.h"

enum {
	TASKS,
	INPUT,
	OUTPUT,
	SENT,
	VIEW_COUNT
};

struct view {
	void *data;
	size_t size;
};

/* Starts zeroed. */
struct views {
	struct mapping {
		struct view view;
		ino_t inode; /* which no other buffer can take while this one is mapped */
		bool writable;
		uint32_t idle; /* requests since its last use */
	} mappings[(VIEWS_KEPT + 1) * VIEW_COUNT];
};

/* A mapping that stays for good. */
int view_map(int fd, bool writable, struct view *view, struct error *error);

/* Maps one request's buffers, of which there are at most VIEW_COUNT. */
int views_map(struct views *views, const int *fds, size_t count, struct view *result,
	      struct error *error);

#endif
