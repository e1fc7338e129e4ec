/* A module, the algorithms that it lists, and the one symbol that it exports. */
#ifndef WAVEMEND_MODULE_H
#define WAVEMEND_MODULE_H

#include <wavemend/host.h>
#include <wavemend/param.h>

enum wm_kind {
	WM_KIND_TRANSFORM,
	WM_KIND_PARTITIONER,
	WM_KIND_ENTROPY,
	WM_KIND_ALLOCATOR,
	WM_KIND_ERASURE,
	WM_KIND_FEC,
	WM_KIND_CHANNEL,
	WM_KIND_CONCEAL,
	WM_KIND_MRF,
	WM_KIND_PAYLOAD,
};

/* What a stage offers the others, or needs from them. The host refuses a pipeline in which
 * nothing offers what something needs. */
#define WM_TRAIT_PIXELS	      (1u << 0) /* transform: leaves the pictures as they are */
#define WM_TRAIT_COEFFICIENTS (1u << 1) /* transform: makes subbands */
#define WM_TRAIT_EMBEDDED     (1u << 2) /* entropy: any prefix of a substream decodes */
#define WM_TRAIT_PARTITIONED  (1u << 3) /* entropy: follows a partition into substreams */
#define WM_TRAIT_BIT_PLANES   (1u << 4) /* entropy: substreams are raw bit planes; see mrf.h */
#define WM_TRAIT_SOFT_OUTPUT  (1u << 5) /* fec: has WM_EXTENSION_SISO of mrf.h */
#define WM_TRAIT_SOFT_VALUES  (1u << 6) /* channel: delivers likelihoods instead of bits */
#define WM_TRAIT_NARROW	      (1u << 7) /* entropy, conceal: takes WM_SAMPLE_I16 as well as I32 */

struct wm_algorithm {
	uint32_t struct_size;
	uint32_t kind;	     /* enum wm_kind */
	const char *name;    /* picks the driver of this name with the highest priority */
	const char *driver;  /* picks this driver; unique within the kind */
	const char *summary; /* one line */
	int32_t priority;    /* the shipped drivers have 100 */

	/* Of the format, from 1. Drivers of one name and revision decode each other's output, and
	 * where the kind has no decoder they give the same results. */
	uint32_t revision;

	uint32_t offers;	       /* WM_TRAIT_* */
	uint32_t needs;		       /* WM_TRAIT_* */
	const struct wm_param *params; /* a plain array, stepped through by its struct_size */
	uint32_t param_count;
	const void *ops; /* the kind's table: struct wm_transform_ops and so on */

	/* Makes an instance, the `self` of every other callback. `values` has one checked entry
	 * for each parameter, in their order. An instance serves any picture format, and its
	 * results never depend on earlier calls. Either may be NULL: without create(), `self` is
	 * the const struct wm_host. */
	int32_t (*create)(const struct wm_host *host, const struct wm_value *values, void **self);
	void (*destroy)(void *self);

	/* An optional ability by its versioned id, or NULL. May itself be NULL. */
	const void *(*extension)(const char *id);
};

/* Marks an algorithm whose create() is slow, say because it loads a large library; any pointer will
 * do. Its self-test then waits for its first use, and holds up no daemon that is starting. */
#define WM_EXTENSION_SLOW_START "wavemend.slow-start/1"

struct wm_module {
	uint32_t struct_size;
	uint16_t abi_major;
	uint16_t abi_minor;
	const struct wm_algorithm *const *algorithms; /* ends with NULL */
};

#define WM_MODULE_SYMBOL "wavemend_module"

/* Defines the module from the addresses of its algorithms: WM_MODULE(&first, &second); */
#define WM_MODULE(...)                                                                          \
	static const struct wm_algorithm *const wm_module_algorithms[] = { __VA_ARGS__, NULL }; \
	WM_EXPORT const struct wm_module wavemend_module = { sizeof(struct wm_module),          \
							     WM_ABI_MAJOR, WM_ABI_MINOR,        \
							     wm_module_algorithms }

#endif
