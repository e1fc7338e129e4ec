/* Turns a job's list of stages into instances. */
#include "worker/instance-set.h"

#include <string.h>

#include "base/spec.h"
#include "pipeline/analysis/calibrate.h"
#include "pipeline/payload/payload.h"
#include "pipeline/video/video.h"
#include "selftest/selftest.h"
#include "worker/module.h"

static void instance_set_release(struct instance_set *set)
{
	encoder_free(set->encoder);
	while (set->count)
		instance_free(set->instances[--set->count]);
	for (const struct named_file *file = set->files; file && file->path; file++)
		free((void *)file->data);
	free(set->files);
	json_decref(set->data);
	buffer_release(&set->chain.scratch);
	memset(set, 0, sizeof(*set));
}

static int take_files(struct instance_set *set, json_t *data, struct error *error)
{
	struct named_file *file;
	const char *path;
	json_t *contents;

	set->data = json_incref(data);
	file = set->files = calloc(json_object_size(data) + 1, sizeof(*file));
	if (!file)
		return fail_memory(error);
	json_object_foreach (data, path, contents) {
		file->data = json_to_bytes(contents, &file->size);
		if (!file->data)
			return fail_memory(error);
		file++->path = path;
	}
	return 0;
}

const struct wm_algorithm *library_find(const struct library *library, const json_t *stage)
{
	struct error reason;

	for (size_t i = 0; i < library->count; i++) {
		if (library->entries[i].generation != json_get_integer(stage, "generation"))
			continue;
		for (const struct wm_algorithm *const *a = library->entries[i].module->algorithms;
		     *a; a++)
			if ((*a)->kind == json_get_integer(stage, "kind") &&
			    !strcmp((*a)->driver, json_get_string(stage, "driver")))
				return module_skips(*a, &reason) ? NULL : *a;
	}
	return NULL;
}

static int read_value(const struct wm_algorithm *algorithm, const json_t *pair,
		      struct params *params, struct error *error)
{
	const json_int_t index = json_integer_value(json_array_get(pair, 0));
	const json_t *number = json_array_get(pair, 1);
	const struct wm_value value = { json_integer_value(number), json_real_value(number), NULL,
					0 };
	const struct wm_param *param;

	if (index < 0 || index >= algorithm->param_count)
		return fail(
			error, ERROR_ALGORITHM,
			"the stream sets a parameter that this driver lacks; it needs a newer one");
	param = param_at(algorithm, index);
	if (json_is_real(number) != (param->type == WM_PARAM_REAL) ||
	    !param_in_range(param, &value))
		return fail(error, ERROR_ALGORITHM,
			    "the stream sets %s to a value that this driver lacks", param->name);
	params->values[index] = value;
	params->given[index] = true;
	return 0;
}

/* Lays the user's parameters over a header's, where a receiver has a say. */
static int follow_header(const struct wm_algorithm *algorithm, const json_t *values,
			 struct params *params, struct error *error)
{
	const struct params overrides = *params;
	int r = params_parse(algorithm, "", NULL, params, error);

	for (size_t i = 0; r >= 0 && i < json_array_size(values); i++)
		r = read_value(algorithm, json_array_get(values, i), params, error);
	for (uint32_t i = 0; r >= 0 && i < algorithm->param_count; i++) {
		const struct wm_param *param = param_at(algorithm, i);
		const struct wm_value *override = &overrides.values[i];

		if (!overrides.given[i])
			continue;
		if (param->scope == WM_SCOPE_FORMAT &&
		    (override->integer != params->values[i].integer ||
		     override->real != params->values[i].real))
			return fail(error, ERROR_OPTION,
				    "%s is fixed by the stream, which has another value",
				    param->name);
		params->values[i] = *override;
		params->paths[i] = overrides.paths[i];
		params->given[i] = true;
	}
	return r;
}

/* The scan may have passed over it. */
static int test_if_slow(struct runtime *runtime, const struct wm_algorithm *algorithm, uint32_t tag,
			struct error *error)
{
	const uint32_t outer = runtime_show(runtime, tag);
	const int r = selftest_is_slow(algorithm) ? selftest_run(algorithm, error) : 0;

	runtime_show(runtime, outer);
	return r < 0 ? error_set_stage(error, algorithm->kind, algorithm->driver) : 0;
}

static int add_stage(struct instance_set *set, struct runtime *runtime,
		     const struct library *library, const json_t *stage, json_t *specs,
		     struct error *error)
{
	const struct wm_algorithm *algorithm = library_find(library, stage);
	const json_t *values = json_object_get(stage, "values");
	const uint32_t tag = json_get_integer(stage, "tag");
	struct instance *instance;
	struct params params;
	char spec[SPEC_MAX];
	int r;

	if (!algorithm || set->count == ROLE_MAX_STAGES)
		return fail(error, ERROR_PLUGIN, "the module no longer lists %s",
			    json_get_string(stage, "driver"));
	r = params_parse(algorithm, json_get_string(stage, "params"), set->files, &params, error);
	if (r >= 0 && values)
		r = follow_header(algorithm, values, &params, error);
	if (r < 0)
		return algorithm_own_error(algorithm, error);
	r = test_if_slow(runtime, algorithm, tag, error);
	if (r >= 0)
		r = instance_new(runtime, algorithm, &params, tag, &instance, error);
	if (r < 0)
		return r;

	set->instances[set->count++] = instance;
	if (kind_is(algorithm->kind, KIND_STAGE))
		set->pipeline.stages[algorithm->kind] = instance;
	if (kind_is(algorithm->kind, KIND_CHAINED) && chain_add(&set->chain, instance, error) < 0)
		return error->code;
	params_print(algorithm, "", &params, spec, sizeof(spec));
	return json_array_append_new(specs, json_string(spec)) < 0 ? fail_memory(error) : 0;
}

static int make_encoder(struct instance_set *set, const json_t *request, json_t *reply,
			struct error *error)
{
	struct protection *protection = &set->pipeline.protection;
	const struct instance *allocator = set->pipeline.stages[WM_KIND_ALLOCATOR];
	const json_t *measured = json_object_get(request, "measured");
	int r = encoder_new(pipeline_lacks_pictures(&set->pipeline) ? &payload_encoder
								    : &video_encoder,
			    &set->pipeline, &set->chain, json_get_integer(request, "frame_size"),
			    &set->encoder, error);

	if (r < 0)
		return r;
	if (json_get_integer(request, "joint") && !OPS(allocator, allocator)->share)
		return fail(error, ERROR_INCOMPATIBLE,
			    "--joint needs an allocator that shares a budget, which %s does not; "
			    "try --allocator uep, or --joint none",
			    allocator->algorithm->name);
	for (uint32_t code = 0; code < protection->code_count; code++)
		protection->measured[code] = json_number_value(json_array_get(measured, code));
	r = measured ? 0 : calibration_is_needed(protection, &set->chain, error);
	json_object_set_new(reply, "uncalibrated", json_integer(r > 0));
	return r;
}

static int describe_chain(const struct chain *chain, json_t *reply, struct error *error)
{
	struct wm_conditions conditions;
	const int r = chain_describe(chain, 1, 1, &conditions, error);

	json_object_set_new(reply, "soft", json_integer(chain_is_soft(chain)));
	json_object_set_new(reply, "noisy", json_integer(conditions.ber > 0));
	return r;
}

int instance_set_configure(struct instance_set *set, enum role role, struct runtime *runtime,
			   const struct library *library, const json_t *request, json_t *reply,
			   struct error *error)
{
	const json_t *stages = json_object_get(request, "stages");
	AUTO_JSON json_t *specs = json_array();
	int r;

	instance_set_release(set);
	r = take_files(set, json_object_get(request, "data"), error);
	for (size_t i = 0; r >= 0 && i < json_array_size(stages); i++)
		r = add_stage(set, runtime, library, json_array_get(stages, i), specs, error);
	if (r >= 0)
		r = describe_chain(&set->chain, reply, error);
	if (r >= 0 && (role == ROLE_ENCODER || role == ROLE_DECODER))
		r = pipeline_link(&set->pipeline, error);
	if (r >= 0 && role == ROLE_ENCODER)
		r = make_encoder(set, request, reply, error);
	json_object_set(reply, "specs", specs);
	set->ready = r >= 0;
	return r;
}
