/* Finds the daemon's programs and folders, and lists the files in those. */
#include "supervisor/layout.h"

#include <dirent.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/util.h"

static char *join(const char *folder, const char *name)
{
	char *path;

	return folder && asprintf(&path, "%s/%s", folder, name) >= 0 ? path : NULL;
}

/* The folder of this program if it runs uninstalled, or else NULL. */
static char *build_folder(void)
{
	AUTO_FREE char *self = realpath("/proc/self/exe", NULL);
	const char *folder = self ? dirname(self) : NULL;
	AUTO_FREE char *worker = join(folder, "wavemend-worker");

	return folder && worker && !access(worker, X_OK) ? strdup(folder) : NULL;
}

static char *user_folder(void)
{
	const char *base = getenv("XDG_CONFIG_HOME");

	if (base && base[0] == '/')
		return join(base, "wavemend");
	return join(getenv("HOME"), ".config/wavemend");
}

static int add_profiles_under(struct layout *layout, const char *parent)
{
	AUTO_FREE char *folder = join(parent, "profiles");

	return json_array_append_new(layout->profiles, json_string_nocheck(folder));
}

int layout_find(struct layout *layout, enum mode mode, struct error *error)
{
	AUTO_FREE char *build = build_folder();
	AUTO_FREE char *user = mode == MODE_SYSTEM ? NULL : user_folder();
	int r;

	*layout = (struct layout){
		.job = join(build ? build : WM_LIBEXECDIR, "wavemend-job"),
		.worker = join(build ? build : WM_LIBEXECDIR, "wavemend-worker"),
		.plugins = build ? join(build, "plugins") : strdup(WM_PLUGINDIR),
		.config = join(mode == MODE_SYSTEM ? WM_SYSCONFDIR : user, "wavemend.conf"),
		.profiles = json_array(),
	};
	if (build)
		r = add_profiles_under(layout, build);
	else
		r = json_array_append_new(layout->profiles, json_string_nocheck(WM_PROFILEDIR));
	r |= add_profiles_under(layout, WM_SYSCONFDIR);
	if (user)
		r |= add_profiles_under(layout, user);
	if (r || !layout->job || !layout->worker || !layout->plugins)
		return fail_memory(error);
	return 0;
}

void layout_release(struct layout *layout)
{
	free(layout->job);
	free(layout->worker);
	free(layout->plugins);
	free(layout->config);
	json_decref(layout->profiles);
}

char *layout_stem(const char *path, const char *suffix)
{
	const char *slash = strrchr(path, '/');
	const char *name = slash ? slash + 1 : path;
	const ssize_t length = (ssize_t)strlen(name) - (ssize_t)strlen(suffix);
	char *stem;

	if (name[0] == '.' || length < 1 || strcasecmp(name + length, suffix) != 0)
		return NULL;
	stem = strndup(name, length);
	if (stem)
		text_make_plain(stem);
	return stem;
}

int layout_list(const char *folder, const char *suffix, json_t *files, struct error *error)
{
	AUTO_FREE struct dirent **entries = NULL;
	const int count = scandir(folder, &entries, NULL, alphasort);
	int r = 0;

	if (count < 0)
		return errno == ENOENT ? 0 : fail(error, ERROR_IO, "%s: %m", folder);
	for (int i = 0; i < count; i++) {
		AUTO_FREE char *stem = layout_stem(entries[i]->d_name, suffix);
		AUTO_FREE char *path = join(folder, entries[i]->d_name);

		if (stem)
			r |= json_object_set_new(files, stem, json_string_nocheck(path));
		free(entries[i]);
	}
	return r ? fail_memory(error) : 0;
}
