/* Messages and progress on standard error, and JSON wherever a report goes. */
#ifndef CTL_PRINT_H
#define CTL_PRINT_H

#include "ctl/command.h"

/* One plain line after the program's name. It takes the place of the progress line. */
void print_message(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A line that the next one overwrites, shown only on a terminal. */
void print_progress(const char *text);
void print_progress_end(void);

void print_json(FILE *stream, const json_t *value);
void print_json_line(FILE *stream, const json_t *value);

/* Lays a report out for people. */
typedef void report_printer(FILE *stream, const json_t *report, const struct invocation *call);

/* Through `printer`, unless --json was given. */
void print_report(FILE *stream, const json_t *report, const struct invocation *call,
		  report_printer *printer);

/* Fails if anything meant for standard output did not get there. */
int print_flush(struct error *error);

#endif
