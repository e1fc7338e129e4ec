/* Runs inih over a file, and turns what it finds wrong into a message. */
#include "supervisor/settings.h"

#include <ctype.h>
#include <fcntl.h>
#include <iconv.h>
#include <ini.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/io.h"
#include "base/text.h"
#include "base/util.h"

#define MAX_FILE (64 << 10)
#define MAX_TEXT (MAX_FILE / 2 * 3) /* which UTF-16 can grow to */

#define NO_BREAK_SPACE "\xc2\xa0"

struct parse {
	const char *path;
	const char *section;
	setting_handler *handler;
	void *context;
	struct error *error;
	const char *rest; /* of the file's text */
	int line;
	int refused_line; /* or 0 */
};

void settings_lower_case(char *text)
{
	for (; *text; text++)
		*text = (char)tolower((unsigned char)*text);
}

/* Like fgets(), but counts lines, since inih tells its handler no line number. */
static char *next_line(char *line, int size, void *context)
{
	struct parse *parse = context;
	const int length = (int)strcspn(parse->rest, "\r\n");

	if (!*parse->rest || parse->refused_line)
		return NULL;
	snprintf(line, size, "%.*s\n", length, parse->rest);
	parse->rest += length;
	parse->rest += *parse->rest == '\r';
	parse->rest += *parse->rest == '\n';
	parse->line++;
	return line;
}

static bool is_section(const char *found, const char *wanted)
{
	found += strspn(found, " \t");
	if (strncasecmp(found, wanted, strlen(wanted)) != 0)
		return false;
	found += strlen(wanted);
	return !found[strspn(found, " \t")];
}

/* inih knows only the comment that starts with a semicolon, and no quotes. */
static char *bare_value(const char *value)
{
	const char *end = value[0] == '"' || value[0] == '\'' ? strchr(value + 1, value[0]) : NULL;
	size_t length = 0;

	if (end && strchr("#", end[1 + strspn(end + 1, " \t")]))
		return strndup(value + 1, end - value - 1);
	for (const char *at = value; *at; at++) {
		if (*at == '#' && at > value && isblank((unsigned char)at[-1]) &&
		    strchr(" \t", at[1]))
			break;
		if (!isblank((unsigned char)*at))
			length = at + 1 - value;
	}
	return strndup(value, length);
}

static int take_setting(struct parse *parse, const char *section, const char *name,
			const char *text)
{
	AUTO_FREE char *key = strdup(name), *value = bare_value(text);
	char origin[512];

	if (!key || !value)
		return fail_memory(parse->error);
	if (!is_section(section, parse->section))
		return fail(parse->error, ERROR_OPTION, "'%s' must come under a [%s] line", name,
			    parse->section);
	settings_lower_case(key);
	snprintf(origin, sizeof(origin), "%s:%d", parse->path, parse->line);
	text_make_plain(origin);
	return parse->handler(parse->context, &(struct setting){ key, value, origin },
			      parse->error);
}

static int on_setting(void *context, const char *section, const char *name, const char *value)
{
	struct parse *parse = context;

	if (take_setting(parse, section, name, value) < 0)
		parse->refused_line = parse->line;
	return !parse->refused_line;
}

/* What Notepad calls Unicode, and PowerShell writes by default. */
static bool is_utf16(const char *text)
{
	return !strncmp(text, "\xff\xfe", 2) || !strncmp(text, "\xfe\xff", 2);
}

/* Returns the new size, or -1. */
static ssize_t convert_utf16(char *text, size_t size)
{
	AUTO_FREE char *wide = malloc(size);
	iconv_t converter = iconv_open("UTF-8", "UTF-16");
	char *in = wide, *out = text;
	size_t room = MAX_TEXT;

	if ((intptr_t)converter == -1)
		return -1;
	if (wide) {
		memcpy(wide, text, size);
		iconv(converter, &in, &size, &out, &room);
	}
	iconv_close(converter);
	*out = '\0';
	return size ? -1 : out - text;
}

/* They come with text that was copied from a web page. */
static void replace_no_break_spaces(char *text)
{
	char *out = text;

	for (; *text; text++) {
		const bool found = !strncmp(text, NO_BREAK_SPACE, strlen(NO_BREAK_SPACE));

		*out++ = found ? ' ' : *text;
		text += found;
	}
	*out = '\0';
}

/* `text` has room for MAX_TEXT bytes and a terminator, and is all zeros. */
static int read_text(const char *path, char *text, struct error *error)
{
	AUTO_CLOSE int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	struct stat status;
	ssize_t size;

	if (fd < 0 || fstat(fd, &status) < 0)
		return fail(error, ERROR_IO, "%s: %m", path);
	if (S_ISFIFO(status.st_mode) || S_ISDIR(status.st_mode))
		return fail(error, ERROR_IO, "%s: not a regular file", path);
	if (status.st_size > MAX_FILE)
		return fail(error, ERROR_LIMIT, "%s: longer than %d bytes", path, MAX_FILE);
	size = io_read(fd, text, MAX_FILE);
	if (size < 0)
		return fail(error, ERROR_IO, "%s: %s", path, strerror((int)-size));
	if (is_utf16(text))
		size = convert_utf16(text, size);
	if ((ssize_t)strlen(text) != size)
		return fail(error, ERROR_OPTION, "%s: not plain text; save it as UTF-8", path);
	replace_no_break_spaces(text);
	return 0;
}

int settings_read(const char *path, const char *section, setting_handler *handler, void *context,
		  struct error *error)
{
	AUTO_FREE char *text = calloc(1, MAX_TEXT + 1);
	struct parse parse = { path, section, handler, context, error, text, 0, 0 };
	int r = text ? read_text(path, text, error) : fail_memory(error);

	if (r < 0)
		return r;
	ini_max_line = MAX_TEXT + 3;
	ini_allow_multiline = false; /* or an indented key would continue the value above it */
	r = ini_parse_stream(next_line, &parse, on_setting, &parse);
	if (r <= 0)
		return r ? fail_memory(error) : 0;
	if (r != parse.refused_line)
		error_format(error, ERROR_OPTION, "expected [%s] or KEY = VALUE", section);
	return error_prefix(error, "%s:%d", path, r);
}
