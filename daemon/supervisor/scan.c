/* The queue of modules to scan, and the workers that scan them. */
#include "supervisor/scan.h"

#include <ev.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>

#include "base/message.h"
#include "base/protocol.h"

#define MAX_RUNNING 4
#define MAX_QUEUED  256

enum scan_state {
	SCAN_QUEUED,
	SCAN_RUNNING,
	SCAN_OVER,
};

struct scan {
	TAILQ_ENTRY(scan) link;
	struct supervisor *supervisor;
	enum scan_state state;
	int module;
	bool hasty;
	int socket;
	ev_child child;
	ev_timer timer; /* the time limit, or before that a prompt to look at the queue */
	scan_handler *handler;
	void *context;
	json_t *answer;
	struct error error;
};

static int spawn_worker(struct scan *scan)
{
	const struct supervisor *supervisor = scan->supervisor;
	const char *argv[5] = { supervisor->layout.worker }, **word = argv + 1;
	int ends[2];
	pid_t pid;
	int r;

	if (!supervisor->sandbox)
		*word++ = "--no-sandbox";
	if (scan->hasty)
		*word++ = "--hasty";
	*word = "--scan";

	r = message_socket_pair(ends);
	if (r < 0)
		return r;
	scan->socket = ends[0];
	fcntl(scan->socket, F_SETFL, O_NONBLOCK);
	pid = spawn_bare(argv, (int[]){ ends[1], scan->module }, 2);
	close(ends[1]);
	if (pid < 0)
		return pid;

	ev_child_set(&scan->child, pid, 0);
	ev_child_start(EV_DEFAULT, &scan->child);
	ev_now_update(EV_DEFAULT);
	ev_timer_set(&scan->timer, supervisor->config.scan_timeout, 0);
	ev_timer_start(EV_DEFAULT, &scan->timer);
	return 0;
}

static void launch(struct scan *scan)
{
	int r;

	ev_timer_stop(EV_DEFAULT, &scan->timer);
	r = scan->error.code ? 0 : spawn_worker(scan);
	if (r < 0)
		error_format(&scan->error, ERROR_FAILED, "cannot run %s: %s",
			     scan->supervisor->layout.worker, strerror(-r));
	scan->state = scan->error.code ? SCAN_OVER : SCAN_RUNNING;
}

static void advance_queue(struct supervisor *supervisor)
{
	unsigned int running = 0;
	struct scan *scan;

	/* Scans start in order, so every running one comes before the first queued one. */
	TAILQ_FOREACH (scan, &supervisor->scans, link) {
		if (scan->state == SCAN_QUEUED && running < MAX_RUNNING)
			launch(scan);
		running += scan->state == SCAN_RUNNING;
	}
	while ((scan = TAILQ_FIRST(&supervisor->scans)) && scan->state == SCAN_OVER) {
		TAILQ_REMOVE(&supervisor->scans, scan, link);
		scan->handler(scan->context, scan->answer, &scan->error);
		close_fd(&scan->socket);
		json_decref(scan->answer);
		free(scan);
	}
}

/* The one message waits in the socket until its sender has exited. */
static int read_answer(struct scan *scan, int status, struct error *error)
{
	AUTO_MESSAGE struct message message;
	char ending[96];

	message_receive(scan->socket, &message);
	if (json_get_error(message.body, error))
		return error->code = ERROR_PLUGIN;
	if (status || strcmp(message.type, "scanned") != 0) {
		spawn_describe_status(status, ending, sizeof(ending));
		return fail(error, ERROR_PLUGIN, "it %s while being loaded and self-tested",
			    ending);
	}
	scan->answer = json_incref(message.body);
	return 0;
}

static void on_worker_exit(struct ev_loop *loop, ev_child *child, int events UNUSED)
{
	struct scan *scan = child->data;

	ev_child_stop(loop, child);
	ev_timer_stop(loop, &scan->timer);
	if (!scan->error.code)
		read_answer(scan, child->rstatus, &scan->error);
	scan->state = SCAN_OVER;
	advance_queue(scan->supervisor);
}

static void kill_worker(const struct scan *scan)
{
	/* With the watcher pending, libev has reaped the worker and its pid is no longer ours. */
	if (scan->state == SCAN_RUNNING && !ev_is_pending(&scan->child))
		kill(scan->child.pid, SIGKILL);
}

static void on_timer(struct ev_loop *loop UNUSED, ev_timer *timer, int events UNUSED)
{
	struct scan *scan = timer->data;

	if (scan->state == SCAN_QUEUED) {
		advance_queue(scan->supervisor);
		return;
	}
	error_format(&scan->error, ERROR_PLUGIN,
		     "it hung: loading and self-testing took more than %g s",
		     scan->supervisor->config.scan_timeout);
	kill_worker(scan);
}

int scan_start(struct supervisor *supervisor, int module, bool hasty, scan_handler *handler,
	       void *context, struct error *error)
{
	unsigned int queued = 0;
	struct scan *scan;

	TAILQ_FOREACH (scan, &supervisor->scans, link)
		queued++;
	if (queued >= MAX_QUEUED)
		return fail(error, ERROR_LIMIT, "%d modules are already waiting to be scanned",
			    MAX_QUEUED);
	scan = malloc(sizeof(*scan));
	if (!scan)
		return fail_memory(error);
	*scan = (struct scan){ .supervisor = supervisor,
			       .module = module,
			       .hasty = hasty,
			       .socket = -1,
			       .child.data = scan,
			       .timer.data = scan,
			       .handler = handler,
			       .context = context };
	ev_init(&scan->child, on_worker_exit);
	ev_timer_init(&scan->timer, on_timer, 0, 0);
	ev_timer_start(EV_DEFAULT, &scan->timer);
	TAILQ_INSERT_TAIL(&supervisor->scans, scan, link);
	return 0;
}

void scan_cancel_all(struct supervisor *supervisor)
{
	struct scan *scan;

	TAILQ_FOREACH (scan, &supervisor->scans, link) {
		error_format(&scan->error, ERROR_STOPPED, "the daemon is stopping");
		json_decref(TAKE(scan->answer, NULL));
		kill_worker(scan);
	}
}
