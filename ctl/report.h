/* The reports that several commands share, laid out for people. */
#ifndef CTL_REPORT_H
#define CTL_REPORT_H

#include "ctl/print.h"
#include "ctl/table.h"

/* Of encode and send, of decode and receive, and of query_jobs(). */
report_printer report_encoding, report_decoding, report_jobs;

/* Those of the fields that suit what the stream carries, and then its ranks or its sound. */
void report_list(FILE *stream, const struct field *fields, const json_t *report);

/* The "pipeline" member of a report, if it has one. */
void report_pipeline(FILE *stream, const json_t *report);

/* One line on standard error about what a decoder found missing. */
void report_damage(const json_t *report);

#endif
