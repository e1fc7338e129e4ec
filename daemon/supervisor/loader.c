/* Takes a module from a file name, through its scan, into the registry. */
#include "supervisor/loader.h"

#include <libgen.h>
#include <string.h>

#include "base/text.h"
#include "supervisor/api.h"
#include "supervisor/call.h"
#include "supervisor/description.h"
#include "supervisor/job-process.h"
#include "supervisor/log.h"
#include "supervisor/registry.h"
#include "supervisor/scan.h"

struct pending_load {
	struct supervisor *supervisor;
	struct module *module;
	sd_bus_message *call; /* NULL if a folder is being scanned */
};

/* Either may be NULL. The new module takes the old one's place, since order breaks ties. */
static void replace(struct supervisor *supervisor, struct module *old, struct module *new)
{
	if (old)
		api_module_leaving(supervisor, old);
	if (old && new)
		TAILQ_INSERT_AFTER(&supervisor->modules, old, new, link);
	else if (new)
		TAILQ_INSERT_TAIL(&supervisor->modules, new, link);
	if (old)
		TAILQ_REMOVE(&supervisor->modules, old, link);
	if (new)
		api_module_added(supervisor, new);
	if ((old && old->algorithms) || (new &&new->algorithms))
		jobs_announce_modules(supervisor);
	module_freep(&old);
}

static void log_skipped(const struct module *module)
{
	json_t *algorithm;
	size_t i;

	json_array_foreach (module->skipped, i, algorithm)
		log_line(LOG_WARNING, "%s in the module %s was skipped: %s",
			 json_get_string(algorithm, "driver"), module->name,
			 json_get_string(algorithm, "reason"));
}

/* Takes over the module. */
static void admit(struct supervisor *supervisor, struct module *module, sd_bus_message *call)
{
	module->generation = ++supervisor->last_generation;
	log_line(call ? LOG_INFO : LOG_DEBUG, "loaded %s", module->path);
	log_skipped(module);
	replace(supervisor, registry_find_module(supervisor, module->name), module);
	call_reply(call, NULL);
}

/* Takes over the module. */
static void reject(struct supervisor *supervisor, struct module *module, sd_bus_message *call,
		   struct error *error)
{
	struct module *old = registry_find_module(supervisor, module->name);

	log_skipped(module);
	module_reject(module, error);
	error_prefix(error, "the module %s was rejected", module->name);
	if (old && old->algorithms) {
		error_format(error, error->code, "%s; the old code stays loaded", error->message);
		module_freep(&module);
	} else {
		replace(supervisor, old, module);
	}
	log_line(supervisor->stopping ? LOG_DEBUG : LOG_WARNING, "%s", error->message);
	call_reply(call, error);
}

static void on_scanned(void *context, const json_t *scanned, struct error *error)
{
	AUTO_FREE struct pending_load *load = context;
	struct module *module = load->module;

	if (scanned && description_take(module, scanned, error) >= 0 &&
	    registry_check_drivers(load->supervisor, module, error) >= 0)
		admit(load->supervisor, module, load->call);
	else
		reject(load->supervisor, module, load->call, error);
	sd_bus_message_unref(load->call);
}

static int load_file(struct supervisor *supervisor, const char *path, sd_bus_message *call,
		     struct error *error)
{
	AUTO_MODULE struct module *module = module_new(path);
	AUTO_FREE struct pending_load *load = malloc(sizeof(*load));

	if (!module || !load)
		return fail_memory(error);
	if (module_copy_file(module, supervisor->mode == MODE_SYSTEM, error) < 0 ||
	    scan_start(supervisor, module->copy, !call, on_scanned, load, error) < 0) {
		reject(supervisor, TAKE(module, NULL), call, error);
		return 0;
	}
	*TAKE(load, NULL) =
		(struct pending_load){ supervisor, TAKE(module, NULL), sd_bus_message_ref(call) };
	return 0;
}

/* The plugin folder that is the same as `folder`, or NULL. */
static const char *find_folder(const struct supervisor *supervisor, const char *folder)
{
	AUTO_FREE char *wanted = realpath(folder, NULL);
	json_t *known;
	size_t i;

	json_array_foreach (supervisor->folders, i, known) {
		AUTO_FREE char *real = realpath(json_string_value(known), NULL);

		if (wanted && real && !strcmp(wanted, real))
			return json_string_value(known);
	}
	return NULL;
}

static void list_folder(const char *folder, json_t *files)
{
	struct error error;

	if (layout_list(folder, MODULE_SUFFIX, files, &error) < 0)
		log_line(LOG_WARNING, "%s", error.message);
}

void loader_set_folders(struct supervisor *supervisor, json_t *folders)
{
	AUTO_JSON json_t *files = json_object();
	struct error error;
	json_t *folder, *path;
	const char *name;
	size_t i;

	json_array_foreach (folders, i, folder) {
		if (!find_folder(supervisor, json_string_value(folder)))
			list_folder(json_string_value(folder), files);
	}
	json_decref(supervisor->folders);
	supervisor->folders = json_incref(folders);
	json_object_foreach (files, name, path) {
		if (load_file(supervisor, json_string_value(path), NULL, &error) < 0)
			log_line(LOG_ERR, "%s: %s", name, error.message);
	}
}

static void describe_folders(const struct supervisor *supervisor, char *text, size_t size)
{
	json_t *folder;
	size_t i;

	json_array_foreach (supervisor->folders, i, folder)
		text_append_item(text, size, json_string_value(folder));
}

/* Fills `files` with the modules that a path could mean: those of its folder. */
static int list_beside(const struct supervisor *supervisor, const char *path, json_t *files,
		       struct error *error)
{
	AUTO_FREE char *copy = strdup(path);
	const char *folder = copy && path[0] == '/' ? find_folder(supervisor, dirname(copy)) : NULL;
	char folders[512] = "";

	if (folder)
		return layout_list(folder, MODULE_SUFFIX, files, error);
	describe_folders(supervisor, folders, sizeof(folders));
	return fail(error, ERROR_DENIED, "%.256s is not an absolute path in a plugin folder (%s)",
		    path, folders);
}

/* The file called `name`, or else the only one called KIND-`name`. */
static const char *pick_file(const struct supervisor *supervisor, json_t *files, const char *name,
			     struct error *error)
{
	const char *match = json_string_value(json_object_get(files, name));
	unsigned int count = 0;
	char list[512] = "";
	const char *module;
	json_t *path;

	if (match)
		return match;
	json_object_foreach (files, module, path) {
		if (!module_name_suggests(module, NULL, name))
			continue;
		text_append_item(list, sizeof(list), module);
		match = json_string_value(path);
		count++;
	}
	if (count == 1)
		return match;
	if (count) {
		error_format(error, ERROR_OPTION, "'%.64s' is in several modules; name one of %s",
			     name, list);
		return NULL;
	}
	describe_folders(supervisor, list, sizeof(list));
	error_format(error, ERROR_NOT_FOUND, "there is no %.256s" MODULE_SUFFIX " in %s", name,
		     list);
	return NULL;
}

int loader_load(struct supervisor *supervisor, const char *word, sd_bus_message *call,
		struct error *error)
{
	AUTO_FREE char *stem = layout_stem(word, MODULE_SUFFIX);
	AUTO_JSON json_t *files = json_object();
	AUTO_FREE char *name = NULL;
	const struct module *loaded;
	const char *path;
	json_t *folder;
	size_t i;

	if (!strchr(word, '/')) {
		json_array_foreach (supervisor->folders, i, folder)
			list_folder(json_string_value(folder), files);
	} else if (list_beside(supervisor, word, files, error) < 0) {
		return error->code;
	}
	path = pick_file(supervisor, files, stem ? stem : word, error);
	if (!path)
		return error->code;
	name = layout_stem(path, MODULE_SUFFIX);
	loaded = name ? registry_find_module(supervisor, name) : NULL;
	if (loaded && loaded->algorithms)
		return fail(error, ERROR_IN_USE,
			    "the module %s is already loaded; reload it to pick up new code", name);
	return load_file(supervisor, path, call, error);
}

int loader_reload(struct supervisor *supervisor, const char *word, sd_bus_message *call,
		  struct error *error)
{
	const struct module *module = registry_guess_module(supervisor, word, error);

	return module ? load_file(supervisor, module->path, call, error) : error->code;
}

int loader_unload(struct supervisor *supervisor, const char *word, sd_bus_message *call,
		  struct error *error)
{
	struct module *module = registry_guess_module(supervisor, word, error);
	AUTO_JSON json_t *users = module ? jobs_using(supervisor, module->name) : NULL;
	char names[768] = "";
	json_t *user;
	size_t i;

	if (!module)
		return error->code;
	json_array_foreach (users, i, user)
		text_append_item(names, sizeof(names), json_string_value(user));
	if (names[0])
		return fail(error, ERROR_IN_USE,
			    "the module %s is in use by %s; swap it out or stop %s first",
			    module->name, names, i > 1 ? "those jobs" : "that job");
	log_line(LOG_INFO, "unloaded %s", module->path);
	replace(supervisor, module, NULL);
	call_reply(call, NULL);
	return 0;
}

void loader_release(struct supervisor *supervisor)
{
	struct module *module;

	while ((module = TAILQ_FIRST(&supervisor->modules))) {
		TAILQ_REMOVE(&supervisor->modules, module, link);
		module_freep(&module);
	}
	json_decref(TAKE(supervisor->folders, NULL));
}
