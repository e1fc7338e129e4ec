/* Calls the daemon and waits for it, while watching for its death and for interrupts. */
#include "ctl/client.h"

#include <poll.h>
#include <signal.h>
#include <sys/signalfd.h>

#include "base/text.h"

#define BROKER "org.freedesktop.DBus"

/* timeout(1) signals both its child and its process group, and means one interrupt by that. */
#define SAME_INTERRUPT_SECONDS 0.5

static int fail_daemon_gone(const struct client *client, struct error *error)
{
	return fail(error, ERROR_FAILED, "the %s daemon has gone away%s", bus_names[client->choice],
		    client->choice == BUS_PRIVATE ? "" : "; its log may say why");
}

static int fail_bus(const struct client *client, int code, struct error *error)
{
	if (sd_bus_is_open(client->bus) <= 0 || code == -ECONNRESET || code == -EPIPE)
		return fail_daemon_gone(client, error);
	return fail(error, ERROR_FAILED, "cannot talk to the daemon: %s", strerror(-code));
}

static int take_interrupt(struct client *client, struct error *error)
{
	struct signalfd_siginfo info;

	if (read(client->interrupts, &info, sizeof(info)) < 0)
		return 0;
	if (client->interrupted_at && now() < client->interrupted_at + SAME_INTERRUPT_SECONDS)
		return 0;
	client->interrupted_at = now();
	return fail(error, ERROR_INTERRUPTED, "interrupted");
}

/* Handles one message, or sleeps until there may be one. */
static int step(struct client *client, struct error *error)
{
	struct pollfd fds[2] = { [1] = { .fd = client->interrupts, .events = POLLIN } };
	int r;

	if (client->daemon_left)
		return fail_daemon_gone(client, error);
	r = sd_bus_process(client->bus, NULL);
	if (r > 0)
		return 0;
	if (!r)
		r = sd_bus_get_events(client->bus);
	if (r < 0)
		return fail_bus(client, r, error);
	/* With nothing to process and no call that can time out, sd-bus needs no timer. */
	fds[0] = (struct pollfd){ .fd = sd_bus_get_fd(client->bus), .events = r };
	if (poll(fds, ARRAY_SIZE(fds), -1) < 0 && errno != EINTR)
		return fail_bus(client, -errno, error);
	return fds[1].revents ? take_interrupt(client, error) : 0;
}

int client_new_call(struct client *client, const char *path, const char *interface,
		    const char *member, sd_bus_message **call, struct error *error)
{
	int r = client_connect(client, error);

	if (r < 0)
		return r;
	r = sd_bus_message_new_method_call(client->bus, call, client->owner, path, interface,
					   member);
	return r < 0 ? fail_bus(client, r, error) : 0;
}

static int keep_reply(sd_bus_message *reply, void *place, UNUSED sd_bus_error *unused)
{
	*(sd_bus_message **)place = sd_bus_message_ref(reply);
	return 1;
}

static int fail_as_replied(const struct client *client, const sd_bus_error *cause,
			   struct error *error)
{
	const int code = sd_bus_error_has_name(cause, SD_BUS_ERROR_UNKNOWN_METHOD)
				 ? ERROR_OLD_DAEMON
				 : error_from_name(cause->name);

	if (sd_bus_error_has_names(cause, SD_BUS_ERROR_NO_REPLY, SD_BUS_ERROR_DISCONNECTED,
				   SD_BUS_ERROR_SERVICE_UNKNOWN, SD_BUS_ERROR_NAME_HAS_NO_OWNER))
		return fail_daemon_gone(client, error);
	if (sd_bus_error_has_name(cause, SD_BUS_ERROR_UNKNOWN_OBJECT))
		return fail(error, ERROR_NOT_FOUND, "the job has ended");
	return fail(error, code, "%s", cause->message ? cause->message : cause->name);
}

int client_send_call(struct client *client, sd_bus_message *call, json_t **result,
		     struct error *error)
{
	AUTO_BUS_MESSAGE sd_bus_message *reply = NULL;
	CLEANUP(sd_bus_slot_unrefp) sd_bus_slot *slot = NULL;
	int r = sd_bus_call_async(client->bus, &slot, call, keep_reply, &reply, UINT64_MAX);

	if (r < 0)
		return fail_bus(client, r, error);
	while (!reply) {
		r = step(client, error);
		if (r < 0)
			return r;
	}
	if (sd_bus_message_is_method_error(reply, NULL))
		return fail_as_replied(client, sd_bus_message_get_error(reply), error);
	r = result ? bus_read_json(reply, result) : 1;
	return r > 0 ? 0 : fail_bus(client, r ? r : -EBADMSG, error);
}

int client_call(struct client *client, const char *path, const char *interface, const char *member,
		const char *argument, json_t **result, struct error *error)
{
	AUTO_BUS_MESSAGE sd_bus_message *call = NULL;
	AUTO_JSON json_t *text = json_string_nocheck(argument);
	const int r = client_new_call(client, path, interface, member, &call, error);

	if (r < 0)
		return r;
	if (argument && bus_append_json(call, "s", text) < 0)
		return fail_memory(error);
	return client_send_call(client, call, result, error);
}

static int on_signal(sd_bus_message *message, void *context, UNUSED sd_bus_error *unused)
{
	struct client *client = context;
	json_t *arguments = json_array(), *value;

	while (bus_read_json(message, &value) > 0)
		json_array_append_new(arguments, value);
	json_array_append_new(client->signals,
			      json_pack("{ss ss so}", "path", sd_bus_message_get_path(message),
					"member", sd_bus_message_get_member(message), "arguments",
					arguments));
	return 0;
}

static int on_daemon_left(sd_bus_message *message, void *context, UNUSED sd_bus_error *unused)
{
	struct client *client = context;
	const char *sender = sd_bus_message_get_sender(message);

	/* sd-bus cannot match a well-known sender itself, and anyone may address a signal to us. */
	if (sender && !strcmp(sender, BROKER))
		client->daemon_left = true;
	return 0;
}

static int catch_interrupts(struct client *client)
{
	struct sigaction hangup;
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGTERM);
	if (!sigaction(SIGHUP, NULL, &hangup) && hangup.sa_handler != SIG_IGN) /* as nohup has it */
		sigaddset(&signals, SIGHUP);
	client->interrupts = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
	return client->interrupts < 0 || sigprocmask(SIG_BLOCK, &signals, NULL) < 0 ? -errno : 0;
}

int client_subscribe(struct client *client, struct error *error)
{
	char match[512] = "type='signal',sender='" BROKER "',member='NameOwnerChanged',arg2=''";
	int r = client_connect(client, error);

	if (r < 0 || client->signals)
		return r;
	client->signals = json_array();
	if (!client->signals)
		return fail_memory(error);
	r = sd_bus_match_signal(client->bus, NULL, client->owner, NULL, NULL, NULL, on_signal,
				client);
	if (r >= 0 && client->owner) {
		text_append(match, sizeof(match), ",arg0='%s'", client->owner);
		r = sd_bus_add_match(client->bus, NULL, match, on_daemon_left, client);
	}
	if (r >= 0)
		r = catch_interrupts(client);
	return r < 0 ? fail_bus(client, r, error) : 0;
}

int client_next_signal(struct client *client, json_t **signal, struct error *error)
{
	while (!json_array_size(client->signals)) {
		const int r = step(client, error);

		if (r < 0)
			return r;
	}
	*signal = json_incref(json_array_get(client->signals, 0));
	json_array_remove(client->signals, 0);
	return 0;
}
