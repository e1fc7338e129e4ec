/* Makes, compares and searches configurations. */
#include "job/worker/configuration.h"

#include <string.h>

void configuration_from_job(struct configuration *configuration, const struct job *job)
{
	*configuration = (struct configuration){
		.settings = job->settings,
		.files = json_incref(json_object_get(job->start, "data")),
	};
}

void configuration_copy(struct configuration *configuration, const struct configuration *from)
{
	*configuration = (struct configuration){ .settings = from->settings,
						 .files = json_incref(from->files) };
}

static bool is_named(const struct settings *settings, const char *path)
{
	for (int kind = 0; kind < KIND_COUNT; kind++)
		if (strstr(settings->specs[kind], path))
			return true;
	return strstr(settings->design, path) || strstr(settings->noisy_fec, path);
}

int configuration_from_swap(struct configuration *configuration, const struct configuration *from,
			    const struct job *job, const json_t *swap, struct error *error)
{
	json_t *files = from->files ? json_copy(from->files) : json_object(), *contents;
	const char *path;
	void *next;
	int r;

	*configuration = (struct configuration){ .settings = from->settings, .files = files };
	r = settings_swap(&configuration->settings, job->kind, job->kind_name, swap, error);
	json_object_update(files, json_object_get(swap, "data"));
	json_object_foreach_safe (files, next, path, contents)
		if (!is_named(&configuration->settings, path))
			json_object_del(files, path);
	return r;
}

void configuration_release(struct configuration *configuration)
{
	json_decref(TAKE(configuration->files, NULL));
	stage_list_free(&configuration->coder);
	stage_list_free(&configuration->channel);
}

void configuration_move(struct configuration *to, struct configuration *from)
{
	configuration_release(to);
	*to = *from;
	from->files = NULL;
	from->coder = from->channel = NULL;
}

bool configuration_same_code(const struct configuration *a, const struct configuration *b)
{
	return stage_list_same_code(a->coder, b->coder) &&
	       stage_list_same_code(a->channel, b->channel);
}

const struct driver *configuration_find(const struct configuration *configuration,
					const struct error_stage *stage)
{
	if (!stage->is_known)
		return NULL;
	return stage_list_find(configuration->coder, stage->kind, stage->driver)
		       ?: stage_list_find(configuration->channel, stage->kind, stage->driver);
}

static void list_modules(const struct stage_list *list, json_t *names)
{
	for (size_t i = 0; list && i < list->count; i++)
		json_array_append_new(names, json_string(list->drivers[i].module->name));
}

void configuration_announce_modules(const struct configuration *configuration)
{
	json_t *names = json_array();

	if (configuration) {
		list_modules(configuration->coder, names);
		list_modules(configuration->channel, names);
	}
	job_tell("uses", json_pack("{so}", "modules", names));
}
