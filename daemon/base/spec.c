/* Splits algorithm specifications. */
#include "base/spec.h"

#include <string.h>

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyz0123456789-_"

size_t spec_name_length(const char *spec)
{
	return strcspn(spec, ":");
}

const char *spec_params(const char *spec)
{
	const char *colon = strchr(spec, ':');

	return colon ? colon + 1 : "";
}

/* Ends the text at the first `separator` that is followed by a name and then by one of
 * `followers` or the end, and returns the rest. */
static char *cut_before_name(char *text, char separator, const char *followers)
{
	for (char *at = strchr(text, separator); at; at = strchr(at + 1, separator)) {
		char *name = at + 1 + strspn(at + 1, " ");
		const char *end = name + strspn(name, NAME_CHARACTERS);

		if (*name >= 'a' && *name <= 'z' && strchr(followers, end[strspn(end, " ")])) {
			*at = '\0';
			return name;
		}
	}
	return text + strlen(text);
}

static char *trim(char *text)
{
	size_t length = strlen(text);

	while (length && text[length - 1] == ' ')
		text[--length] = '\0';
	return text + strspn(text, " ");
}

bool spec_next_param(char **list, char **key, char **value)
{
	char *item = *list;
	char *equals;

	if (!*item)
		return false;
	*list = cut_before_name(item, ',', "=,");
	equals = strchr(item, '=');
	if (equals)
		*equals = '\0';
	*key = trim(item);
	*value = equals ? trim(equals + 1) : NULL;
	return true;
}

char *spec_next_in_chain(char **chain)
{
	char *item = *chain;

	if (!*item)
		return NULL;
	*chain = cut_before_name(item, '+', ":+");
	return trim(item);
}

bool spec_has_name(const char *spec, const char *name)
{
	return spec_name_length(spec) == strlen(name) && !strncasecmp(spec, name, strlen(name));
}
