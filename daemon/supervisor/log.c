/* Writes log lines, with level prefixes if the journal reads them. */
#include "supervisor/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/text.h"
#include "base/util.h"

static int threshold = LOG_INFO;

void log_set_level(int level)
{
	threshold = level;
}

/* The variable is inherited, so it counts only if it describes our own standard error. */
static bool writing_to_journal(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	struct stat status;
	char ours[48];

	if (!stream || fstat(STDERR_FILENO, &status) < 0)
		return false;
	snprintf(ours, sizeof(ours), "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
	return !strcmp(stream, ours);
}

void log_line(int level, const char *format, ...)
{
	va_list arguments;
	char line[2048];

	if (level > threshold)
		return;
	va_start(arguments, format);
	vsnprintf(line, sizeof(line), format, arguments);
	va_end(arguments);
	text_make_plain(line);
	if (writing_to_journal())
		fprintf(stderr, "<%d>%s\n", level, line);
	else
		fprintf(stderr, "wavemendd: %s\n", line);
}
