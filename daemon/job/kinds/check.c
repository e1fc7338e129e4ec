/* The check job: has a worker audit every algorithm of a module, one rule at a time, so that even a
 * crash is put down to a rule. */
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/module-file.h"
#include "job/kinds/kinds.h"
#include "job/worker/worker.h"

#define GENERATION (-1) /* none of the supervisor's */
#define WORKING	   (64u << 20)

struct check {
	const char *name; /* of the file */
	struct worker worker;
	struct module_copy *module;
	json_t *algorithms;
	json_t *findings;
	struct driver pair[2]; /* the subject and a peer, in the order of their tags */
};

static void check_release(struct check *check)
{
	worker_release(&check->worker);
	if (check->module)
		close_fd(&check->module->fd);
	free(check->module);
	json_decref(check->algorithms);
	json_decref(check->findings);
}

static void note_skipped(struct check *check, const json_t *skipped)
{
	json_t *algorithm;
	size_t i;

	json_array_foreach (skipped, i, algorithm) {
		const char *kind = json_get_string(algorithm, "kind");

		json_array_append_new(check->findings,
				      json_pack("{ss ss* ss ss ss ss}", "file", check->name, "kind",
						kind[0] ? kind : NULL, "driver",
						json_get_string(algorithm, "driver"), "rule",
						"loading", "result", "skipped", "reason",
						json_get_string(algorithm, "reason")));
	}
}

static int survey(struct check *check, int fd, struct error *error)
{
	AUTO_JSON json_t *reply = NULL;
	int r = module_file_copy(fd, error);

	if (r < 0)
		return r;
	check->module = calloc(1, sizeof(*check->module) + 1);
	if (!check->module)
		return fail_memory(error);
	check->module->generation = GENERATION;
	check->module->fd = r;
	check->pair[0].module = check->module;
	r = worker_ask(&check->worker, check->pair, 1, "survey", json_object(), &reply, error);
	check->algorithms = json_incref(json_object_get(reply, "algorithms"));
	note_skipped(check, json_object_get(reply, "skipped"));
	return r;
}

/* The list comes from a process in which the module's code has run. */
static struct driver bind_listed(const struct check *check, const json_t *algorithm)
{
	struct driver driver = {
		.kind = (uint64_t)json_get_integer(algorithm, "kind") % KIND_COUNT,
		.module = check->module,
		.revision = json_get_integer(algorithm, "revision"),
	};

	snprintf(driver.algorithm, sizeof(driver.algorithm), "%s",
		 json_get_string(algorithm, "name"));
	snprintf(driver.name, sizeof(driver.name), "%s", json_get_string(algorithm, "driver"));
	return driver;
}

static json_t *address_of(const struct driver *driver)
{
	return json_pack("{sI si ss}", "generation", (json_int_t)driver->module->generation, "kind",
			 driver->kind, "driver", driver->name);
}

/* Notes the outcome, and returns whether the rule was kept. */
static bool apply(struct check *check, enum rule rule, const struct driver *peer)
{
	const struct driver *subject = check->pair;
	AUTO_JSON json_t *reply = NULL;
	const char *result = "failed";
	struct error error;
	int r;

	if (peer)
		check->pair[1] = *peer;
	r = worker_ask(&check->worker, check->pair, peer ? 2 : 1, "audit",
		       json_pack("{si so so*}", "rule", rule, "subject", address_of(subject),
				 "peer", peer ? address_of(peer) : NULL),
		       &reply, &error);
	if (r >= 0)
		result = json_is_true(json_object_get(reply, "applies")) ? "passed" : "skipped";
	json_array_append_new(check->findings,
			      json_pack("{ss ss ss ss ss* ss ss*}", "file", check->name, "kind",
					kind_name(subject->kind), "driver", subject->name, "rule",
					rule_names[rule], "peer", peer ? peer->name : NULL,
					"result", result, "message", r < 0 ? error.message : NULL));
	return r >= 0;
}

static bool is_peer(const struct driver *a, const struct driver *b)
{
	return a->kind == b->kind && a->revision == b->revision &&
	       !strcmp(a->algorithm, b->algorithm) && strcmp(a->name, b->name) != 0;
}

/* With the other drivers in the module itself, and those that the daemon has loaded. */
static int compare_with_peers(struct check *check, struct error *error)
{
	const struct driver *subject = check->pair;
	const size_t before = json_array_size(check->findings);
	AUTO_JSON json_t *drivers = registry_drivers(subject);
	struct driver peer;
	json_t *entry;
	size_t i;

	json_array_foreach (check->algorithms, i, entry) {
		peer = bind_listed(check, entry);
		if (is_peer(subject, &peer))
			apply(check, RULE_AGREEMENT, &peer);
	}
	json_array_foreach (drivers, i, entry) {
		if (registry_resolve(subject->kind, json_string_value(entry), subject->revision,
				     &peer, error) < 0)
			return error->code;
		if (is_peer(subject, &peer))
			apply(check, RULE_AGREEMENT, &peer);
		driver_release(&peer);
	}
	if (json_array_size(check->findings) == before)
		apply(check, RULE_AGREEMENT, NULL);
	return 0;
}

/* A daemon takes the same file name for a new build of the module, and any other for a rival. */
static void warn_if_driver_is_taken(const struct check *check)
{
	const struct driver *subject = check->pair;
	char file[NAME_MAX + 1];
	struct driver other;
	struct error ignored;

	if (registry_resolve(subject->kind, subject->name, 0, &other, &ignored) < 0)
		return;
	snprintf(file, sizeof(file), "%s" MODULE_SUFFIX, other.module->name);
	if (!strcmp(other.name, subject->name) && strcmp(file, basename(check->name)) != 0)
		job_warn("%s: a daemon will reject it, since %s already has the %s driver '%s'",
			 check->name, file, kind_name(subject->kind), subject->name);
	driver_release(&other);
}

/* The later rules build on the earlier ones, so they would only repeat a failure. */
static int audit(struct check *check, const json_t *algorithm, struct error *error)
{
	check->pair[0] = bind_listed(check, algorithm);
	warn_if_driver_is_taken(check);
	for (enum rule rule = 0; rule < RULE_AGREEMENT; rule++)
		if (!apply(check, rule, NULL))
			return 0;
	return compare_with_peers(check, error);
}

int check_run(struct job *job, json_t **report, struct error *error)
{
	CLEANUP(check_release)
	struct check check = { .name = job->inputs->name, .findings = json_array() };
	json_t *algorithm;
	size_t i;

	/* The worker's malloc() is to litter all that it hands out, which its cache would not. */
	setenv("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0", false);
	worker_init(&check.worker, job);
	job_started(job);
	if (worker_expect(&check.worker, 0, WORKING, error) < 0 ||
	    survey(&check, job->inputs->fd, error) < 0)
		return error_prefix(error, "%s", check.name);
	json_array_foreach (check.algorithms, i, algorithm) {
		job_set_progress(job, 0, (double)i / (double)json_array_size(check.algorithms));
		if (audit(&check, algorithm, error) < 0)
			return error->code;
	}
	*report = json_pack("{sO}", "checks", check.findings);
	return *report ? 0 : fail_memory(error);
}
