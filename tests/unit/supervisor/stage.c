/* Plays the job's side of base/protocol.h. */
#include "tests/unit/supervisor/stage.h"

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>

static int stage = -1;

struct run *stage_set(void)
{
	const struct sockaddr_un address = { AF_UNIX, "stage" };
	struct run *bus = bus_start();

	stage = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
	cr_assert_geq(stage, 0);
	cr_assert_eq(bind(stage, (const struct sockaddr *)&address, sizeof(address)), 0);
	cr_assert_eq(listen(stage, 16), 0);
	run_expect(run_shell("cd daemon && rm plugins/* && ln -sf '%s' wavemend-job && "
			     "ln -sf wavemend-job wavemend-worker",
			     build_path("tests/unit/stand-in")),
		   0);
	return bus;
}

void stage_module(const char *path, const char *algorithm, const char *answer)
{
	json_t *module = parse("{'algorithms': [{'kind': 'fec', 'name': 'crc', 'driver': 'crc', "
			       "'summary': 'A check', 'priority': 100, 'revision': 1, "
			       "'offers': [], 'needs': [], 'parameters': []}]}");

	json_object_update(json_at(module, "algorithms.0"), parse("%s", algorithm));
	json_object_update(module, parse("%s", answer));
	cr_assert_eq(json_dump_file(module, path, 0), 0);
}

json_t *start_job(sd_bus *bus, const char *options)
{
	json_t *reply = begin(method(bus, DAEMON_PATH, DAEMON_NAME, "StartJob", "s a(ssh) a{sv}",
				     parse("['send', [], %s]", options)));

	cr_assert_geq(sd_bus_flush(bus), 0);
	return reply;
}

json_t *swap_job(sd_bus *bus, const struct actor *job, const char *options)
{
	return begin(
		method(bus, job->path, JOB_INTERFACE, "Swap", "a{sv}", parse("[%s]", options)));
}

json_t *tune_job(sd_bus *bus, const struct actor *job, int input, const char *options)
{
	sd_bus_message *call = method(bus, job->path, JOB_INTERFACE, "Tune", "", NULL);

	cr_assert_geq(sd_bus_message_append(call, "hs", input, "news"), 0);
	cr_assert_geq(bus_append_json(call, "a{sv}", parse("%s", options)), 0);
	return begin(call);
}

json_t *stop_job(sd_bus *bus, const struct actor *job)
{
	return begin(method(bus, job->path, JOB_INTERFACE, "Stop", "", NULL));
}

static json_t *receive(int socket, const char *type, int *fds, size_t fd_count)
{
	AUTO_MESSAGE struct message message;

	cr_assert_eq(message_receive(socket, &message), 1);
	cr_assert_str_eq(message.type, type);
	for (size_t i = 0; i < fd_count; i++)
		fds[i] = i < message.fd_count ? TAKE(message.fds[i], -1) : -1;
	json_object_del(message.body, "type");
	return keep(json_incref(message.body));
}

struct actor actor_enter(json_t *reply, int *file)
{
	struct actor job = { .lifeline = accept4(stage, NULL, NULL, SOCK_CLOEXEC), .reply = reply };
	int fds[2];

	job.pid = (pid_t)json_get_integer(receive(job.lifeline, "job", fds, 2), "pid");
	job.control = fds[0];
	job.registry = fds[1];
	job.start = receive(job.control, "start", file, file != NULL);
	return job;
}

struct actor actor_start(sd_bus *bus, const char *options)
{
	struct actor job = actor_enter(start_job(bus, options), NULL);

	actor_say(&job, "started", "{}");
	job.path = json_string_value(assert_success(await(bus, job.reply)));
	return job;
}

void actor_say(const struct actor *job, const char *type, const char *body)
{
	cr_assert_eq(message_send(job->control, type, json_incref(parse("%s", body)), NULL, 0), 0);
}

json_t *actor_hear(const struct actor *job, const char *type)
{
	return receive(job->control, type, NULL, 0);
}

json_t *actor_hear_tune(const struct actor *job, int *input)
{
	return receive(job->control, "tune", input, 1);
}

bool actor_has_mail(const struct actor *job)
{
	return poll(&(struct pollfd){ .fd = job->control, .events = POLLIN }, 1, 0) > 0;
}

json_t *actor_ask(const struct actor *job, const char *type, const json_t *question)
{
	AUTO_CLOSE int fd = -1;
	char text[1024] = "";
	json_t *reply;

	cr_assert_eq(message_send(job->registry, type, json_deep_copy(question), NULL, 0), 0);
	reply = receive(job->registry, "reply", &fd, 1);
	if (fd >= 0) {
		cr_assert_lt(pwrite(fd, "x", 1, 0), 0, "a job could change a module");
		cr_assert_gt(pread(fd, text, sizeof(text) - 1, 0), 0);
		json_object_set_new(reply, "copy", json_string(text));
	}
	return reply;
}

json_t *actor_resolve(const struct actor *job, const char *name, int revision)
{
	return actor_ask(job, "resolve",
			 parse("{'kind': 'fec', 'name': '%s', 'revision': %d}", name, revision));
}

void actor_finish(struct actor *job, const char *body)
{
	actor_say(job, "finished", body);
	close_fd(&job->lifeline);
}
