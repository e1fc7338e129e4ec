/* Finds a daemon on a bus, or starts a private one and sees it off. */
#include <limits.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "base/spawn.h"
#include "ctl/client.h"

#define DAEMON_PROGRAM "wavemendd"
#define HOW_TO_START   "start one with 'systemctl start wavemendd' or '" DAEMON_PROGRAM " --user'"

const char *const bus_names[BUS_ANY] = {
	[BUS_SYSTEM] = "system",
	[BUS_USER] = "user",
	[BUS_PRIVATE] = "private",
};

static int choose_by_options(struct client *client, struct error *error)
{
	const struct invocation *call = client->call;

	if (has_setting(call, "plugin-dir") || has_setting(call, "no-sandbox"))
		client->choice = BUS_PRIVATE;
	for (enum bus_choice bus = 0; bus < BUS_ANY; bus++) {
		if (!has_setting(call, bus_names[bus]))
			continue;
		if (client->choice != BUS_ANY && client->choice != bus)
			return fail(error, ERROR_OPTION,
				    "choose one of --system, --user and --private (which "
				    "--plugin-dir and --no-sandbox imply)");
		client->choice = bus;
	}
	return 0;
}

static int choose_by_environment(struct client *client, struct error *error)
{
	const char *name = getenv("WAVEMEND_BUS");

	if (!name || !name[0])
		return 0;
	for (client->choice = 0; client->choice < BUS_ANY; client->choice++)
		if (!strcmp(name, bus_names[client->choice]))
			return 0;
	return fail(error, ERROR_OPTION, "WAVEMEND_BUS is '%s'; it can be system, user or private",
		    name);
}

int client_init(struct client *client, const struct invocation *call, struct error *error)
{
	int r;

	*client = (struct client){ .call = call, .choice = BUS_ANY, .interrupts = -1 };
	r = choose_by_options(client, error);
	return r < 0 || client->choice != BUS_ANY ? r : choose_by_environment(client, error);
}

/* The ping activates a daemon that is installed but not running. From then on we talk to its
 * unique name, so that a restarted daemon is not taken for the one that has our job. */
static int connect_to_broker(struct client *client, enum bus_choice choice, struct error *error)
{
	CLEANUP(sd_bus_close_unrefp) sd_bus *bus = NULL;
	AUTO_BUS_MESSAGE sd_bus_message *reply = NULL;
	AUTO_BUS_ERROR sd_bus_error cause = SD_BUS_ERROR_NULL;
	int r = choice == BUS_SYSTEM ? sd_bus_open_system(&bus) : sd_bus_open_user(&bus);

	if (r >= 0)
		r = sd_bus_call_method(bus, DAEMON_NAME, DAEMON_PATH, "org.freedesktop.DBus.Peer",
				       "Ping", &cause, &reply, NULL);
	if (r < 0)
		return fail(error, ERROR_FAILED,
			    "no daemon is running on the %s bus (%s); " HOW_TO_START,
			    bus_names[choice], cause.message ? cause.message : strerror(-r));
	client->owner = strdup(sd_bus_message_get_sender(reply));
	if (!client->owner)
		return fail_memory(error);
	client->bus = TAKE(bus, NULL);
	client->choice = choice;
	return 0;
}

/* The one beside this program, so that a build tree runs uninstalled. */
static const char *find_daemon(char *path, size_t size)
{
	const ssize_t length = readlink("/proc/self/exe", path, size - sizeof(DAEMON_PROGRAM));
	char *slash = length > 0 ? memrchr(path, '/', length) : NULL;

	if (slash)
		memcpy(slash + 1, DAEMON_PROGRAM, sizeof(DAEMON_PROGRAM));
	return slash && !access(path, X_OK) ? path : WM_BINDIR "/" DAEMON_PROGRAM;
}

static int start_daemon(struct client *client, int socket, struct error *error)
{
	const json_t *folders = json_object_get(client->call->settings, "plugin-dir");
	AUTO_FREE const char **argv = calloc(2 * json_array_size(folders) + 5, sizeof(*argv));
	char path[PATH_MAX], number[16];
	size_t count = 0;
	pid_t pid;

	if (!argv)
		return fail_memory(error);
	snprintf(number, sizeof(number), "%d", SPAWN_FIRST_FD);
	argv[count++] = find_daemon(path, sizeof(path));
	argv[count++] = "--private";
	argv[count++] = number;
	if (has_setting(client->call, "no-sandbox"))
		argv[count++] = "--no-sandbox";
	for (size_t i = 0; i < json_array_size(folders); i++) {
		const char *folder = json_string_value(json_array_get(folders, i));

		if (access(folder, R_OK | X_OK) < 0)
			return fail(error, ERROR_IO, "--plugin-dir %s: %m", folder);
		argv[count++] = "--plugin-dir";
		argv[count++] = folder;
	}
	pid = spawn(argv, &socket, 1);
	if (pid < 0)
		return fail(error, ERROR_FAILED, "cannot start %s: %s", argv[0], strerror(-pid));
	client->daemon = pid;
	return 0;
}

static int connect_to_private(struct client *client, struct error *error)
{
	int fds[2], r;

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, fds) < 0)
		return fail(error, ERROR_FAILED, "cannot make a socket pair: %m");
	client->choice = BUS_PRIVATE;
	r = start_daemon(client, fds[1], error);
	close(fds[1]);
	if (r < 0) {
		close(fds[0]);
		return r;
	}

	r = sd_bus_new(&client->bus);
	if (r >= 0)
		r = sd_bus_set_fd(client->bus, fds[0], fds[0]);
	if (r >= 0)
		r = sd_bus_start(client->bus);
	else
		close(fds[0]);
	if (r < 0)
		return fail(error, ERROR_FAILED, "cannot talk to " DAEMON_PROGRAM ": %s",
			    strerror(-r));
	return 0;
}

int client_connect(struct client *client, struct error *error)
{
	const struct invocation *call = client->call;
	const bool detach = json_object_get(call->options, "detach");

	if (client->bus)
		return 0;
	if (client->choice == BUS_SYSTEM || client->choice == BUS_USER)
		return connect_to_broker(client, client->choice, error);
	if (client->choice == BUS_ANY && (connect_to_broker(client, BUS_SYSTEM, error) >= 0 ||
					  connect_to_broker(client, BUS_USER, error) >= 0))
		return 0;
	if (detach || call->command->needs_daemon)
		return fail(
			error, ERROR_FAILED,
			"no daemon is running%s, and %s cannot use a private one; " HOW_TO_START,
			client->choice == BUS_ANY ? " on the system or user bus"
						  : " for this command",
			detach ? "--detach" : call->command->name);
	return connect_to_private(client, error);
}

int client_close(struct client *client, struct error *error)
{
	char ending[128];
	int status = 0;

	client->bus = sd_bus_close_unref(client->bus);
	free(client->owner);
	json_decref(client->signals);
	close_fd(&client->interrupts);
	/* A private daemon ends its jobs and exits when its one client has gone. */
	if (!client->daemon || TEMP_FAILURE_RETRY(waitpid(client->daemon, &status, 0)) < 0 ||
	    !status)
		return 0;
	spawn_describe_status(status, ending, sizeof(ending));
	return fail(error, ERROR_FAILED, DAEMON_PROGRAM " %s", ending);
}
