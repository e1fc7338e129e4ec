/* Audits the algorithms of a module, for a job or for a person with a debugger. */
#include "worker/examine.h"

#include <stdio.h>

#include "pipeline/host/cpu.h"
#include "selftest/audit.h"
#include "worker/module.h"

int examine_survey(const struct library *library, json_t *reply, struct error *error)
{
	const struct wm_module *module = library->entries[0].module;
	struct error reason;
	json_t *list;

	if (!library->count)
		return fail(error, ERROR_FAILED, "the worker has no module to survey");
	list = json_array();
	for (const struct wm_algorithm *const *a = module->algorithms; *a; a++)
		if (!module_skips(*a, &reason))
			json_array_append_new(list,
					      json_pack("{si ss ss sI}", "kind", (*a)->kind, "name",
							(*a)->name, "driver", (*a)->driver,
							"revision", (json_int_t)(*a)->revision));
	if (json_object_set_new(reply, "algorithms", list) < 0 ||
	    json_object_set_new(reply, "skipped", module_list_skipped(module)) < 0)
		return fail_memory(error);
	return 0;
}

int examine_rule(const struct library *library, struct runtime *runtime, const json_t *request,
		 json_t *reply, struct error *error)
{
	const struct audit audit = {
		.algorithm = library_find(library, json_object_get(request, "subject")),
		.peer = library_find(library, json_object_get(request, "peer")),
		.cpu = runtime->cpu,
		.whereabouts = runtime->whereabouts,
	};
	uint32_t outer;
	int r;

	if (!audit.algorithm)
		return fail(error, ERROR_PLUGIN, "the module no longer lists it");
	outer = runtime_show(runtime, AUDIT_TAG);
	r = audit_run(&audit, json_get_integer(request, "rule"), error);
	runtime_show(runtime, outer);
	if (r < 0)
		return error->code = ERROR_PLUGIN;
	return json_object_set_new(reply, "applies", json_boolean(r)) < 0 ? fail_memory(error) : 0;
}

static int examine_algorithm(const struct audit *audit, struct error *error)
{
	for (enum rule rule = 0; rule < RULE_AGREEMENT; rule++) {
		int r;

		printf("%s %s, %s: ", kind_name(audit->algorithm->kind), audit->algorithm->driver,
		       rule_names[rule]);
		fflush(stdout);
		r = audit_run(audit, rule, error);
		puts(r < 0 ? "failed" : r ? "passed" : "skipped");
		if (r < 0)
			return r;
	}
	return 0;
}

static int examine_module(const struct wm_module *module, struct audit *audit, struct error *error)
{
	struct error reason;
	bool tried = false;

	for (size_t i = 0; (audit->algorithm = module->algorithms[i]); i++) {
		if (module_skips(audit->algorithm, &reason)) {
			printf("%s was skipped: %s\n", audit->algorithm->driver, reason.message);
			continue;
		}
		if (examine_algorithm(audit, error) < 0)
			return error->code;
		tried = true;
	}
	return tried ? 0 : fail(error, ERROR_PLUGIN, "every algorithm in it was skipped");
}

int examine_file(const char *path)
{
	/* dlopen() would search the system's folders for a bare name. */
	AUTO_FREE char *absolute = realpath(path, NULL);
	struct audit audit = { .let_crash = true };
	const struct wm_module *module = NULL;
	struct error error;
	int r = absolute ? cpu_detect(getenv("WAVEMEND_CPU"), &audit.cpu, &error)
			 : fail(&error, ERROR_IO, "%m");

	if (r >= 0)
		r = module_open(absolute, &module, &error);
	if (r >= 0)
		r = examine_module(module, &audit, &error);
	fflush(stdout);
	if (r < 0)
		fprintf(stderr, "wavemend-worker: %s: %s\n", path, error.message);
	return r;
}
