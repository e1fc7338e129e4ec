/* Starts dbus-daemon and wavemendd in the scratch folder. */
#include "tests/support/bus.h"

#include <stdio.h>
#include <sys/stat.h>

/* The rules of a stock system bus, then ours. Whoever runs the tests stands in for the user
 * "wavemend", who need not exist. */
#define BUS_CONFIGURATION                                                      \
	"<busconfig>\n"                                                        \
	"  <listen>unix:path=%s/bus</listen>\n"                                \
	"  <auth>EXTERNAL</auth>\n"                                            \
	"  <policy context='default'>\n"                                       \
	"    <allow user='*'/>\n"                                              \
	"    <deny own='*'/>\n"                                                \
	"    <deny send_type='method_call'/>\n"                                \
	"    <allow send_type='signal'/>\n"                                    \
	"    <allow send_requested_reply='true' send_type='method_return'/>\n" \
	"    <allow send_requested_reply='true' send_type='error'/>\n"         \
	"    <allow receive_type='method_call'/>\n"                            \
	"    <allow receive_type='method_return'/>\n"                          \
	"    <allow receive_type='error'/>\n"                                  \
	"    <allow receive_type='signal'/>\n"                                 \
	"    <allow send_destination='org.freedesktop.DBus'/>\n"               \
	"  </policy>\n"                                                        \
	"  <policy user='%u'><allow own='org.wavemend.Daemon1'/></policy>\n"   \
	"  <include>%s</include>\n"                                            \
	"</busconfig>\n"

static void write_bus_configuration(void)
{
	AUTO_FREE char *folder = getcwd(NULL, 0);
	FILE *file = fopen("bus.conf", "we");

	cr_assert_not_null(file);
	fprintf(file, BUS_CONFIGURATION, folder, geteuid(),
		source_path("data/org.wavemend.Daemon1.conf"));
	cr_assert_eq(fclose(file), 0);
}

/* The daemon finds the rest beside its own file, so that one cannot be a link. */
static void lay_out_daemon(void)
{
	run_expect(run_shell("mkdir -p daemon/plugins && cd daemon && build='%s' && "
			     "cp -R \"$build\"/{wavemendd,profiles} . && "
			     "ln -s \"$build\"/wavemend-{job,worker,av} . && "
			     "cp \"$build\"/plugins/*.so plugins && chmod -R go-w .",
			     build_path(".")),
		   0);
}

struct run *bus_start(void)
{
	struct run *bus;

	umask(022);
	cr_assert_eq(chmod(".", 0755), 0); /* for a second user to reach the socket */
	write_bus_configuration();
	bus = run_start(ARGV("dbus-daemon", "--config-file=bus.conf", "--nofork", "--nosyslog",
			     "--print-address"),
			-1, -1);
	lay_out_daemon();
	run_await(bus, ",guid=");
	*strchrnul(bus->out, ',') = '\0';
	setenv("DBUS_SYSTEM_BUS_ADDRESS", bus->out, 1);
	setenv("DBUS_SESSION_BUS_ADDRESS", bus->out, 1);
	return bus;
}

void bus_add_module(const char *relative)
{
	run_expect(run_program("install", "-m644", build_path(relative), "daemon/plugins"), 0);
}

void bus_configure(const char *settings)
{
	AUTO_FREE char *text = NULL;

	cr_assert_geq(asprintf(&text, "[daemon]\n%s\n", settings), 0);
	file_write("wavemend.conf", text, strlen(text));
}

struct run *bus_start_daemon(const char *mode, const char *settings)
{
	struct run *daemon;

	bus_configure(settings);
	setenv("WAVEMEND_BUS", mode + strlen("--"), 1);
	daemon = run_start(ARGV("daemon/wavemendd", mode, "--config", "wavemend.conf"), -1, -1);
	run_await(daemon, "wavemendd: ready\n");
	return daemon;
}

void bus_stop_daemon(struct run *daemon)
{
	run_expect(run_stop(daemon, SIGTERM), 0);
}
