/* What the tests share: seeded numbers, generated and real video, and loaded plugins. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include <criterion/criterion.h>
#include <wavemend/plugin.h>

#include "base/format.h"
#include "base/util.h"
#include "pipeline/video/volume.h"

/* A path in the build or source tree. The last eight results stay valid. */
const char *build_path(const char *relative);
const char *source_path(const char *relative);

/* A file of $WAVEMEND_FOOTAGE. Skips the test if that is not set. */
const char *footage_path(const char *name);

/* `usual`, or `thorough` under `make check-long`. */
uint32_t test_effort(uint32_t usual, uint32_t thorough);

/* Skips a test that sanitizers add much time and little else to, except under `make check-long`. */
void test_plain_build_only(void);

uint32_t test_random(uint64_t *state);
void test_random_bytes(uint64_t *state, void *data, size_t size);

/* At 25 frames a second; 4:2:0 if it has three planes. */
struct wm_format test_format(uint32_t width, uint32_t height, uint32_t planes, uint32_t depth);

/* Moving shapes on a textured background, for the caller to free. */
void *test_video(const struct wm_format *format, uint32_t frames, uint64_t seed);

/* The WM_CPU_* levels of this machine. */
uint32_t test_cpu(void);

/* Creates "name:key=value,..." from the module plugins/<kind>-<name>.so of the build tree. */
int test_plugin_try(enum wm_kind kind, const char *spec, uint32_t cpu, uint32_t threads,
		    const struct named_file *files, struct instance **instance,
		    struct error *error);
struct instance *test_plugin_on(enum wm_kind kind, const char *spec, uint32_t cpu,
				uint32_t threads);
struct instance *test_plugin(enum wm_kind kind, const char *spec);
void test_plugin_free(struct instance *instance);

/* Asserts that a call which takes a `struct error error` of the caller's succeeds. */
#define assert_ok(call) cr_assert_geq((call), 0, "%s", error.message)

#endif
