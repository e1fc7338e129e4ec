/* What the daemon knows, as JSON. Property names are spelt as in reports: frames_dropped. */
#ifndef CTL_QUERY_H
#define CTL_QUERY_H

#include "ctl/client.h"

/* A copy of a{sv} properties under those names. */
json_t *properties_from_bus(const json_t *properties);

int query_properties(struct client *client, const char *path, const char *interface,
		     json_t **properties, struct error *error);

/* Arrays of properties, with each object's "path": jobs by id, and algorithms in the order of
 * the pipeline, then by name, then by falling priority. */
int query_jobs(struct client *client, json_t **jobs, struct error *error);
int query_algorithms(struct client *client, json_t **algorithms, struct error *error);

/* The properties and path of the job with this name or id. */
int query_job(struct client *client, const char *name, json_t **job, struct error *error);

/* [{name, path, state, reason, jobs}] */
int query_modules(struct client *client, json_t **modules, struct error *error);

/* [{module, kind, name, driver, reason}] of one module, or of all for "" */
int query_skipped(struct client *client, const char *module, json_t **skipped, struct error *error);

/* [{name, description, mistake, options, default}] */
int query_profiles(struct client *client, json_t **profiles, struct error *error);

/* The options of a profile, or of the default one for NULL; NULL if there is no such profile. */
json_t *profile_options(const json_t *profiles, const char *name);

/* Whether the first `length` characters of `name` are the algorithm's name or its driver's. */
bool algorithm_is_called(const json_t *algorithm, const char *name, size_t length);

/* The declaration of a parameter of the algorithm that `spec` starts with, or NULL. */
json_t *parameter_find(const json_t *algorithms, const char *kind, const char *spec,
		       const char *name);

static inline bool json_field_is(const json_t *object, const char *key, const char *text)
{
	return !strcmp(json_get_string(object, key), text);
}

#endif
