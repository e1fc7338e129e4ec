/* wavemendd: reads its settings, scans the modules, then serves the bus until told to stop. */
#include <malloc.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "supervisor/api.h"
#include "supervisor/arguments.h"
#include "supervisor/connection.h"
#include "supervisor/job-process.h"
#include "supervisor/loader.h"
#include "supervisor/log.h"
#include "supervisor/profile.h"
#include "supervisor/scan.h"

/* A sanitizer's runtime reads files and reserves terabytes of address space. */
#ifdef WM_SANITIZED
#define CAN_SANDBOX false
#else
#define CAN_SANDBOX true
#endif

#define PEER_CHECK_SECONDS 0.1

struct daemon {
	struct arguments arguments;
	struct supervisor supervisor;
	struct connection connection;
	ev_signal signals[3];
	ev_timer watchdog;
};

static const char *config_path(const struct daemon *daemon)
{
	const char *usual = daemon->supervisor.layout.config;

	if (daemon->arguments.config)
		return daemon->arguments.config;
	/* Someone else's unreadable home, as after su, counts as having no file. */
	return usual && !access(usual, F_OK) ? usual : NULL;
}

static int read_settings(struct daemon *daemon, struct error *error)
{
	struct supervisor *supervisor = &daemon->supervisor;
	json_t *profiles = profiles_load(supervisor->layout.profiles, supervisor->profiles);
	AUTO_JSON json_t *folders =
		json_pack("[o]", json_string_nocheck(supervisor->layout.plugins));
	int r;

	if (!profiles)
		return fail_memory(error);
	json_decref(supervisor->profiles);
	supervisor->profiles = profiles;
	r = config_load(&supervisor->config, config_path(daemon), supervisor->mode, profiles,
			error);
	if (r < 0)
		return r;
	if (supervisor->mode != MODE_PRIVATE)
		log_set_level(supervisor->config.log_level);
	if (json_array_extend(folders, supervisor->config.plugin_folders) < 0 ||
	    json_array_extend(folders, daemon->arguments.plugin_folders) < 0)
		return fail_memory(error);
	loader_set_folders(supervisor, folders);
	return 0;
}

static void reload(struct daemon *daemon)
{
	const struct config *config = &daemon->supervisor.config;
	const struct config old = *config;
	struct error error;

	if (read_settings(daemon, &error) < 0)
		log_line(LOG_ERR, "%s; keeping the old settings", error.message);
	else
		log_line(LOG_INFO, "read the configuration and profiles again");
	if (strcmp(old.default_profile, config->default_profile) != 0)
		api_default_profile_changed(&daemon->supervisor);
}

static void notify(const struct daemon *daemon, const char *state)
{
	/* A private daemon's NOTIFY_SOCKET is its client's. */
	if (daemon->supervisor.mode != MODE_PRIVATE)
		sd_notify(false, state);
}

static void begin_stopping(struct daemon *daemon)
{
	struct supervisor *supervisor = &daemon->supervisor;
	struct job_process *job;

	if (supervisor->stopping)
		return;
	supervisor->stopping = true;
	notify(daemon, "STOPPING=1");
	scan_cancel_all(supervisor);
	TAILQ_FOREACH (job, &supervisor->jobs, link)
		job_process_stop(job);
}

static void on_signal(struct ev_loop *loop UNUSED, ev_signal *watcher, int events UNUSED)
{
	struct daemon *daemon = watcher->data;

	if (watcher->signum != SIGHUP)
		begin_stopping(daemon);
	else if (!daemon->supervisor.stopping)
		reload(daemon);
}

static void watch_signals(struct daemon *daemon)
{
	static const int numbers[] = { SIGTERM, SIGHUP, SIGINT };

	signal(SIGPIPE, SIG_IGN);
	signal(SIGINT, SIG_IGN);
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		if (numbers[i] == SIGINT && daemon->supervisor.mode == MODE_PRIVATE)
			continue;
		ev_signal_init(&daemon->signals[i], on_signal, numbers[i]);
		daemon->signals[i].data = daemon;
		ev_signal_start(EV_DEFAULT, &daemon->signals[i]);
	}
}

static void on_watchdog(struct ev_loop *loop UNUSED, ev_timer *timer, int events UNUSED)
{
	notify(timer->data, "WATCHDOG=1");
}

static void feed_watchdog(struct daemon *daemon)
{
	uint64_t microseconds;

	if (daemon->supervisor.mode == MODE_PRIVATE ||
	    sd_watchdog_enabled(true, &microseconds) <= 0)
		return;
	ev_timer_init(&daemon->watchdog, on_watchdog, 0, (double)microseconds * 1e-6 / 2);
	daemon->watchdog.data = daemon;
	ev_timer_start(EV_DEFAULT, &daemon->watchdog);
}

/* libev wakes once a minute to look for jumps of the wall clock, unless it has a timerfd to tell
 * it of them. It makes one when the first periodic watcher starts. */
static void sleep_soundly(void)
{
	ev_periodic periodic;

	ev_periodic_init(&periodic, NULL, 0, 0, NULL);
	ev_periodic_start(EV_DEFAULT, &periodic);
	ev_periodic_stop(EV_DEFAULT, &periodic);
}

static int set_up(struct daemon *daemon, struct error *error)
{
	struct supervisor *supervisor = &daemon->supervisor;

	supervisor->mode = daemon->arguments.mode;
	supervisor->sandbox = CAN_SANDBOX && !daemon->arguments.no_sandbox;
	supervisor->cache = json_object();
	if (supervisor->mode == MODE_PRIVATE) {
		log_set_level(LOG_SILENT);
		setpgid(0,
			0); /* Ctrl-C is for the client to act on, so keep it from the jobs too */
	}
	/* A fixed threshold, so that the memory of one large call goes back to the system. */
	mallopt(M_MMAP_THRESHOLD, 128 << 10);
	if (!ev_default_loop(EVFLAG_NOENV))
		return fail(error, ERROR_FAILED, "cannot make an event loop");
	sleep_soundly();
	watch_signals(daemon);
	feed_watchdog(daemon);
	if (layout_find(&supervisor->layout, supervisor->mode, error) < 0)
		return error->code;
	return read_settings(daemon, error);
}

static void on_peer_check(struct ev_loop *loop UNUSED, ev_timer *timer, int events UNUSED)
{
	struct daemon *daemon = timer->data;

	if (poll(&(struct pollfd){ .fd = daemon->arguments.peer, .events = POLLRDHUP }, 1, 0) > 0)
		begin_stopping(daemon);
}

/* Calls wait unread meanwhile, and libev cannot watch for a hang-up alone; so a private daemon
 * polls, lest a module that hangs make it outlive its client. */
static void finish_first_scan(struct daemon *daemon)
{
	ev_timer peer_check = { .data = daemon };

	ev_timer_init(&peer_check, on_peer_check, PEER_CHECK_SECONDS, PEER_CHECK_SECONDS);
	if (daemon->supervisor.mode == MODE_PRIVATE)
		ev_timer_start(EV_DEFAULT, &peer_check);
	while (!TAILQ_EMPTY(&daemon->supervisor.scans))
		ev_run(EV_DEFAULT, EVRUN_ONCE);
	ev_timer_stop(EV_DEFAULT, &peer_check);
}

static int serve(struct daemon *daemon, struct error *error)
{
	struct supervisor *supervisor = &daemon->supervisor;

	finish_first_scan(daemon);
	if (supervisor->stopping)
		return 0;
	if (connection_open(&daemon->connection, supervisor, daemon->arguments.peer, error) < 0)
		return error->code;
	notify(daemon, "READY=1");
	log_line(LOG_INFO, "ready");

	while (!supervisor->stopping && !connection_is_lost(&daemon->connection))
		ev_run(EV_DEFAULT, EVRUN_ONCE);
	if (!supervisor->stopping && supervisor->mode != MODE_PRIVATE)
		return fail(error, ERROR_IO, "lost the connection to the bus");
	return 0;
}

static void tear_down(struct daemon *daemon)
{
	struct supervisor *supervisor = &daemon->supervisor;

	begin_stopping(daemon);
	while (!TAILQ_EMPTY(&supervisor->jobs) || !TAILQ_EMPTY(&supervisor->scans))
		ev_run(EV_DEFAULT, EVRUN_ONCE);
	connection_close(&daemon->connection);
	loader_release(supervisor);
	config_release(&supervisor->config);
	layout_release(&supervisor->layout);
	json_decref(supervisor->profiles);
	json_decref(supervisor->cache);
}

static int run(struct daemon *daemon, struct error *error)
{
	int r;

	TAILQ_INIT(&daemon->supervisor.scans);
	TAILQ_INIT(&daemon->supervisor.modules);
	TAILQ_INIT(&daemon->supervisor.jobs);
	r = set_up(daemon, error);
	if (r >= 0)
		r = serve(daemon, error);
	tear_down(daemon);
	return r;
}

int main(int argc, char **argv)
{
	struct daemon daemon = { 0 };
	struct error error;
	const int parsed = arguments_parse(&daemon.arguments, argc, argv, &error);
	const int r = parsed > 0 ? run(&daemon, &error) : parsed;

	json_decref(daemon.arguments.plugin_folders);
	if (r >= 0)
		return EXIT_SUCCESS;
	log_set_level(LOG_ERR); /* even a private daemon says why it cannot run */
	log_line(LOG_ERR, "%s", error.message);
	return parsed < 0 ? 2 : EXIT_FAILURE;
}
