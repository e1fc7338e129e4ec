/* The log: standard error, which under systemd is the journal. */
#ifndef SUPERVISOR_LOG_H
#define SUPERVISOR_LOG_H

#include <syslog.h>

#define LOG_SILENT (-1)

/* Drops what is less urgent than this syslog level. */
void log_set_level(int level);

void log_line(int level, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
