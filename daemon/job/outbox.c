/* Merges, drops and orders the messages that wait for the supervisor. */
#include "job/outbox.h"

#include <inttypes.h>
#include <string.h>

static void merge_status(json_t *waiting, json_t *message)
{
	json_object_update(json_object_get(waiting, "properties"),
			   json_object_get(message, "properties"));
}

static void replace(json_t *waiting, json_t *message)
{
	json_object_update(waiting, message);
}

/* The protocol itself bounds the other types. */
static const struct rule {
	const char *type;
	void (*update)(json_t *waiting, json_t *message); /* NULL for an event */
} rules[] = {
	{ "status", merge_status }, { "uses", replace }, { "unanswered", replace },
	{ "notice", NULL },	    { "fault", NULL },
};

static const struct rule *find_rule(const char *type)
{
	for (size_t i = 0; i < ARRAY_SIZE(rules); i++)
		if (!strcmp(rules[i].type, type))
			return &rules[i];
	return NULL;
}

/* Returns how many of this type wait. */
static size_t find_oldest(const struct outbox *outbox, const char *type, size_t *oldest)
{
	size_t count = 0;

	for (size_t i = json_array_size(outbox->messages); i--;) {
		if (strcmp(json_get_string(json_array_get(outbox->messages, i), "type"), type) != 0)
			continue;
		*oldest = i;
		count++;
	}
	return count;
}

void outbox_put(struct outbox *outbox, const char *type, const json_t *body)
{
	AUTO_JSON json_t *message = json_deep_copy(body);
	const struct rule *rule = find_rule(type);
	size_t oldest = 0;
	const size_t count = find_oldest(outbox, type, &oldest);

	if (json_object_set_new(message, "type", json_string(type)) < 0)
		return;
	if (rule && rule->update && count) {
		rule->update(json_array_get(outbox->messages, oldest), message);
		return;
	}
	if (rule && count == OUTBOX_MAX_EVENTS) {
		json_array_remove(outbox->messages, oldest);
		outbox->left_out++;
	}
	outbox->messages = outbox->messages ?: json_array();
	json_array_append(outbox->messages, message);
}

json_t *outbox_take(struct outbox *outbox)
{
	json_t *message;

	if (outbox->left_out)
		return json_pack("{ss ss so}", "type", "notice", "level", "warning", "message",
				 json_sprintf("%" PRIu64 " notices and faults were left out while "
					      "the daemon did not listen",
					      TAKE(outbox->left_out, 0)));
	message = json_incref(json_array_get(outbox->messages, 0));
	json_array_remove(outbox->messages, 0);
	return message;
}

bool outbox_is_empty(const struct outbox *outbox)
{
	return !json_array_size(outbox->messages);
}
