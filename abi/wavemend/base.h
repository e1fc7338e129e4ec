/* The rules that every part of the wavemend plugin ABI follows, and its limits.
 *
 * Growth. A struct that starts with `struct_size` grows only at its end; whoever fills it sets
 * that field, and a reader checks WM_HAS() before touching a field added after ABI 1.0. A new field
 * never lies in the padding at the old end, which an old `struct_size` counts. The host passes
 * lists of such structs as arrays of pointers, so indexing stays right when they grow. The few
 * structs without the field are plain values and never change.
 *
 * Errors. A callback that returns int32_t gives 0, or a negative errno after explaining itself
 * through wm_host.fail(). No C++ exception may leave a callback.
 *
 * Threads. The host calls one instance from one thread at a time, unless the callback says
 * otherwise. Different instances may run at once, so a plugin keeps no mutable globals. It
 * starts no threads either: wm_host.parallel_for() lends it the job's.
 *
 * Ownership. A pointer passed to a callback is valid for that call only, unless its comment says
 * otherwise. Buffers have no padding and no alignment beyond their type's.
 *
 * Sandbox. A plugin may allocate memory and use the system's libraries. It has no other files, no
 * sockets, no environment and no standard streams: wm_host.log() is the way out.
 */
#ifndef WAVEMEND_BASE_H
#define WAVEMEND_BASE_H

#include <errno.h>
#include <stddef.h>
#include <stdint.h>

#define WM_ABI_MAJOR 1
#define WM_ABI_MINOR 1

#define WM_MAX_PLANES	  3
#define WM_MAX_FRAMES	  32   /* in a group */
#define WM_MAX_LEVELS	  8    /* of a spatial wavelet decomposition */
#define WM_MAX_SUBSTREAMS 4096 /* in a group */
#define WM_MAX_CODES	  32   /* that one FEC instance offers */
#define WM_MAX_LAYERS	  64   /* of an erasure code in a group */
#define WM_MAX_PARAMS	  32   /* of an algorithm */
#define WM_MAX_NAME	  31   /* characters: a letter, then a-z, 0-9, '-' and '_' */

/* Whether the struct at `pointer` is long enough to hold `field`. */
#define WM_HAS(pointer, field)                                                 \
	((size_t)((const char *)&(pointer)->field - (const char *)(pointer)) + \
		 sizeof((pointer)->field) <=                                   \
	 (pointer)->struct_size)

#if defined(__GNUC__)
#define WM_PRINTF(string, first) __attribute__((format(printf, string, first)))
#define WM_VISIBLE		 __attribute__((visibility("default")))
#else
#define WM_PRINTF(string, first)
#define WM_VISIBLE
#endif

#ifdef __cplusplus
#define WM_EXPORT extern "C" WM_VISIBLE
#else
#define WM_EXPORT WM_VISIBLE
#endif

#endif
