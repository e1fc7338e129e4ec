/* Builds "configure" requests. */
#include "job/worker/stage-list.h"

#include <stdio.h>
#include <string.h>

#include "base/spec.h"
#include "base/text.h"
#include "link/bits.h"
#include "pipeline/task.h"

static uint64_t next_id(void)
{
	static _Atomic uint64_t last;

	return ++last;
}

int stage_list_new(enum role role, json_t *files, struct stage_list **list, struct error *error)
{
	AUTO_STAGE_LIST struct stage_list *made = calloc(1, sizeof(*made));

	if (!made)
		return fail_memory(error);
	made->role = role;
	made->id = next_id();
	made->request = json_pack("{si s[] so*}", "role", (int)role, "stages", "data",
				  json_deep_copy(files));
	if (!made->request)
		return fail_memory(error);
	*list = TAKE(made, NULL);
	return 0;
}

void stage_list_free(struct stage_list **list)
{
	AUTO_FREE struct stage_list *gone = TAKE(*list, NULL);

	if (!gone)
		return;
	for (size_t i = 0; i < gone->count; i++)
		driver_release(&gone->drivers[i]);
	json_decref(gone->request);
	json_decref(gone->reply);
}

void stage_list_replace(struct stage_list **list, struct stage_list **made)
{
	stage_list_free(list);
	*list = TAKE(*made, NULL);
}

static json_t *sent_values(const struct header_algorithm *sent)
{
	json_t *values = json_array();

	for (uint32_t i = 0; i < sent->param_count; i++) {
		const struct header_param *param = &sent->params[i];

		json_array_append_new(values,
				      json_pack("[io]", (int)param->index,
						param->is_real ? json_real(param->real)
							       : json_integer(param->integer)));
	}
	return values;
}

int stage_list_add_driver(struct stage_list *list, struct driver *driver, const char *spec,
			  const struct header_algorithm *sent, struct error *error)
{
	const int tag = (int)stage_list_tag(list, list->count);
	json_t *stage = json_pack(
		"{si sI ss si ss% ss so*}", "kind", (int)driver->kind, "generation",
		(json_int_t)driver->module->generation, "driver", driver->name, "tag", tag, "name",
		spec ?: driver->algorithm, spec_name_length(spec ?: driver->algorithm), "params",
		spec ? spec_params(spec) : "", "values", sent ? sent_values(sent) : NULL);

	list->drivers[list->count++] = *driver;
	driver->module = NULL;
	if (json_array_append_new(json_object_get(list->request, "stages"), stage) < 0)
		return fail_memory(error);
	return 0;
}

static int add_one(struct stage_list *list, enum wm_kind kind, const char *spec,
		   struct error *error)
{
	struct driver driver;
	const int r = registry_resolve(kind, spec, 0, &driver, error);

	return r < 0 ? r : stage_list_add_driver(list, &driver, spec, NULL, error);
}

static int add_chain(struct stage_list *list, enum wm_kind kind, const char *chain,
		     struct error *error)
{
	char copy[SPEC_MAX];
	char *rest = copy, *spec;
	int r = 0;

	snprintf(copy, sizeof(copy), "%s", chain);
	for (int count = 1; r >= 0 && (spec = spec_next_in_chain(&rest)); count++) {
		if (count > CHAIN_MAX) {
			error_format(error, ERROR_OPTION, "at most %d %ss can be chained",
				     CHAIN_MAX, kind_name(kind));
			return error_set_stage(error, kind, "");
		}
		r = add_one(list, kind, spec, error);
	}
	return r;
}

int stage_list_add(struct stage_list *list, enum wm_kind kind, const char *spec,
		   struct error *error)
{
	return kind_is(kind, KIND_CHAINED) ? add_chain(list, kind, spec, error)
					   : add_one(list, kind, spec, error);
}

uint32_t stage_list_tag(const struct stage_list *list, size_t index)
{
	return list->role * ROLE_MAX_STAGES + index + 1;
}

void stage_list_set(struct stage_list *list, const char *key, json_t *value)
{
	json_object_set_new(list->request, key, value);
	list->id = next_id();
}

bool stage_list_is(const struct stage_list *list, const char *key)
{
	return json_get_integer(list->reply, key);
}

const struct driver *stage_list_find(const struct stage_list *list, enum wm_kind kind,
				     const char *name)
{
	for (size_t i = 0; list && i < list->count; i++)
		if (list->drivers[i].kind == kind &&
		    (!name || !strcmp(list->drivers[i].name, name)))
			return &list->drivers[i];
	return NULL;
}

bool stage_list_same_code(const struct stage_list *a, const struct stage_list *b)
{
	if (!a || !b || a->count != b->count)
		return a == b;
	for (size_t i = 0; i < a->count; i++)
		if (a->drivers[i].module != b->drivers[i].module ||
		    strcmp(a->drivers[i].name, b->drivers[i].name) != 0)
			return false;
	return true;
}

static uint32_t mix(uint32_t hash, const char *text)
{
	return 31 * hash + crc32c((const uint8_t *)text, strlen(text));
}

uint32_t stage_list_fingerprint(const struct stage_list *list)
{
	const json_t *stages = json_object_get(list->request, "stages");
	uint32_t hash = 0;

	for (size_t i = 0; i < list->count; i++)
		hash = mix(mix(hash, list->drivers[i].name),
			   json_get_string(json_array_get(stages, i), "params"));
	return hash;
}

void stage_list_spec(const struct stage_list *list, enum wm_kind kind, char *text, size_t size)
{
	const json_t *stages = json_object_get(list->request, "stages");
	const json_t *specs = json_object_get(list->reply, "specs");

	text[0] = '\0';
	for (size_t i = 0; i < list->count; i++)
		if (list->drivers[i].kind == kind)
			text_append(text, size, "%s%s%s", text[0] ? "+" : "",
				    json_get_string(json_array_get(stages, i), "name"),
				    json_string_value(json_array_get(specs, i)) ?: "");
	text_make_plain(text);
}

void stage_list_describe(const struct stage_list *list, const char *channel_key, json_t *pipeline)
{
	char spec[SPEC_MAX];

	for (int kind = 0; list && kind < KIND_COUNT; kind++) {
		stage_list_spec(list, kind, spec, sizeof(spec));
		if (spec[0])
			json_object_set_new(pipeline,
					    kind_is(kind, KIND_CHAINED) ? channel_key
									: kind_name(kind),
					    json_string(spec));
	}
}
