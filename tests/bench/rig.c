/* Loads plugins by name, and pipelines by profile. */
#include "tests/bench/rig.h"

#include <dlfcn.h>
#include <ini.h>
#include <string.h>

#include "base/kind.h"
#include "base/spec.h"
#include "pipeline/analysis/calibrate.h"
#include "pipeline/host/cpu.h"
#include "tests/bench/bench.h"

struct instance *rig_plugin(enum wm_kind kind, const char *spec)
{
	void *handle = dlopen(text("%s/plugins/%s-%.*s.so", getenv("BUILD"), kind_name(kind),
				   (int)spec_name_length(spec), spec),
			      RTLD_NOW);
	const struct wm_module *module = handle ? dlsym(handle, WM_MODULE_SYMBOL) : NULL;
	struct runtime *runtime = allocate(1, sizeof(*runtime));
	struct instance *instance;
	struct params params;
	struct error error;

	if (!module)
		errx(1, "%s", dlerror());
	*runtime = (struct runtime){ .threads = 1, .pool = pool_new(1) };
	MUST(cpu_detect(getenv("WAVEMEND_CPU"), &runtime->cpu, &error));
	MUST(params_parse(module->algorithms[0], spec_params(spec), NULL, &params, &error));
	MUST(instance_new(runtime, module->algorithms[0], &params, 1, &instance, &error));
	return instance;
}

static int take_option(void *context, UNUSED const char *section, const char *key,
		       const char *value)
{
	struct rig *rig = context;

	if (strcmp(key, "gof") == 0)
		rig->gof = strtoul(value, NULL, 10);
	for (int kind = 0; kind < KIND_COUNT; kind++)
		if (!rig->specs[kind] &&
		    strcmp(key, kind == WM_KIND_CHANNEL ? "design" : kind_name(kind)) == 0)
			rig->specs[kind] = text("%s", value);
	return 1;
}

void rig_load(struct rig *rig, const char *profile)
{
	const char *path = text("%s/profiles/%s.ini", getenv("BUILD"), profile);
	struct error error;
	int unknown;

	if (ini_parse(path, take_option, rig))
		errx(1, "cannot read %s", path);
	for (int kind = 0; kind < KIND_COUNT; kind++) {
		struct instance **place = kind == WM_KIND_CHANNEL ? &rig->design.models[0]
								  : &rig->pipeline.stages[kind];

		if (rig->specs[kind])
			*place = rig_plugin(kind, rig->specs[kind]);
	}
	rig->design.count = rig->design.models[0] != NULL;
	MUST(pipeline_link(&rig->pipeline, &error));
	MUST(unknown = calibration_is_needed(&rig->pipeline.protection, &rig->design, &error));
	if (unknown)
		MUST(calibrate(&rig->pipeline.protection, &rig->design, &error));
}
