/* Opens pages in a range of addresses that is otherwise closed, and explains the faults there. */
#include "selftest/fence.h"

#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>

#include "base/util.h"

#define SPAN	    (96u << 20)
#define MAX_BUFFERS 4096 /* each takes two of the kernel's limited mappings */

struct fence {
	enum fence_side side;
	size_t page;
	uint8_t *start;
	size_t used;
	size_t count;
	struct fenced {
		const uint8_t *data;
		size_t size;
	} buffers[MAX_BUFFERS];
};

static struct {
	const struct fence *fence;
	const uint8_t *volatile address;
	struct sigaction before;
	sigjmp_buf escape;
} watch;

struct fence *fence_new(enum fence_side side)
{
	AUTO_FREE struct fence *fence = malloc(sizeof(*fence));

	if (!fence)
		return NULL;
	fence->side = side;
	fence->used = fence->page = sysconf(_SC_PAGESIZE);
	fence->count = 0;
	fence->start = mmap(NULL, SPAN, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	return fence->start == MAP_FAILED ? NULL : TAKE(fence, NULL);
}

void fence_free(struct fence *fence)
{
	if (fence)
		munmap(fence->start, SPAN);
	free(fence);
}

void *fence_alloc(struct fence *fence, size_t size)
{
	const size_t open = roundup(size, fence->page);
	uint8_t *data = fence->start + fence->used;

	if (fence->count == MAX_BUFFERS || open + fence->page > SPAN - fence->used ||
	    mprotect(data, open, PROT_READ | PROT_WRITE) < 0)
		return NULL;
	fence->used += open + fence->page;
	if (fence->side == FENCE_BEHIND)
		data += open - size;
	fence->buffers[fence->count++] = (struct fenced){ data, size };
	return data;
}

/* Any other fault happens again on return, and goes to whoever wanted it before. */
static void on_fault(UNUSED int signal, siginfo_t *info, UNUSED void *context)
{
	sigaction(SIGSEGV, &watch.before, NULL);
	if ((uintptr_t)info->si_addr - (uintptr_t)watch.fence->start >= watch.fence->used)
		return;
	watch.address = info->si_addr;
	siglongjmp(watch.escape, 1);
}

static size_t distance(const struct fenced *buffer, const uint8_t *address)
{
	return address < buffer->data ? (size_t)(buffer->data - address)
				      : address - buffer->data - buffer->size + 1;
}

static int explain(const struct fence *fence, const uint8_t *address, struct error *error)
{
	const struct fenced *nearest = fence->buffers;
	size_t bytes;

	for (size_t i = 1; i < fence->count; i++)
		if (distance(&fence->buffers[i], address) < distance(nearest, address))
			nearest = &fence->buffers[i];
	bytes = distance(nearest, address);
	return fail(error, -EFAULT, "%zu byte%s %s of a buffer of %zu", bytes,
		    bytes == 1 ? "" : "s",
		    address < nearest->data ? "before the start" : "past the end", nearest->size);
}

int fence_watch(const struct fence *fence, int (*run)(void *context), void *context,
		struct error *error)
{
	const struct sigaction action = { .sa_sigaction = on_fault, .sa_flags = SA_SIGINFO };
	int r;

	watch.fence = fence;
	if (sigsetjmp(watch.escape, true))
		return explain(fence, watch.address, error);
	sigaction(SIGSEGV, &action, &watch.before);
	r = run(context);
	sigaction(SIGSEGV, &watch.before, NULL);
	return r;
}
