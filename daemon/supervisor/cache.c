/* A least-recently-used cache, on the insertion order that Jansson's objects keep. */
#include "supervisor/cache.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "base/message.h"

/* Bytes that Jansson and malloc spend on an entry besides its text. */
#define ENTRY_OVERHEAD 160

/* Makes a member the newest, and returns it or NULL. */
static json_t *touch(json_t *object, const char *key)
{
	json_t *member = json_incref(json_object_get(object, key));

	json_object_del(object, key);
	return json_object_set_new(object, key, member) < 0 ? NULL : member;
}

static void drop_oldest(json_t *object)
{
	json_object_del(object, json_object_iter_key(json_object_iter(object)));
}

static size_t entry_size(const char *key, size_t text_length)
{
	return strlen(key) + text_length + ENTRY_OVERHEAD;
}

static size_t total_size(json_t *entries)
{
	size_t size = 0;
	const char *key;
	json_t *text;

	json_object_foreach (entries, key, text)
		size += entry_size(key, json_string_length(text));
	return size;
}

static json_t *entries_of(json_t *cache, uid_t user, bool create)
{
	char key[16];

	snprintf(key, sizeof(key), "%u", user);
	if (create && !json_object_get(cache, key))
		json_object_set_new(cache, key, json_object());
	if (json_object_size(cache) > CACHE_MAX_USERS)
		drop_oldest(cache);
	return touch(cache, key);
}

void cache_remember(json_t *cache, uid_t user, const char *key, const json_t *value)
{
	/* As text, a value takes a fraction of the memory and has a known size. */
	AUTO_FREE char *text = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY);
	json_t *entries = entries_of(cache, user, true);

	json_object_del(entries, key);
	if (!text || entry_size(key, strlen(text)) > CACHE_BYTES_PER_USER)
		return;
	json_object_set_new(entries, key, json_string(text));
	while (total_size(entries) > CACHE_BYTES_PER_USER)
		drop_oldest(entries);
}

json_t *cache_recall(json_t *cache, uid_t user, const char *key)
{
	const json_t *text = touch(entries_of(cache, user, false), key);

	return text ? json_loads(json_string_value(text), JSON_DECODE_ANY, NULL) : NULL;
}
