/* Opens the bus, and tells libev what sd-bus is waiting for. */
#include "supervisor/connection.h"

#include <poll.h>
#include <string.h>

#include "supervisor/api.h"

#define MESSAGES_PER_TURN 64 /* before jobs and signals get theirs */
#define FLUSH_SECONDS	  1.0

bool connection_is_lost(const struct connection *connection)
{
	return connection->bus && sd_bus_is_open(connection->bus) <= 0;
}

static void process(struct connection *connection)
{
	int r = 1;

	/* sd-bus closes the descriptor when the peer goes, which libev must not see watched. */
	ev_io_stop(EV_DEFAULT, &connection->io);
	for (int i = 0; i < MESSAGES_PER_TURN && r > 0; i++)
		r = sd_bus_process(connection->bus, NULL);
	if (r < 0)
		sd_bus_close(connection->bus);
}

static void on_io(struct ev_loop *loop UNUSED, ev_io *io, int events UNUSED)
{
	process(io->data);
}

static void on_timer(struct ev_loop *loop UNUSED, ev_timer *timer, int events UNUSED)
{
	process(timer->data);
}

static void on_prepare(struct ev_loop *loop, ev_prepare *prepare, int unused UNUSED)
{
	struct connection *connection = prepare->data;
	const int events = sd_bus_get_events(connection->bus);
	uint64_t deadline;

	ev_io_stop(loop, &connection->io);
	ev_timer_stop(loop, &connection->timer);
	if (events > 0) {
		ev_io_modify(&connection->io,
			     (events & POLLIN ? EV_READ : 0) | (events & POLLOUT ? EV_WRITE : 0));
		ev_io_start(loop, &connection->io);
	}
	if (sd_bus_get_timeout(connection->bus, &deadline) >= 0 && deadline != UINT64_MAX) {
		ev_timer_set(&connection->timer, MAX((double)deadline * 1e-6 - now(), 0), 0);
		ev_timer_start(loop, &connection->timer);
	}
}

static int serve_peer(sd_bus **bus, int peer)
{
	sd_id128_t id;
	int r = sd_id128_randomize(&id);

	if (r >= 0)
		r = sd_bus_new(bus);
	if (r >= 0)
		r = sd_bus_set_fd(*bus, peer, peer);
	if (r >= 0)
		r = sd_bus_set_server(*bus, true, id);
	if (r >= 0)
		r = sd_bus_start(*bus);
	/* A peer that has already left is a lost connection like any other. */
	return r == -ECONNRESET || r == -EPIPE ? 0 : r;
}

static int take_name(sd_bus *bus, const char *which, struct error *error)
{
	const int r = sd_bus_request_name(bus, DAEMON_NAME, 0);

	if (r == -EEXIST)
		return fail(error, ERROR_IN_USE, "another wavemendd already serves %s", which);
	if (r < 0)
		return fail(error, ERROR_DENIED,
			    "cannot own " DAEMON_NAME " on %s: %s; is the bus policy " DAEMON_NAME
			    ".conf installed?",
			    which, strerror(-r));
	return 0;
}

int connection_open(struct connection *connection, struct supervisor *supervisor, int peer,
		    struct error *error)
{
	static const char *const names[] = { [MODE_SYSTEM] = "the system bus",
					     [MODE_USER] = "the user bus",
					     [MODE_PRIVATE] = "the private connection" };
	const enum mode mode = supervisor->mode;
	int r;

	if (mode == MODE_PRIVATE)
		r = serve_peer(&connection->bus, peer);
	else
		r = (mode == MODE_USER ? sd_bus_open_user : sd_bus_open_system)(&connection->bus);
	supervisor->bus = connection->bus;
	if (r >= 0)
		r = api_publish(supervisor);
	if (r < 0)
		return fail(error, ERROR_IO, "cannot open %s: %s", names[mode], strerror(-r));
	if (mode != MODE_PRIVATE && take_name(connection->bus, names[mode], error) < 0)
		return error->code;

	ev_io_init(&connection->io, on_io, sd_bus_get_fd(connection->bus), 0);
	ev_init(&connection->timer, on_timer);
	ev_prepare_init(&connection->prepare, on_prepare);
	connection->io.data = connection->timer.data = connection->prepare.data = connection;
	ev_prepare_start(EV_DEFAULT, &connection->prepare);
	return 0;
}

void connection_close(struct connection *connection)
{
	const double deadline = now() + FLUSH_SECONDS;
	uint64_t unsent;

	ev_prepare_stop(EV_DEFAULT, &connection->prepare);
	ev_timer_stop(EV_DEFAULT, &connection->timer);
	ev_io_stop(EV_DEFAULT, &connection->io);
	/* sd_bus_flush() would wait for ever on a peer that has stopped reading. */
	while (connection->bus && sd_bus_get_n_queued_write(connection->bus, &unsent) >= 0 &&
	       unsent && now() < deadline && sd_bus_wait(connection->bus, 100000) >= 0)
		process(connection);
	connection->bus = sd_bus_close_unref(connection->bus);
}
