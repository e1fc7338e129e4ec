/* What the host offers a plugin: messages, CPU features and threads. */
#ifndef WAVEMEND_HOST_H
#define WAVEMEND_HOST_H

#include <wavemend/base.h>

/* Levels of vector support. Each x86 level implies those before it. */
#define WM_CPU_SSE2   (1u << 0)
#define WM_CPU_SSE42  (1u << 1) /* with SSSE3, SSE4.1 and POPCNT */
#define WM_CPU_AVX2   (1u << 2) /* with FMA, BMI1 and BMI2 */
#define WM_CPU_AVX512 (1u << 3) /* F, BW, DQ and VL */
#define WM_CPU_NEON   (1u << 16)

enum wm_log_level {
	WM_LOG_WARNING = 4,
	WM_LOG_INFO = 6,
	WM_LOG_DEBUG = 7,
};

/* One piece of parallel work. No two tasks that run at once share a `thread`, which is below
 * wm_host.threads and so can index scratch memory. */
typedef void wm_task_fn(void *context, uint32_t index, uint32_t thread);

/* Outlives the instance that was created with it. */
struct wm_host {
	uint32_t struct_size;

	/* Results must depend on neither. */
	uint32_t cpu;	  /* the WM_CPU_* levels that may be used; 0 asks for plain C */
	uint32_t threads; /* at least 1 */

	/* Any thread. */
	void (*log)(const struct wm_host *host, uint32_t level, const char *format, ...)
		WM_PRINTF(3, 4);

	/* Says why the running callback fails, and returns `code` for it to pass on. The user
	 * reads the message after the algorithm's name. -EINVAL blames the settings. Any thread. */
	int32_t (*fail)(const struct wm_host *host, int32_t code, const char *format, ...)
		WM_PRINTF(3, 4);

	/* Runs `task` for every index below `count`, in any order, and returns when all are done.
	 * Not to be called from a task. */
	void (*parallel_for)(const struct wm_host *host, wm_task_fn *task, void *context,
			     uint32_t count);

	/* An optional service by its versioned id, or NULL. */
	const void *(*extension)(const struct wm_host *host, const char *id);
};

#endif
