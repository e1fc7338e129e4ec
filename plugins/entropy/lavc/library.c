/* Loads the libavcodec whose headers we were built with. */
#include "library.h"

#include <dlfcn.h>
#include <string.h>

#define SONAME "libavcodec.so." AV_STRINGIFY(LIBAVCODEC_VERSION_MAJOR)

#define LIBRARY_SYMBOL(name) { #name, offsetof(struct library, name) },

static const struct {
	const char *name;
	size_t offset;
} symbols[] = { LIBRARY_FUNCTIONS(LIBRARY_SYMBOL) };

int32_t library_open(struct library *av, const struct wm_host *host)
{
	void *handle = dlopen(SONAME, RTLD_NOW | RTLD_LOCAL);

	if (!handle)
		return host->fail(host, -EINVAL, "needs FFmpeg's " SONAME ": %s", dlerror());
	for (size_t i = 0; i < ARRAY_SIZE(symbols); i++) {
		const void *function = dlsym(handle, symbols[i].name);

		if (!function)
			return host->fail(host, -EINVAL, SONAME " lacks %s()", symbols[i].name);
		memcpy((char *)av + symbols[i].offset, &function, sizeof(function));
	}
	/* It would describe every damaged macroblock. */
	av->av_log_set_level(AV_LOG_QUIET);
	return 0;
}
