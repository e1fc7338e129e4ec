/* Copies a module's file, after checking who could have written it. */
#include "supervisor/module.h"

#include <fcntl.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>

#include "base/kind.h"
#include "base/module-file.h"
#include "supervisor/layout.h"

struct module *module_new(const char *path)
{
	AUTO_MODULE struct module *module = malloc(sizeof(*module));

	if (!module)
		return NULL;
	*module = (struct module){ .name = layout_stem(path, MODULE_SUFFIX),
				   .path = strdup(path),
				   .copy = -1 };
	return module->name && module->path ? TAKE(module, NULL) : NULL;
}

void module_freep(struct module **module)
{
	if (!*module)
		return;
	close_fd(&(*module)->copy);
	json_decref((*module)->algorithms);
	json_decref((*module)->skipped);
	free((*module)->name);
	free((*module)->path);
	free((*module)->reason);
	free(*module);
}

/* In a sticky folder such as /tmp others can add entries, but not replace ours. */
static int check_writers(const char *path, bool may_be_sticky, struct error *error)
{
	struct stat status;

	if (stat(path, &status) < 0)
		return fail(error, ERROR_IO, "%s: %m", path);
	if (status.st_uid != 0 && status.st_uid != geteuid())
		return fail(error, ERROR_DENIED, "%s belongs to user %u; give it to root", path,
			    status.st_uid);
	if (status.st_mode & (S_IWGRP | S_IWOTH) && !(may_be_sticky && status.st_mode & S_ISVTX))
		return fail(error, ERROR_DENIED, "others can write to %s; use chmod go-w", path);
	return 0;
}

/* Checks a file, its folder and every folder above. */
static int check_lineage(const char *path, struct error *error)
{
	AUTO_FREE char *copy = strdup(path);
	char *step = copy;
	int r = copy ? check_writers(step, false, error) : fail_memory(error);

	for (int depth = 1; r >= 0 && strlen(step) > 1; depth++) {
		step = dirname(step);
		r = check_writers(step, depth > 1, error);
	}
	return r;
}

static int copy_file(struct module *module, const char *path, struct error *error)
{
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	const int r = fd < 0 ? fail(error, ERROR_IO, "%s: %m", path) : module_file_copy(fd, error);

	if (r < 0)
		return r;
	module->copy = r;
	return 0;
}

int module_copy_file(struct module *module, bool guarded, struct error *error)
{
	AUTO_FREE char *target = realpath(module->path, NULL);

	if (!target)
		return fail(error, ERROR_IO, "%s: %m", module->path);
	if (guarded && (check_lineage(module->path, error) < 0 || check_lineage(target, error) < 0))
		return error->code;
	return copy_file(module, target, error);
}

void module_reject(struct module *module, const struct error *error)
{
	close_fd(&module->copy);
	json_decref(TAKE(module->algorithms, NULL));
	free(module->reason);
	module->reason = strdup(error->message);
	module->at_fault = error->stage;
}

bool module_name_suggests(const char *module, const char *kind, const char *name)
{
	for (int i = 0; i < KIND_COUNT; i++) {
		const size_t length = strlen(kind_name(i));

		if ((!kind || !strcmp(kind, kind_name(i))) &&
		    !strncmp(module, kind_name(i), length) && module[length] == '-' &&
		    !strcasecmp(module + length + 1, name))
			return true;
	}
	return false;
}

bool module_offers(const struct module *module, const char *kind, const char *name)
{
	json_t *algorithm;
	size_t i;

	json_array_foreach (module->algorithms, i, algorithm) {
		if ((!kind || !strcmp(kind, json_get_string(algorithm, "Kind"))) &&
		    (!strcasecmp(name, json_get_string(algorithm, "Name")) ||
		     !strcasecmp(name, json_get_string(algorithm, "Driver"))))
			return true;
	}
	return module_name_suggests(module->name, kind, name);
}
