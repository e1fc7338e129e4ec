/* Paths, numbers, video and plugins for tests. */
#include "tests/support/support.h"

#include <dlfcn.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>

#include "base/kind.h"
#include "base/spec.h"
#include "pipeline/host/cpu.h"

static const char *path_under(const char *variable, const char *relative)
{
	static char paths[8][PATH_MAX];
	static unsigned int turn;
	const char *root = getenv(variable);
	char *path = paths[turn++ % ARRAY_SIZE(paths)];

	cr_assert_not_null(root, "%s is not set; run the tests with `make check`", variable);
	snprintf(path, PATH_MAX, "%s/%s", root, relative);
	return path;
}

const char *build_path(const char *relative)
{
	return path_under("WAVEMEND_BUILD", relative);
}

const char *source_path(const char *relative)
{
	return path_under("WAVEMEND_SOURCE", relative);
}

const char *footage_path(const char *name)
{
	const char *folder = getenv("WAVEMEND_FOOTAGE");

	if (!folder || !folder[0])
		cr_skip_test("WAVEMEND_FOOTAGE is not set");
	return path_under("WAVEMEND_FOOTAGE", name);
}

uint32_t test_effort(uint32_t usual, uint32_t thorough)
{
	return getenv("WAVEMEND_LONG") ? thorough : usual;
}

void test_plain_build_only(void)
{
#ifdef WM_SANITIZED
	if (test_effort(true, false))
		cr_skip_test("the plain build runs it");
#endif
}

uint32_t test_random(uint64_t *state)
{
	uint64_t z = *state += 0x9e3779b97f4a7c15; /* SplitMix64 */

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
	z = (z ^ z >> 27) * 0x94d049bb133111eb;
	return (z ^ z >> 31) >> 32;
}

void test_random_bytes(uint64_t *state, void *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		((uint8_t *)data)[i] = test_random(state);
}

struct wm_format test_format(uint32_t width, uint32_t height, uint32_t planes, uint32_t depth)
{
	return (struct wm_format){ sizeof(struct wm_format),
				   width,
				   height,
				   planes,
				   planes > 1,
				   planes > 1,
				   depth,
				   25,
				   1 };
}

/* From 0 to 1, at a position in luma pixels. */
static double scene(double x, double y, double t, double phase)
{
	const double dx = fmod(x + 400 - 1.5 * t, 61) - 30, dy = fmod(y + 0.75 * t, 47) - 23;
	const double waves =
		sin(0.05 * x + phase) * cos(0.07 * y) + 0.3 * sin(0.45 * (x + y) + 0.2 * t);

	return 0.4 + 0.2 * waves + (dx * dx + dy * dy < 170 ? 0.28 : 0);
}

void *test_video(const struct wm_format *format, uint32_t frames, uint64_t seed)
{
	void *video = malloc(format_frame_size(format) * frames);
	const double peak = (1 << format->depth) - 1, phase = test_random(&seed) % 7;
	size_t at = 0;

	cr_assert_not_null(video);
	for (uint32_t i = 0; i < frames * format->planes; i++) {
		const uint32_t t = i / format->planes, p = i % format->planes;
		const uint32_t width = format_plane_width(format, p);

		for (uint32_t k = 0; k < format_plane_samples(format, p); k++, at++) {
			const uint32_t x = k % width << (p ? format->chroma_shift_x : 0);
			const uint32_t y = k / width << (p ? format->chroma_shift_y : 0);
			const double noise = (test_random(&seed) % 1000) * 2e-5;
			const long value = lround(peak * (scene(x, y, t, phase + p) + noise));

			if (format->depth > 8)
				((uint16_t *)video)[at] = value;
			else
				((uint8_t *)video)[at] = value;
		}
	}
	return video;
}

uint32_t test_cpu(void)
{
	struct error error;
	uint32_t levels;

	assert_ok(cpu_detect(NULL, &levels, &error));
	return levels;
}

int test_plugin_try(enum wm_kind kind, const char *spec, uint32_t cpu, uint32_t threads,
		    const struct named_file *files, struct instance **instance, struct error *error)
{
	const struct wm_module *module;
	struct runtime *runtime;
	struct params params;
	char file[128];
	void *handle;
	int r;

	snprintf(file, sizeof(file), "plugins/%s-%.*s.so", kind_name(kind),
		 (int)spec_name_length(spec), spec);
	handle = dlopen(build_path(file), RTLD_NOW);
	cr_assert_not_null(handle, "%s", dlerror());
	module = dlsym(handle, WM_MODULE_SYMBOL);
	cr_assert_not_null(module);
	r = params_parse(module->algorithms[0], spec_params(spec), files, &params, error);
	if (r < 0)
		return r;

	runtime = malloc(sizeof(*runtime));
	cr_assert_not_null(runtime);
	*runtime = (struct runtime){ .cpu = cpu, .threads = threads, .pool = pool_new(threads) };
	r = instance_new(runtime, module->algorithms[0], &params, 1, instance, error);
	if (r < 0) {
		pool_free(runtime->pool);
		free(runtime);
	}
	return r;
}

struct instance *test_plugin_on(enum wm_kind kind, const char *spec, uint32_t cpu, uint32_t threads)
{
	struct instance *instance = NULL;
	struct error error;

	assert_ok(test_plugin_try(kind, spec, cpu, threads, NULL, &instance, &error));
	return instance;
}

struct instance *test_plugin(enum wm_kind kind, const char *spec)
{
	return test_plugin_on(kind, spec, test_cpu(), 2);
}

void test_plugin_free(struct instance *instance)
{
	struct runtime *runtime = instance->runtime;

	instance_free(instance);
	pool_free(runtime->pool);
	free(runtime);
}
