/* Keeps messages, the progress line and reports out of each other's way. */
#include "ctl/print.h"

#include <sys/ioctl.h>

#include "base/text.h"

/* Fifteen digits are all meaningful, and keep 0.1 from showing as 0.10000000000000001. */
#define JSON_STYLE (JSON_ENCODE_ANY | JSON_REAL_PRECISION(15))
#define ERASE_LINE "\r\033[K"

static bool progress_shown;

void print_message(const char *format, ...)
{
	struct error line;
	va_list arguments;

	va_start(arguments, format);
	error_vformat(&line, 0, format, arguments);
	va_end(arguments);
	print_progress_end();
	fprintf(stderr, PROGRAM ": %s\n", line.message);
}

/* 0 unless standard error is a terminal that can rewrite a line. */
static size_t terminal_width(void)
{
	const char *type = getenv("TERM");
	struct winsize size;

	if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) < 0 || (type && !strcmp(type, "dumb")))
		return 0;
	return size.ws_col ? size.ws_col : 80;
}

void print_progress(const char *text)
{
	const size_t width = terminal_width();
	char line[256];

	if (!width)
		return;
	snprintf(line, MIN(width, sizeof(line)), "%s", text);
	text_make_plain(line);
	fprintf(stderr, ERASE_LINE "%s", line);
	progress_shown = true;
}

void print_progress_end(void)
{
	if (progress_shown)
		fputs(ERASE_LINE, stderr);
	progress_shown = false;
}

void print_json(FILE *stream, const json_t *value)
{
	json_dumpf(value, stream, JSON_STYLE | JSON_INDENT(2));
	fputc('\n', stream);
}

void print_json_line(FILE *stream, const json_t *value)
{
	json_dumpf(value, stream, JSON_STYLE | JSON_COMPACT);
	fputc('\n', stream);
}

void print_report(FILE *stream, const json_t *report, const struct invocation *call,
		  report_printer *printer)
{
	if (has_setting(call, "json"))
		print_json(stream, report);
	else
		printer(stream, report, call);
}

int print_flush(struct error *error)
{
	if (fflush(stdout) == EOF || ferror(stdout))
		return fail(error, ERROR_IO, "standard output: %m");
	return 0;
}
