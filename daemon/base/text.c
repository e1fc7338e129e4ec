/* Number parsing and text cleaning. */
#include "base/text.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/util.h"

#define MAX_NUMBER 64 /* bytes of one with a unit */

bool text_to_integer(const char *text, int64_t *value)
{
	char *end;

	errno = 0;
	*value = strtoll(text, &end, 10);
	return end != text && !*end && !errno;
}

bool text_to_integer_or_hex(const char *text, int64_t *value)
{
	char *end;

	if (strncasecmp(text, "0x", 2) != 0)
		return text_to_integer(text, value);
	errno = 0;
	*value = strtoll(text, &end, 16);
	return !*end && !errno;
}

bool text_to_real(const char *text, double *value)
{
	char *end;

	*value = strtod(text, &end);
	if (end != text && *end == '/') {
		text = end + 1;
		*value /= strtod(text, &end);
	}
	return end != text && !*end && isfinite(*value);
}

bool text_to_quantity(const char *text, double *value)
{
	static const struct {
		const char *suffix;
		double factor;
	} units[] = { { "", 1 }, { "k", 1e3 }, { "M", 1e6 }, { "G", 1e9 } };
	char *end;

	*value = strtod(text, &end);
	for (size_t i = 0; end != text && i < ARRAY_SIZE(units); i++) {
		if (!strcasecmp(end, units[i].suffix)) {
			*value *= units[i].factor;
			return isfinite(*value);
		}
	}
	return false;
}

/* Copies what comes before `unit`, less one space. False if the text does not end in it. */
static bool cut_unit(const char *text, const char *unit, char number[MAX_NUMBER])
{
	size_t length = strlen(text);

	if (length <= strlen(unit) || length >= MAX_NUMBER ||
	    strcmp(text + length - strlen(unit), unit) != 0)
		return false;
	length -= strlen(unit);
	snprintf(number, MAX_NUMBER, "%.*s", (int)(length - (text[length - 1] == ' ')), text);
	return true;
}

bool text_to_percentage(const char *text, double *value)
{
	char number[MAX_NUMBER], scaled[MAX_NUMBER + sizeof("e-2")];

	if (!cut_unit(text, "%", number) || strpbrk(number, "xX/") || !text_to_real(number, value))
		return false;
	/* A division would round twice, and 0.7% would not be quite 0.007. */
	snprintf(scaled, sizeof(scaled), "%se-2", number);
	*value = strpbrk(number, "eE") ? *value / 100 : strtod(scaled, NULL);
	return true;
}

/* A capital B would be bytes. */
bool text_to_bitrate(const char *text, double *value)
{
	static const char *const units[] = { "bps", "b/s", "bit/s", "bits/s", "bit", "b" };
	char number[MAX_NUMBER], *space;

	for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
		if (!cut_unit(text, units[i], number))
			continue;
		space = strrchr(number, ' ');
		if (space && space[1] && strchr("kKmMgG", space[1]))
			memmove(space, space + 1, strlen(space));
		return text_to_quantity(number, value);
	}
	return false;
}

bool text_to_amount(const char *text, double *value)
{
	return text_to_real(text, value) || text_to_quantity(text, value) ||
	       text_to_percentage(text, value) || text_to_bitrate(text, value);
}

bool text_to_bool(const char *text, bool *value)
{
	static const char *const words[] = { "0", "1", "no", "yes", "false", "true", "off", "on" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (!strcasecmp(text, words[i])) {
			*value = i % 2;
			return true;
		}
	}
	return false;
}

/* The length of the printable character at `text` that D-Bus would carry, or 0. */
static size_t plain_length(const uint8_t *text)
{
	static const uint32_t least[] = { 0, 0, 0xa0, 0x800, 0x10000 };
	size_t length;
	uint32_t point;

	if (text[0] < 0x80)
		return text[0] >= ' ' && text[0] != 0x7f;
	if (text[0] < 0xc0 || text[0] > 0xf4)
		return 0;
	length = text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : 4;
	point = text[0] & (0x7fu >> length);
	for (size_t i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		point = point << 6 | (text[i] & 0x3f);
	}
	if (point < least[length] || point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff))
		return 0;
	if ((point >= 0xfdd0 && point <= 0xfdef) || (point & 0xfffe) == 0xfffe)
		return 0;
	/* Line separators, and the controls that reorder what follows them. */
	if ((point >= 0x2028 && point <= 0x202e) || (point >= 0x2066 && point <= 0x2069))
		return 0;
	return length;
}

void text_make_plain(char *text)
{
	while (*text) {
		const size_t length = plain_length((const uint8_t *)text);

		if (length)
			text += length;
		else
			*text++ = '?';
	}
}

void text_append(char *buffer, size_t size, const char *format, ...)
{
	const size_t used = strlen(buffer);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(buffer + used, size - used, format, arguments);
	va_end(arguments);
}

void text_append_item(char *buffer, size_t size, const char *item)
{
	text_append(buffer, size, "%s%s", buffer[0] ? ", " : "", item);
}
