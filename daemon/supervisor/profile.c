/* Reads the profile folders. */
#include "supervisor/profile.h"

#include <ctype.h>
#include <string.h>

#include "base/spec.h"
#include "base/text.h"
#include "supervisor/layout.h"
#include "supervisor/log.h"
#include "supervisor/settings.h"

#define MAX_PROFILES 128
#define MAX_KEYS     64
#define MAX_NAME     63

static bool is_separator(char c)
{
	return c && strchr(":,=+", c);
}

/* "RCPC : Rate = 2/3" becomes "rcpc:rate=2/3". A parameter's value may be a path, so it keeps its
 * letter case and inner spaces. */
static void tidy_value(char *text)
{
	bool in_parameter = false;
	size_t length = 0;

	for (const char *next = text; *next; next++) {
		const bool beside_separator = (length && is_separator(text[length - 1])) ||
					      is_separator(next[strspn(next, " \t")]);

		if (isblank((unsigned char)*next) && beside_separator)
			continue;
		if (is_separator(*next))
			in_parameter = *next == '=';
		text[length++] = in_parameter ? *next : (char)tolower((unsigned char)*next);
	}
	text[length] = '\0';
}

/* The option that already says the same thing in another way, or NULL. */
static const char *rival_of(const json_t *options, const char *key)
{
	static const char *const budgets[] = { "bpp", "bitrate", "overhead" };
	const char *rival = NULL;
	bool is_budget = false;

	for (size_t i = 0; i < ARRAY_SIZE(budgets); i++) {
		is_budget |= !strcmp(key, budgets[i]);
		rival = json_object_get(options, budgets[i]) ? budgets[i] : rival;
	}
	return is_budget ? rival : NULL;
}

static int add_option(json_t *profile, const struct setting *setting, char *value,
		      struct error *error)
{
	json_t *options = json_object_get(profile, "options");
	json_t *origins = json_object_get(profile, "origins");
	const char *rival = rival_of(options, setting->key);

	if (json_object_get(options, setting->key))
		return fail(error, ERROR_OPTION, "'%s' was already set at %s", setting->key,
			    json_get_string(origins, setting->key));
	if (rival)
		return fail(error, ERROR_OPTION, "give %s or %s, not both; the other is at %s",
			    rival, setting->key, json_get_string(origins, rival));
	if (!strcmp(setting->key, "profile"))
		return fail(error, ERROR_OPTION,
			    "a profile cannot start from another; copy the other's lines");
	if (json_object_size(options) >= MAX_KEYS)
		return fail(error, ERROR_LIMIT, "more than %d keys", MAX_KEYS);
	if (!setting->key[0] || !value[0])
		return fail(error, ERROR_OPTION, "expected KEY = VALUE");
	tidy_value(value);
	if (json_object_set_new(options, setting->key, json_string(value)) < 0 ||
	    json_object_set_new(origins, setting->key, json_string(setting->origin)) < 0)
		return fail(error, ERROR_OPTION, "not plain text; save it as UTF-8");
	return 0;
}

static int on_setting(void *profile, const struct setting *setting, struct error *error)
{
	AUTO_FREE char *value = strdup(setting->value);

	if (!value)
		return fail_memory(error);
	if (strlen(value) >= SPEC_MAX)
		return fail(error, ERROR_LIMIT, "a value can have at most %d bytes", SPEC_MAX - 1);
	if (strcmp(setting->key, "description") != 0)
		return add_option(profile, setting, value, error);
	text_make_plain(value);
	if (json_object_set_new(profile, "description", json_string(value)) < 0)
		return fail_memory(error);
	return 0;
}

static json_t *read_profile(const char *path, json_t *old)
{
	AUTO_JSON json_t *profile =
		json_pack("{ss s{} s{}}", "description", "", "options", "origins");
	struct error error;

	if (!profile || settings_read(path, "profile", on_setting, profile, &error) >= 0)
		return TAKE(profile, NULL);
	if (json_object_get(old, "options")) {
		log_line(LOG_ERR, "%s; keeping the profile as it was", error.message);
		return json_incref(old);
	}
	log_line(LOG_ERR, "%s", error.message);
	return json_from_error(&error);
}

static void read_folder(const char *folder, json_t *profiles, const json_t *old)
{
	AUTO_JSON json_t *files = json_object();
	struct error error;
	const char *stem;
	json_t *path;

	if (layout_list(folder, ".ini", files, &error) < 0)
		log_line(LOG_WARNING, "%s", error.message);
	json_object_foreach (files, stem, path) {
		AUTO_FREE char *name = strdup(stem);

		if (!name || strlen(name) > MAX_NAME ||
		    json_object_size(profiles) >= MAX_PROFILES) {
			log_line(LOG_WARNING,
				 "%s: skipped; the limits are %d profiles and %d bytes of name",
				 json_string_value(path), MAX_PROFILES, MAX_NAME);
			continue;
		}
		settings_lower_case(name);
		json_object_set_new(
			profiles, name,
			read_profile(json_string_value(path), json_object_get(old, name)));
	}
}

json_t *profiles_load(const json_t *folders, const json_t *old)
{
	json_t *profiles = json_object();
	json_t *folder;
	size_t i;

	json_array_foreach (folders, i, folder)
		read_folder(json_string_value(folder), profiles, old);
	return profiles;
}

const json_t *profile_find(const json_t *profiles, const char *name, struct error *error)
{
	char valid[768] = "";
	const char *key;
	json_t *profile;

	json_object_foreach ((json_t *)profiles, key, profile) {
		if (!strcasecmp(key, name))
			return json_get_error(profile, error) ? NULL : profile;
		text_append_item(valid, sizeof(valid), key);
	}
	error_format(error, ERROR_OPTION, "no profile is called '%.64s'; %s%s", name,
		     valid[0] ? "the profiles are " : "none is installed", valid);
	return NULL;
}
