/* Loads plugins and looks them up. */
#include "tests/fuzz/library.h"

#include <dlfcn.h>
#include <glob.h>
#include <limits.h>
#include <string.h>

#include "tests/fuzz/fuzz.h"

static const struct wm_algorithm *algorithms[256];
static size_t count;

static void load(const char *path)
{
	void *handle = dlopen(path, RTLD_NOW);
	const struct wm_module *module = handle ? dlsym(handle, WM_MODULE_SYMBOL) : NULL;

	if (!module)
		fuzz_fail(__FILE__, __LINE__, dlerror());
	for (const struct wm_algorithm *const *each = module->algorithms; *each; each++) {
		require(count + 1 < ARRAY_SIZE(algorithms));
		algorithms[count++] = *each;
	}
}

const struct wm_algorithm *const *library_algorithms(void)
{
	char pattern[PATH_MAX];
	glob_t found;

	if (count)
		return algorithms;
	snprintf(pattern, sizeof(pattern), "%s/plugins/*.so", getenv("WAVEMEND_BUILD") ?: ".");
	if (glob(pattern, 0, NULL, &found))
		fuzz_fail(__FILE__, __LINE__, "no plugins; set WAVEMEND_BUILD to the build tree");
	for (size_t i = 0; i < found.gl_pathc; i++)
		load(found.gl_pathv[i]);
	globfree(&found);
	return algorithms;
}

const struct wm_algorithm *library_find(enum wm_kind kind, const char *name, size_t length)
{
	for (const struct wm_algorithm *const *each = library_algorithms(); *each; each++)
		if ((*each)->kind == kind && strlen((*each)->name) == length &&
		    !strncmp((*each)->name, name, length))
			return *each;
	return NULL;
}

const struct wm_algorithm *library_nth(uint32_t kinds, uint32_t index)
{
	const struct wm_algorithm *matches[ARRAY_SIZE(algorithms)];
	size_t found = 0;

	for (const struct wm_algorithm *const *each = library_algorithms(); *each; each++)
		if (kinds >> (*each)->kind & 1)
			matches[found++] = *each;
	require(found);
	return matches[index % found];
}
