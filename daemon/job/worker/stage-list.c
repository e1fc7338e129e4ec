/* Builds "configure" requests. */
#include "job/worker/stage-list.h"

#include <stdio.h>
#include <string.h>

#include "base/spec.h"
#include "base/text.h"
#include "pipeline/task.h"

static uint64_t next_id(void)
{
	static uint64_t last;

	return ++last;
}

int setup_new(enum role role, json_t *data, struct setup **setup, struct error *error)
{
	AUTO_SETUP struct setup *made = calloc(1, sizeof(*made));

	if (!made)
		return fail_memory(error);
	made->role = role;
	made->id = next_id();
	made->request = json_pack("{si s[] so*}", "role", (int)role, "stages", "data",
				  json_deep_copy(data));
	if (!made->request)
		return fail_memory(error);
	*setup = TAKE(made, NULL);
	return 0;
}

void setup_free(struct setup **setup)
{
	AUTO_FREE struct setup *gone = TAKE(*setup, NULL);

	if (!gone)
		return;
	for (size_t i = 0; i < gone->count; i++)
		binding_release(&gone->bindings[i]);
	json_decref(gone->request);
	json_decref(gone->reply);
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

int setup_add_binding(struct setup *setup, struct binding *binding, const char *spec,
		      const struct header_algorithm *sent, struct error *error)
{
	const int tag = (int)(setup->role * ROLE_MAX_STAGES + setup->count + 1);
	json_t *stage = json_pack(
		"{si sI ss si ss% ss so*}", "kind", (int)binding->kind, "generation",
		(json_int_t)binding->module->generation, "driver", binding->driver, "tag", tag,
		"name", spec ?: binding->name, spec_name_length(spec ?: binding->name), "params",
		spec ? spec_params(spec) : "", "values", sent ? sent_values(sent) : NULL);

	setup->bindings[setup->count++] = *binding;
	binding->module = NULL;
	if (json_array_append_new(json_object_get(setup->request, "stages"), stage) < 0)
		return fail_memory(error);
	return 0;
}

int setup_add(struct setup *setup, enum wm_kind kind, const char *spec, struct error *error)
{
	struct binding binding;
	const int r = registry_resolve(kind, spec, 0, &binding, error);

	return r < 0 ? r : setup_add_binding(setup, &binding, spec, NULL, error);
}

int setup_add_chain(struct setup *setup, const char *chain, struct error *error)
{
	char copy[SPEC_MAX];
	char *rest = copy, *spec;
	int r = 0;

	snprintf(copy, sizeof(copy), "%s", chain);
	for (int count = 1; r >= 0 && (spec = spec_next_in_chain(&rest)); count++) {
		if (count > CHAIN_MAX)
			return fail(error, ERROR_OPTION, "at most %d channels can be chained",
				    CHAIN_MAX);
		r = setup_add(setup, WM_KIND_CHANNEL, spec, error);
	}
	return r;
}

void setup_set(struct setup *setup, const char *key, json_t *value)
{
	json_object_set_new(setup->request, key, value);
	setup->id = next_id();
}

bool setup_is(const struct setup *setup, const char *key)
{
	return json_get_integer(setup->reply, key);
}

bool setup_same_code(const struct setup *a, const struct setup *b)
{
	if (!a || !b || a->count != b->count)
		return a == b;
	for (size_t i = 0; i < a->count; i++)
		if (a->bindings[i].module != b->bindings[i].module ||
		    strcmp(a->bindings[i].driver, b->bindings[i].driver) != 0)
			return false;
	return true;
}

void setup_spec(const struct setup *setup, enum wm_kind kind, char *text, size_t size)
{
	const json_t *stages = json_object_get(setup->request, "stages");
	const json_t *specs = json_object_get(setup->reply, "specs");

	text[0] = '\0';
	for (size_t i = 0; i < setup->count; i++)
		if (setup->bindings[i].kind == kind)
			text_append(text, size, "%s%s%s", text[0] ? "+" : "",
				    json_get_string(json_array_get(stages, i), "name"),
				    json_string_value(json_array_get(specs, i)) ?: "");
	text_make_plain(text);
}

void setup_describe(const struct setup *setup, const char *channel_key, json_t *pipeline)
{
	char spec[SPEC_MAX];

	for (int kind = 0; setup && kind < KIND_COUNT; kind++) {
		setup_spec(setup, kind, spec, sizeof(spec));
		if (spec[0])
			json_object_set_new(
				pipeline, kind == WM_KIND_CHANNEL ? channel_key : kind_names[kind],
				json_string(spec));
	}
}

void setups_announce(const struct setup *first, const struct setup *second)
{
	const struct setup *const setups[] = { first, second };
	json_t *names = json_array();

	for (size_t s = 0; s < ARRAY_SIZE(setups); s++)
		for (size_t i = 0; setups[s] && i < setups[s]->count; i++)
			json_array_append_new(names,
					      json_string(setups[s]->bindings[i].module->name));
	message_send(JOB_CONTROL_FD, "uses", json_pack("{so}", "modules", names), NULL, 0);
}
