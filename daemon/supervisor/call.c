/* Finds out who made a method call, and answers it. */
#include "supervisor/call.h"

#include "supervisor/api.h"

struct inquiry {
	struct call call;
	call_handler *handler;
};

void call_reply(sd_bus_message *message, const struct error *error)
{
	if (message && error)
		sd_bus_reply_method_errorf(message, error_name(error->code), "%s", error->message);
	else if (message)
		sd_bus_reply_method_return(message, NULL);
}

static void dispatch(const struct call *call, call_handler *handler)
{
	struct error error;

	sd_bus_message_rewind(call->message, true);
	if (handler(call, &error) < 0)
		call_reply(call->message, &error);
}

static int on_identity(sd_bus_message *reply, void *context, sd_bus_error *unused UNUSED)
{
	struct inquiry *inquiry = context;
	const sd_bus_error *refusal = sd_bus_message_get_error(reply);
	struct error error;

	if (!refusal && sd_bus_message_read(reply, "u", &inquiry->call.user) > 0) {
		dispatch(&inquiry->call, inquiry->handler);
		return 0;
	}
	error_format(&error, ERROR_FAILED, "the bus did not say who is calling: %s",
		     refusal ? refusal->message : "bad reply");
	call_reply(inquiry->call.message, &error);
	return 0;
}

static void free_inquiry(void *context)
{
	struct inquiry *inquiry = context;

	sd_bus_message_unref(inquiry->call.message);
	free(inquiry);
}

int call_identify(struct supervisor *supervisor, sd_bus_message *message, call_handler *handler)
{
	CLEANUP(sd_bus_slot_unrefp) sd_bus_slot *slot = NULL;
	struct inquiry *inquiry;
	int r;

	/* A private daemon's only peer is whoever started it. */
	if (supervisor->mode == MODE_PRIVATE) {
		dispatch(&(struct call){ supervisor, message, geteuid() }, handler);
		return 1;
	}
	inquiry = malloc(sizeof(*inquiry));
	if (!inquiry)
		return -ENOMEM;
	*inquiry = (struct inquiry){ { supervisor, sd_bus_message_ref(message), -1 }, handler };
	r = sd_bus_call_method_async(supervisor->bus, &slot, BROKER_NAME, BROKER_PATH, BROKER_NAME,
				     "GetConnectionUnixUser", on_identity, inquiry, "s",
				     sd_bus_message_get_sender(message));
	if (r < 0) {
		free_inquiry(inquiry);
		return r;
	}
	sd_bus_slot_set_destroy_callback(slot, free_inquiry);
	sd_bus_slot_set_floating(slot, true);
	return 1;
}
