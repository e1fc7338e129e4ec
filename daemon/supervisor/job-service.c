/* Answers what a job asks of the supervisor; base/protocol.h lists the questions. */
#include <string.h>

#include "supervisor/cache.h"
#include "supervisor/job-process.h"
#include "supervisor/registry.h"

struct answer {
	json_t *body;
	int fd; /* borrowed, or -1 */
};

static int resolve(struct job_process *job, const json_t *question, struct answer *answer,
		   struct error *error)
{
	struct listed_driver driver;

	/* A `uses` that the job sent before this question must not unpin the answer. */
	job_control_read(job);
	if (registry_resolve(job->supervisor, json_get_string(question, "kind"),
			     json_get_string(question, "name"),
			     json_get_integer(question, "revision"), &driver, error) < 0)
		return error->code;
	json_object_set(job->resolved, driver.module->name, json_true());
	answer->fd = driver.module->copy;
	answer->body = json_pack("{ss sI sO sO sO}", "module", driver.module->name, "generation",
				 (json_int_t)driver.module->generation, "driver",
				 json_object_get(driver.algorithm, "Driver"), "name",
				 json_object_get(driver.algorithm, "Name"), "revision",
				 json_object_get(driver.algorithm, "Revision"));
	return 0;
}

static int drivers(struct job_process *job, const json_t *question, struct answer *answer,
		   struct error *error UNUSED)
{
	answer->body =
		json_pack("{so}", "drivers",
			  registry_list_drivers(job->supervisor, json_get_string(question, "kind"),
						json_get_string(question, "name"),
						json_get_integer(question, "revision")));
	return 0;
}

static int recall(struct job_process *job, const json_t *question, struct answer *answer,
		  struct error *error UNUSED)
{
	answer->body = json_pack(
		"{so*}", "value",
		cache_recall(job->supervisor->cache, job->owner, json_get_string(question, "key")));
	return 0;
}

static int remember(struct job_process *job, const json_t *question, struct answer *answer,
		    struct error *error UNUSED)
{
	cache_remember(job->supervisor->cache, job->owner, json_get_string(question, "key"),
		       json_object_get(question, "value"));
	answer->body = json_object();
	return 0;
}

static int reserve(struct job_process *job, const json_t *question, struct answer *answer,
		   struct error *error)
{
	const uint64_t limit = job->supervisor->config.memory_per_user;
	const uint64_t wanted = json_get_integer(question, "bytes");
	const struct job_process *other;
	uint64_t taken = 0;

	TAILQ_FOREACH (other, &job->supervisor->jobs, link) {
		if (other != job && other->owner == job->owner)
			taken += other->memory;
	}
	/* The limit may have been lowered, but a job can always keep or cut what it has. */
	if (wanted > job->memory && wanted > limit - MIN(taken, limit))
		return fail(
			error, ERROR_LIMIT,
			"the job needs %.0f MB, but user %u may have %.0f MB and has %.0f MB in "
			"other jobs; raise memory-per-user in wavemend.conf, or encode with a "
			"smaller gof",
			wanted / 1e6, job->owner, limit / 1e6, taken / 1e6);
	job->memory = wanted;
	answer->body =
		json_pack("{sI}", "room", (json_int_t)MAX(wanted, limit - MIN(taken, limit)));
	return 0;
}

static const struct {
	const char *type;
	int (*answer)(struct job_process *job, const json_t *question, struct answer *answer,
		      struct error *error);
} services[] = {
	{ "resolve", resolve },	  { "drivers", drivers }, { "recall", recall },
	{ "remember", remember }, { "reserve", reserve },
};

static int serve(struct job_process *job, const struct message *question, struct answer *answer,
		 struct error *error)
{
	for (size_t i = 0; i < ARRAY_SIZE(services); i++)
		if (!strcmp(question->type, services[i].type))
			return services[i].answer(job, question->body, answer, error);
	return fail(error, ERROR_FAILED, "the supervisor cannot answer '%.32s'", question->type);
}

static void on_question(struct ev_loop *loop, ev_io *watcher, int events UNUSED)
{
	AUTO_MESSAGE struct message question;
	struct answer answer = { .fd = -1 };
	struct error error;
	int r = message_receive(watcher->fd, &question);

	if (r == -EAGAIN)
		return;
	if (r > 0 || r == -EBADMSG) {
		if (serve(watcher->data, &question, &answer, &error) < 0)
			answer.body = json_from_error(&error);
		if (message_send(watcher->fd, "reply", answer.body, &answer.fd, answer.fd >= 0) >=
		    0)
			return;
	}
	/* The job sees the end of the socket instead of waiting for ever. */
	ev_io_stop(loop, watcher);
	close_fd(&watcher->fd);
}

static void watch(struct job_process *job, ev_io *watcher, int socket)
{
	ev_io_init(watcher, on_question, socket, EV_READ);
	watcher->data = job;
	ev_io_start(EV_DEFAULT, watcher);
}

void job_service_watch_registry(struct job_process *job, int socket)
{
	watch(job, &job->registry, socket);
}

void job_service_watch_claims(struct job_process *job, int socket)
{
	watch(job, &job->claims, socket);
}
