/* The algorithms for one of a worker's roles, resolved to particular code. A list holds all that
 * it takes to configure a worker, any number of times. */
#ifndef JOB_WORKER_STAGE_LIST_H
#define JOB_WORKER_STAGE_LIST_H

#include "base/protocol.h"
#include "job/worker/registry.h"
#include "link/header.h"

#define AUTO_STAGE_LIST CLEANUP(stage_list_free)

struct stage_list {
	enum role role;
	uint64_t id; /* changes whenever the request does */
	struct driver drivers[ROLE_MAX_STAGES];
	size_t count;
	json_t *request;
	json_t *reply; /* from the worker that was last configured with it */
};

/* `files` has the contents of file parameters. */
int stage_list_new(enum role role, json_t *files, struct stage_list **list, struct error *error);
void stage_list_free(struct stage_list **list);

/* Frees `*list`, and moves `*made` there. Making the new one first keeps the modules of both. */
void stage_list_replace(struct stage_list **list, struct stage_list **made);

/* Takes over the driver. Either of `spec`, the user's words, and `sent`, a header's, may be NULL.
 */
int stage_list_add_driver(struct stage_list *list, struct driver *driver, const char *spec,
			  const struct header_algorithm *sent, struct error *error);

/* Resolves the user's words, which for a chained kind may name several algorithms or none. */
int stage_list_add(struct stage_list *list, enum wm_kind kind, const char *spec,
		   struct error *error);

/* What stands for the stage at `index` in a worker's whereabouts. */
uint32_t stage_list_tag(const struct stage_list *list, size_t index);

/* Sets a field of the request, taking over the value. */
void stage_list_set(struct stage_list *list, const char *key, json_t *value);

/* A yes or no from the worker's reply. */
bool stage_list_is(const struct stage_list *list, const char *key);

/* In these two, a list may be NULL. Without a `name`, any driver of the kind is found. */
const struct driver *stage_list_find(const struct stage_list *list, enum wm_kind kind,
				     const char *name);
bool stage_list_same_code(const struct stage_list *a, const struct stage_list *b);

/* As the user would type it, with channels joined by '+'. Empty if there is no such stage. */
void stage_list_spec(const struct stage_list *list, enum wm_kind kind, char *text, size_t size);

/* Adds each stage's spec to an object, with the channels under `channel_key`. */
void stage_list_describe(const struct stage_list *list, const char *channel_key, json_t *pipeline);

/* A hash of the drivers and the user's parameters, which outlasts a reload. */
uint32_t stage_list_fingerprint(const struct stage_list *list);

#endif
