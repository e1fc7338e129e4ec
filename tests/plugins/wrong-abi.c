/* A module from the next major version of the ABI, of which only the first fields can be read. */
#include <wavemend/module.h>

WM_EXPORT const struct wm_module wavemend_module = { .struct_size = sizeof(struct wm_module),
						     .abi_major = WM_ABI_MAJOR + 1 };
