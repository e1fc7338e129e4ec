/* Starts one of our own programs. */
#ifndef BASE_SPAWN_H
#define BASE_SPAWN_H

#include <stddef.h>
#include <sys/types.h>

#define SPAWN_FIRST_FD 3

/* Runs argv[0] with default signal handling, standard error, and `fds` numbered from
 * SPAWN_FIRST_FD. Its standard input and output are /dev/null, and it gets no other descriptor.
 * Returns its pid or a negative errno. */
pid_t spawn(const char *const *argv, const int *fds, size_t fd_count);

/* The same for a program that runs plugins: of the environment, which may hold secrets, it gets
 * only what steers the loader, the sanitizers and the choice of vector code. */
pid_t spawn_bare(const char *const *argv, const int *fds, size_t fd_count);

/* For the child: be killed when the thread that spawned it ends. */
void spawn_follow_parent(void);

/* How a process ended, as "crashed (Segmentation fault)" or "exited with status 3". */
void spawn_describe_status(int status, char *text, size_t size);

#endif
