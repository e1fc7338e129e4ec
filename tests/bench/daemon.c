/* What the daemon costs: its answers under load, its idling, and starting a private one. */
#include <jansson.h>
#include <limits.h>
#include <signal.h>
#include <sys/wait.h>
#include <systemd/sd-bus.h>

#include "tests/bench/bench.h"
#include "tests/bench/clip.h"
#include "tests/bench/process.h"
#include "tests/bench/relay.h"

#define NAME "org.wavemend.Daemon1"
#define PATH "/org/wavemend/Daemon1"

#define JOBS	      16 /* half send, and half receive from them */
#define CALLS	      1000
#define CALL_PAUSE_US 4000 /* spreads the calls over many groups */
#define IDLE_SECONDS  5
#define STARTS	      15
#define PATIENCE      30 /* seconds */

static void pause_until(double deadline, const char *what)
{
	if (now() > deadline)
		errx(1, "gave up waiting for %s", what);
	usleep(50000);
}

static sd_bus *connect_to_bus(void)
{
	const double deadline = now() + PATIENCE;
	sd_bus *bus;

	while (sd_bus_open_user(&bus) < 0)
		pause_until(deadline, "the bus");
	return bus;
}

/* The calls behind `wavemendctl status`. */
static bool ask_status(sd_bus *bus)
{
	return sd_bus_call_method(bus, NAME, PATH, "org.freedesktop.DBus.Properties", "GetAll",
				  NULL, NULL, "s", NAME) >= 0 &&
	       sd_bus_call_method(bus, NAME, PATH, "org.freedesktop.DBus.ObjectManager",
				  "GetManagedObjects", NULL, NULL, "") >= 0;
}

/* A bus that knows no services, so that it cannot start an installed daemon. */
static pid_t start_bus(void)
{
	FILE *file = fopen("bus.conf", "we");

	if (!file)
		err(1, "bus.conf");
	fprintf(file,
		"<busconfig><listen>%s</listen><policy context='default'><allow own='*'/>"
		"<allow send_destination='*'/><allow receive_sender='*'/></policy></busconfig>\n",
		getenv("DBUS_SESSION_BUS_ADDRESS"));
	fclose(file);
	return command_start("dbus-daemon --config-file=bus.conf --nofork --nosyslog");
}

static double status_ms(sd_bus *bus, double share)
{
	double times[CALLS];

	for (size_t i = 0; i < CALLS; i++) {
		const double start = now();

		if (!ask_status(bus))
			errx(1, "a status call failed");
		times[i] = 1e3 * (now() - start);
		usleep(CALL_PAUSE_US);
	}
	return quantile(times, CALLS, share);
}

static unsigned int free_port(void)
{
	unsigned int port;

	close(loopback_socket(&port));
	return port;
}

/* The fewest frames that any job has passed, which is 0 unless all are there. */
static json_int_t least_frames(void)
{
	FILE *output = command_open("wavemendctl --user jobs --json");
	json_t *jobs = json_loadf(output, 0, NULL);
	json_int_t least = LLONG_MAX;

	command_close(output);
	for (size_t i = 0; i < JOBS; i++)
		least = MIN(least,
			    json_integer_value(json_object_get(json_array_get(jobs, i), "frames")));
	json_decref(jobs);
	return least;
}

static void start_jobs(void)
{
	const struct clip clip = clip_make(CLIP_720P, 176, 144, 3, 64);
	const double deadline = now() + PATIENCE;

	for (int i = 0; i < JOBS; i += 2) {
		const char *url = text("udp://127.0.0.1:%u", free_port());

		command_run(text("wavemendctl --user receive %s /dev/null --detach --name job%d",
				 url, i));
		command_run(text("wavemendctl --user send %s %s --loop --detach --name job%d",
				 clip.operand, url, i + 1));
	}
	while (!least_frames())
		pause_until(deadline, "every job to pass frames");
}

static void print_answers(sd_bus *bus)
{
	const double idle = status_ms(bus, 0.5);
	json_int_t frames;
	double busy;

	start_jobs();
	frames = least_frames();
	busy = status_ms(bus, 0.99);
	if (least_frames() <= frames)
		errx(1, "a job ended or stood still");
	for (int i = 0; i < JOBS; i++)
		command_run(text("wavemendctl --user stop job%d", i));
	print_row((struct row){ text("Status with %d live jobs, 99th percentile, all cores", JOBS),
				text("%.1f ms", busy), text("idle median, %.1f ms", idle),
				text("%.1fx", busy / idle) });
}

static double context_switches(pid_t pid)
{
	return process_status(pid, "voluntary_ctxt_switches:") +
	       process_status(pid, "nonvoluntary_ctxt_switches:");
}

static void print_idling(pid_t daemon)
{
	double wakeups, mb;

	sleep(1); /* for it to see the last client go */
	wakeups = -context_switches(daemon);
	sleep(IDLE_SECONDS);
	wakeups += context_switches(daemon);
	mb = process_status(daemon, "VmRSS:") * MB_PER_KIB;
	if (mb <= 0)
		errx(1, "the daemon has gone");
	print_row((struct row){ "Idle daemon after those jobs, resident memory",
				text("%.1f MB", mb), "", "" });
	print_row((struct row){ text("Idle daemon, wake-ups in %d s", IDLE_SECONDS),
				text("%.0f", wakeups), "", "" });
}

static void print_private_start(void)
{
	const struct clip clip = clip_make(CLIP_720P, 176, 144, 3, 1);
	const char *encode = text("wavemendctl encode %s /dev/null", clip.operand);
	double private_times[STARTS], shared_times[STARTS], private, shared;

	for (size_t i = 0; i < STARTS; i++) {
		private_times[i] = 1e3 * command_run(text("%s --private", encode));
		shared_times[i] = 1e3 * command_run(text("%s --user", encode));
	}
	private = median(private_times, STARTS);
	shared = median(shared_times, STARTS);
	print_row((struct row){ "A small command on a private daemon, all cores",
				text("%.0f ms", private), text("on a running one, %.0f ms", shared),
				text("%.0f ms more", private - shared) });
}

static void stop(pid_t pid)
{
	kill(pid, SIGTERM);
	waitpid(pid, NULL, 0);
}

void bench_daemon(void)
{
	const double deadline = now() + PATIENCE;
	pid_t broker, daemon;
	sd_bus *bus;

	use_cores(INT_MAX);
	broker = start_bus();
	bus = connect_to_bus();
	daemon = command_start("wavemendd --user");
	while (!ask_status(bus))
		pause_until(deadline, "the daemon");
	print_answers(bus);
	print_idling(daemon);
	print_private_start();
	stop(daemon);
	stop(broker);
}
