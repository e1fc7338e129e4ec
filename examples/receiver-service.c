/* A service that has wavemendd receive a stream, and follows the job until it ends.
 *
 *   cc receiver-service.c -o receiver-service $(pkg-config --cflags --libs libsystemd)
 *   ./receiver-service system 0.0.0.0 5000 | ffplay -
 *
 * It opens the socket and hands it over with its standard output, so the video never passes
 * through this process or the bus. SIGINT or SIGTERM stops the job.
 */
#include <errno.h>
#include <inttypes.h>
#include <netdb.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-bus.h>
#include <systemd/sd-event.h>
#include <unistd.h>

#define DAEMON	    "org.wavemend.Daemon1"
#define DAEMON_PATH "/org/wavemend/Daemon1"
#define JOB	    "org.wavemend.Job1"

struct service {
	sd_event *loop;
	sd_bus *bus;
	sd_bus_message *reply; /* to StartJob: it holds `job`, and its sender is the daemon */
	const char *job;
	sd_bus_track *daemon;
};

/* Other jobs signal too, and any client may address a signal to us. */
static int is_from_our_job(const struct service *service, sd_bus_message *signal)
{
	return !strcmp(sd_bus_message_get_sender(signal),
		       sd_bus_message_get_sender(service->reply)) &&
	       !strcmp(sd_bus_message_get_path(signal), service->job);
}

/* Prints one variant, unless it is a container. */
static int print_value(sd_bus_message *message, const char *name)
{
	const char *type, *text;
	uint64_t count;
	int64_t integer;
	double real;
	const int r = sd_bus_message_peek_type(message, NULL, &type);

	if (r <= 0)
		return -EBADMSG;
	if (*type == 's' && sd_bus_message_read(message, "v", "s", &text) > 0)
		return fprintf(stderr, " %s=%s", name, text);
	if (*type == 't' && sd_bus_message_read(message, "v", "t", &count) > 0)
		return fprintf(stderr, " %s=%" PRIu64, name, count);
	if (*type == 'x' && sd_bus_message_read(message, "v", "x", &integer) > 0)
		return fprintf(stderr, " %s=%" PRId64, name, integer);
	if (*type == 'd' && sd_bus_message_read(message, "v", "d", &real) > 0)
		return fprintf(stderr, " %s=%g", name, real);
	return sd_bus_message_skip(message, "v");
}

/* Prints an a{sv} on one line. */
static int print_dictionary(sd_bus_message *message, const char *heading)
{
	const char *name;
	int r = sd_bus_message_enter_container(message, 'a', "{sv}");

	fputs(heading, stderr);
	while (r >= 0 && (r = sd_bus_message_enter_container(message, 'e', "sv")) > 0) {
		r = sd_bus_message_read(message, "s", &name);
		if (r >= 0)
			r = print_value(message, name);
		if (r >= 0)
			r = sd_bus_message_exit_container(message);
	}
	fputc('\n', stderr);
	return r;
}

static int on_signal(sd_bus_message *signal, void *context, sd_bus_error *unused)
{
	const struct service *service = context;
	const char *subject, *text;

	(void)unused;
	if (!is_from_our_job(service, signal))
		return 0;
	if (sd_bus_message_is_signal(signal, "org.freedesktop.DBus.Properties",
				     "PropertiesChanged"))
		return sd_bus_message_skip(signal, "s") < 0 ? 0
							    : print_dictionary(signal, "changed:");

	/* Notice, Fault and Finished all start with two strings. */
	if (sd_bus_message_read(signal, "ss", &subject, &text) <= 0)
		return 0;
	if (subject[0])
		fprintf(stderr, "%s: %s: %s\n", sd_bus_message_get_member(signal), subject, text);
	if (!sd_bus_message_is_signal(signal, JOB, "Finished"))
		return 0;
	print_dictionary(signal, "finished:");
	return sd_event_exit(service->loop, subject[0] ? EXIT_FAILURE : EXIT_SUCCESS);
}

/* The loop goes on until Finished brings the report. */
static int on_interrupt(sd_event_source *source, const struct signalfd_siginfo *info, void *context)
{
	const struct service *service = context;

	(void)source;
	(void)info;
	return sd_bus_call_method_async(service->bus, NULL, DAEMON, service->job, JOB, "Stop", NULL,
					NULL, NULL);
}

static int on_daemon_gone(sd_bus_track *track, void *context)
{
	const struct service *service = context;

	(void)track;
	fputs("the daemon has gone away\n", stderr);
	sd_event_exit(service->loop, EXIT_FAILURE);
	return 1;
}

static int listen_on(const char *host, const char *port)
{
	const struct addrinfo hints = { .ai_socktype = SOCK_DGRAM };
	const int buffer_size = 4 << 20;
	struct addrinfo *address;
	int fd;

	if (getaddrinfo(host, port, &hints, &address))
		return -EADDRNOTAVAIL;
	fd = socket(address->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (fd < 0) {
		fd = -errno;
	} else if (bind(fd, address->ai_addr, address->ai_addrlen) < 0) {
		const int cause = errno;

		close(fd);
		fd = -cause;
	} else {
		setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &buffer_size, sizeof(buffer_size));
	}
	freeaddrinfo(address);
	return fd;
}

static int set_up(struct service *service, const char *bus)
{
	sigset_t interrupts;
	int r = strcmp(bus, "user") ? sd_bus_open_system(&service->bus)
				    : sd_bus_open_user(&service->bus);

	sigemptyset(&interrupts);
	sigaddset(&interrupts, SIGINT);
	sigaddset(&interrupts, SIGTERM);
	sigprocmask(SIG_BLOCK, &interrupts, NULL);
	if (r >= 0)
		r = sd_event_new(&service->loop);
	if (r >= 0)
		r = sd_event_add_signal(service->loop, NULL, SIGINT, on_interrupt, service);
	if (r >= 0)
		r = sd_event_add_signal(service->loop, NULL, SIGTERM, on_interrupt, service);
	if (r >= 0)
		r = sd_bus_attach_event(service->bus, service->loop, SD_EVENT_PRIORITY_NORMAL);
	if (r >= 0)
		r = sd_bus_set_exit_on_disconnect(service->bus, 1);
	/* Before the job exists, or its first signals could be missed. They wait for the loop. */
	if (r >= 0)
		r = sd_bus_match_signal(service->bus, NULL, DAEMON, NULL, NULL, NULL, on_signal,
					service);
	return r;
}

static int start_job(struct service *service, const char *host, const char *port,
		     sd_bus_error *error)
{
	const int link = listen_on(host, port);
	int r;

	if (link < 0)
		return sd_bus_error_set_errnof(error, link, "%s port %s: %s", host, port,
					       strerror(-link));
	r = sd_bus_call_method(service->bus, DAEMON, DAEMON_PATH, DAEMON, "StartJob", error,
			       &service->reply, "sa(ssh)a{sv}", "receive",
			       /* files */ 2, "input", host, link, "output", "standard output",
			       STDOUT_FILENO,
			       /* options */ 1, "name", "s", "example");
	close(link);
	if (r >= 0)
		r = sd_bus_message_read(service->reply, "o", &service->job);
	if (r >= 0)
		r = sd_bus_track_new(service->bus, &service->daemon, on_daemon_gone, service);
	return r < 0 ? r : sd_bus_track_add_sender(service->daemon, service->reply);
}

int main(int argc, char **argv)
{
	sd_bus_error error = SD_BUS_ERROR_NULL;
	struct service service = { 0 };
	int r;

	if (argc != 4 || (strcmp(argv[1], "system") != 0 && strcmp(argv[1], "user") != 0)) {
		fputs("usage: receiver-service system|user ADDRESS PORT >VIDEO\n", stderr);
		return 2;
	}
	r = set_up(&service, argv[1]);
	if (r >= 0)
		r = start_job(&service, argv[2], argv[3], &error);
	if (r >= 0) {
		fprintf(stderr, "started %s\n", service.job);
		r = sd_event_loop(service.loop);
	}
	if (r < 0)
		fprintf(stderr, "%s\n", error.message ? error.message : strerror(-r));

	sd_bus_error_free(&error);
	sd_bus_track_unref(service.daemon);
	sd_bus_message_unref(service.reply);
	sd_bus_flush_close_unref(service.bus);
	sd_event_unref(service.loop);
	return r ? EXIT_FAILURE : EXIT_SUCCESS;
}
