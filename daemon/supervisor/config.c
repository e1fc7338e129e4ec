/* Parses and checks the daemon's configuration. */
#include "supervisor/config.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/util.h"
#include "supervisor/log.h"
#include "supervisor/profile.h"
#include "supervisor/settings.h"

/* A job takes two of the daemon's descriptors, and one of the 512 match rules that a system bus
 * allows it. */
#define MAX_JOBS 256

struct draft {
	struct config config;
	const json_t *profiles;
};

static int set_default_profile(struct draft *draft, const char *value, struct error *error)
{
	char *name = draft->config.default_profile;

	if (!profile_find(draft->profiles, value, error))
		return error->code;
	snprintf(name, sizeof(draft->config.default_profile), "%s", value);
	settings_lower_case(name);
	return 0;
}

static int add_plugin_folder(struct draft *draft, const char *value, struct error *error)
{
	if (value[0] != '/')
		return fail(error, ERROR_OPTION, "'%s' is not an absolute path", value);
	if (json_array_append_new(draft->config.plugin_folders, json_string_nocheck(value)) < 0)
		return fail_memory(error);
	return 0;
}

static int set_log_level(struct draft *draft, const char *value, struct error *error)
{
	static const struct {
		const char *name;
		int level;
	} levels[] = { { "error", LOG_ERR },
		       { "warning", LOG_WARNING },
		       { "info", LOG_INFO },
		       { "debug", LOG_DEBUG } };

	for (size_t i = 0; i < ARRAY_SIZE(levels); i++) {
		if (!strcasecmp(value, levels[i].name)) {
			draft->config.log_level = levels[i].level;
			return 0;
		}
	}
	return fail(error, ERROR_OPTION, "'%s' is not one of error, warning, info, debug", value);
}

static int parse_job_count(const char *value, uint32_t *count, struct error *error)
{
	int64_t number;

	if (!text_to_integer(value, &number) || number < 1 || number > MAX_JOBS)
		return fail(error, ERROR_OPTION, "'%s' is not a whole number from 1 to %d", value,
			    MAX_JOBS);
	*count = number;
	return 0;
}

static int set_jobs(struct draft *draft, const char *value, struct error *error)
{
	return parse_job_count(value, &draft->config.jobs, error);
}

static int set_jobs_per_user(struct draft *draft, const char *value, struct error *error)
{
	return parse_job_count(value, &draft->config.jobs_per_user, error);
}

static int set_memory_per_user(struct draft *draft, const char *value, struct error *error)
{
	double bytes;

	if (!text_to_quantity(value, &bytes) || bytes < 1e6 || bytes > 1e15)
		return fail(error, ERROR_OPTION, "'%s' is not a size from 1M to 1000000G", value);
	draft->config.memory_per_user = (uint64_t)bytes;
	return 0;
}

static int set_scan_timeout(struct draft *draft, const char *value, struct error *error)
{
	double *seconds = &draft->config.scan_timeout;

	if (!text_to_real(value, seconds) || *seconds < 0.1 || *seconds > 3600)
		return fail(error, ERROR_OPTION, "'%s' is not a number of seconds from 0.1 to 3600",
			    value);
	return 0;
}

static const struct {
	const char *key;
	int (*set)(struct draft *draft, const char *value, struct error *error);
} keys[] = {
	{ "default-profile", set_default_profile },
	{ "plugin-dir", add_plugin_folder },
	{ "log-level", set_log_level },
	{ "jobs", set_jobs },
	{ "jobs-per-user", set_jobs_per_user },
	{ "memory-per-user", set_memory_per_user },
	{ "scan-timeout", set_scan_timeout },
};

static int on_setting(void *draft, const struct setting *setting, struct error *error)
{
	char valid[256] = "";

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		text_append_item(valid, sizeof(valid), keys[i].key);
		if (strcmp(setting->key, keys[i].key) != 0)
			continue;
		if (keys[i].set(draft, setting->value, error) < 0)
			return error_prefix(error, "%s", setting->key);
		return 0;
	}
	return fail(error, ERROR_OPTION, "unknown key '%s'; the keys are %s", setting->key, valid);
}

static struct config defaults(enum mode mode)
{
	const uint64_t memory = (uint64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);

	return (struct config){
		.default_profile = "broadcast",
		.plugin_folders = json_array(),
		.log_level = LOG_INFO,
		.jobs = 128,
		.jobs_per_user = 32,
		.memory_per_user = mode == MODE_SYSTEM ? memory / 2 : memory / 8 * 7,
		.scan_timeout = 20, /* a bus client waits 25 s for LoadModule */
	};
}

int config_load(struct config *config, const char *path, enum mode mode, const json_t *profiles,
		struct error *error)
{
	struct draft draft = { defaults(mode), profiles };

	if (path && settings_read(path, "daemon", on_setting, &draft, error) < 0) {
		config_release(&draft.config);
		return error->code;
	}
	config_release(config);
	*config = draft.config;
	return 0;
}

void config_release(struct config *config)
{
	json_decref(TAKE(config->plugin_folders, NULL));
}
