/* Small macros and cleanup attributes that every program here uses. */
#ifndef BASE_UTIL_H
#define BASE_UTIL_H

#include <stdint.h>
#include <stdlib.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define DIV_UP(n, d)	  (((n) + (d)-1) / (d))
#define UNUSED		  __attribute__((unused))
#define CLEANUP(function) __attribute__((cleanup(function)))
#define AUTO_FREE	  CLEANUP(cleanup_free)
#define AUTO_CLOSE	  CLEANUP(close_fd)

/* Moves a pointer or descriptor out of a variable that would otherwise clean it up. */
#define TAKE(variable, empty)                            \
	({                                               \
		__typeof__(variable) taken = (variable); \
		(variable) = (empty);                    \
		taken;                                   \
	})

static inline void cleanup_free(void *pointer)
{
	free(*(void **)pointer);
}

static inline void close_fd(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

static inline double clock_seconds(clockid_t clock)
{
	struct timespec time = { 0 };

	clock_gettime(clock, &time);
	return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static inline double now(void)
{
	return clock_seconds(CLOCK_MONOTONIC);
}

#endif
